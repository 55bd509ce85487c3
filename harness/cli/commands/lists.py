"""`freqbench list` and `freqbench --version`: what is built in."""

import textwrap
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from freqbench.harness.cli.options import Json
from freqbench.harness.cli.output import to_json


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
    listing = {name: list(entries()) for name, entries in topics.items() if topic in (None, name)}
    if as_json:
        print(to_json(listing), end="")
    else:
        print("\n\n".join("\n".join(_lines(name, entries)) for name, entries in listing.items()))


def _objectives() -> Iterator[dict[str, Any]]:
    from freqbench.instances.problem.objectives import OBJECTIVES

    for name, objective in OBJECTIVES.items():
        yield {"name": name, "summary": f"{objective.sense}: {objective.meaning}"}


def _methods() -> Iterator[dict[str, Any]]:
    from freqbench.harness.engine.registry import METHODS, load
    from freqbench.instances.runtime.options import describe_options

    for method in map(load, METHODS):
        about = {"name": method.name, "summary": method.summary, "objectives": list(method.objectives)}
        yield about | {"options": list(describe_options(method.options))}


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
    def wrapped(left: str, text: str, indent: int) -> str:
        return textwrap.fill(text, 100, initial_indent=f"{left:{indent - 1}} ", subsequent_indent=" " * indent)

    yield topic.capitalize() + ("" if topic == "objectives" else ", given as name or name:key=value,key=value")
    for entry in entries:
        scope = f" [{', '.join(entry['objectives'])}]" if "objectives" in entry else ""
        yield wrapped(f"  {entry['name']}", entry["summary"] + scope, 17)
        for option in entry.get("options", ()):
            default = "" if option["default"] is None else f"={option['default']}"
            yield wrapped(f"{'':19}{option['name']}{default}", option["about"], 42)


def print_versions(wanted: bool) -> None:
    if wanted:
        from freqbench.harness.studies.environment import versions

        print(*(f"{name} {version or 'not installed'}" for name, version in versions().items()), sep="\n")
        raise typer.Exit


def main_options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=print_versions, is_eager=True, help="Show our version and the solvers'."),
    ] = False,
) -> None:
    pass
