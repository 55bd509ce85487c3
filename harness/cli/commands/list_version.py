"""`freqbench list` and `freqbench --version`: what is built in."""

import textwrap
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from freqbench.harness.cli.options import Json
from freqbench.harness.cli.output import print_json

LINE_WIDTH = 100
# The columns at which a line's parts start.
SUMMARY_COLUMN = 17
OPTION_COLUMN = 19
OPTION_HELP_COLUMN = 42


def list_all(
    topic: Annotated[
        str | None,
        typer.Argument(metavar="[TOPIC]", help="objectives, methods or instances; by default all."),
    ] = None,
    as_json: Json = False,
) -> None:
    """List objectives, methods and built-in instances."""
    from freqbench.instances.errors import InputError, suggest

    topics = {"objectives": _objectives, "methods": _methods, "instances": _instances}
    if topic is not None and topic not in topics:
        raise InputError(f"unknown topic {topic!r}{suggest(topic, topics)}")
    chosen = list(topics) if topic is None else [topic]
    listing = {name: list(topics[name]()) for name in chosen}
    if as_json:
        print_json(listing)
    else:
        sections = ["\n".join(_lines(name, entries)) for name, entries in listing.items()]
        print("\n\n".join(sections))


def _objectives() -> Iterator[dict[str, Any]]:
    from freqbench.instances.problem.objectives import OBJECTIVES

    for name, objective in OBJECTIVES.items():
        yield {"name": name, "summary": f"{objective.sense}: {objective.meaning}"}


def _methods() -> Iterator[dict[str, Any]]:
    from freqbench.harness.engine.registry import METHODS, load
    from freqbench.instances.runtime.options import describe_options

    for method in map(load, METHODS):
        yield {
            "name": method.name,
            "summary": method.summary,
            "objectives": list(method.objectives),
            "options": list(describe_options(method.options)),
        }


def _instances() -> Iterator[dict[str, Any]]:
    from freqbench.instances.generators import GENERATORS
    from freqbench.instances.runtime.options import describe_options

    for name, generator in GENERATORS.items():
        yield {
            "name": name,
            "summary": generator.summary,
            "options": list(describe_options(generator.options)),
        }


def _lines(topic: str, entries: list[dict[str, Any]]) -> Iterator[str]:
    heading = topic.capitalize()
    if topic != "objectives":
        heading += ", given as name or name:key=value,key=value"
    yield heading
    for entry in entries:
        summary = entry["summary"]
        if "objectives" in entry:
            summary += f" [{', '.join(entry['objectives'])}]"
        yield _two_columns(f"  {entry['name']}", summary, SUMMARY_COLUMN)
        for option in entry.get("options", ()):
            setting = " " * OPTION_COLUMN + option["name"]
            if option["default"] is not None:
                setting += f"={option['default']}"
            yield _two_columns(setting, option["about"], OPTION_HELP_COLUMN)


def _two_columns(left: str, text: str, column: int) -> str:
    """The left part, and beside it the text, wrapped so that its lines start at that column."""
    first_indent = left.ljust(column - 1) + " "
    return textwrap.fill(text, LINE_WIDTH, initial_indent=first_indent, subsequent_indent=" " * column)


def print_versions(wanted: bool) -> None:
    if not wanted:
        return
    from freqbench.harness.studies.environment import versions

    for name, version in versions().items():
        print(name, version or "not installed")
    raise typer.Exit


# Typer takes the flags that stand before any command from this function's signature.
def main_options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=print_versions, is_eager=True, help="Show our version and the solvers'."),
    ] = False,
) -> None:
    pass
