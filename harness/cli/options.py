"""The arguments and flags that commands share. A `Block` is several that go together."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer


def flag(*names: str, metavar: str, about: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=about, show_default=False)


Instance = Annotated[str, typer.Argument(metavar="INSTANCE", help="A file, a folder or a built-in name.")]
Iterations = Annotated[int | None, flag("--iterations", metavar="N", about="Iteration limit of a search.")]
Workers = Annotated[int | None, flag("--workers", metavar="N", about="Threads; by default one a core, up to 16.")]
TimeLimit = Annotated[float | None, flag("--time-limit", metavar="S", about="Wall seconds for each solve; default 60.")]
Seed = Annotated[int, flag("--seed", metavar="N", about="Random seed; default 0.")]
Method = Annotated[str, flag("--method", metavar="METHOD", about="name or name:key=value,...; default auto.")]
Confirm = Annotated[bool, typer.Option("--confirm", help="Spend the time that a proof leaves on a second solver's.")]
Reuse = Annotated[
    bool, typer.Option("--reuse", help="Reuse stored runs even of what we cannot see, such as a wrapped program.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Output = Annotated[Path | None, flag("-o", "--output", metavar="FILE", about="Write the result to this file.")]
CountFrom = Annotated[
    int | None, flag("--count-from", metavar="0|1", about="Whether the plan file numbers the channels from 0.")
]
Encoding = Annotated[
    str | None, flag("--encoding", metavar="NAME", about="Of a source that is not Unicode, such as cp1252.")
]
HEURISTICS = "A method, my.py:function, module:function or 'cmd:./solver {dimacs} {seed} {time_limit}'."


@contextmanager
def decoding(encoding: str | None) -> Iterator[None]:
    from freqbench.instances.formats.text import ENCODING

    token = ENCODING.set(encoding)
    try:
        yield
    finally:
        ENCODING.reset(token)


class Block:
    """A dataclass of flags. A command takes it as one parameter, and its fields are named as the API's arguments."""


@dataclass
class Overrides(Block):
    objective: Annotated[
        str | None, flag("--objective", metavar="NAME", about="Override the objective; see 'freqbench list'.")
    ] = None
    channels: Annotated[
        str | None, flag("--channels", metavar="N|LIST", about="Use the channels 1..N, or a list such as 1,6,11-13.")
    ] = None
    demand: Annotated[int | None, flag("--demand", metavar="N", about="One demand for every cell.")] = None
    format: Annotated[
        str | None, flag("--format", metavar="NAME", about="Of the instance's file, where that is in doubt.")
    ] = None
    current: Annotated[
        str | None, flag("--current", metavar="PLAN", about="Today's plan, in place of the cells' own.")
    ] = None

    def arguments(self) -> dict[str, Any]:
        from freqbench.instances.formats.spreadsheets.channel_lists import channels_in

        if self.channels is None:
            return vars(self)
        is_count = re.fullmatch(r"\s*[+-]?\d{1,18}\s*", self.channels, re.ASCII)
        return vars(self) | {"channels": int(self.channels) if is_count else channels_in(self.channels, "--channels")}

    def read(self, name: str) -> Any:
        from freqbench.instances import read

        return read(name, **self.arguments())

    def read_all(self, names: list[str] | None, read: Callable[..., Any]) -> Any:
        """The problems, or None for a command's built-in default."""
        from freqbench.instances import InputError

        if not names and self != Overrides():
            raise InputError("--objective, --channels, --demand, --format and --current need an INSTANCE to apply to")
        return [read(name, **self.arguments()) for name in names or ()] or None


@dataclass
class Limits(Block):
    time_limit: TimeLimit = None
    seed: Seed = 0
    workers: Workers = None


@dataclass
class SearchLimits(Limits):
    iterations: Iterations = None


@dataclass
class Execution(Block):
    """Where a study's runs are made and kept."""

    store: Annotated[
        Path | None, flag("--store", metavar="FILE", about="Keep runs in this SQLite file, and reuse them.")
    ] = None
    scheduler: Annotated[str | None, flag("--scheduler", metavar="ADDRESS", about="Run on this Dask cluster.")] = None
    workers: Workers = None


@dataclass
class Presentation(Block):
    """What a report shows beside the runs."""

    labels: Annotated[
        list[str] | None,
        flag("--label", metavar="NAME=LABEL", about="Rename a method or instance; a part of NAME will do. Repeatable."),
    ] = None
    known: Annotated[
        Path | None, flag("--known", metavar="FILE", about="A table of published values: instance, value.")
    ] = None

    def arguments(self, heuristics: Sequence[str] = ()) -> dict[str, Any]:
        """Labels with no name are those of the `heuristics`, in order."""
        from freqbench.instances import InputError

        pairs = [_name_and_label(text) for text in self.labels or ()]
        if (bare := [label for name, label in pairs if name is None]) and len(bare) != len(heuristics):
            one_each = ", or give one label for each --heuristic" * bool(heuristics)
            raise InputError(f"--label {bare[0]}: say what it is for, as in --label 'tabu={bare[0]}'{one_each}")
        named = [(name, label) for name, label in pairs if name is not None]
        return {"labels": dict([*zip(heuristics, bare), *named]), "known": self.known}


def _name_and_label(text: str) -> tuple[str | None, str]:
    """Options belong to their text, as in `hao:alpha=0.3=Hao`, `g.col (demand=1)=G`, or `Hao (a=0.3)` with no name."""
    signs = [found.start() for found in re.finditer(r"=(?![^(]*\))", text)]  # but for those in brackets
    options = {found.end() - 1 for found in re.finditer(r"[:,][a-z_]+=(?![^=\s]*\s)|\s-+[\w-]+=", text)}
    place = next((place for place in signs if place not in options), signs[-1] if signs else None)
    return (None, text) if place is None else (text[:place].strip(), text[place + 1 :].strip())


@dataclass
class GapOutput(Block):
    report: Annotated[
        Path | None,
        flag("--report", metavar="FILE", about="Also write a .html, .csv, .md or .tex report, or a folder of all."),
    ] = None
    fail_above: Annotated[
        float | None,
        flag("--fail-above", metavar="GAP", about="Exit 1 if a run fails or is skipped, or a mean gap is above this."),
    ] = None
