"""The arguments and flags that commands share. A `Block` is several that go together."""

from collections.abc import Callable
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
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Output = Annotated[Path | None, flag("-o", "--output", metavar="FILE", about="Write the result to this file.")]
HEURISTICS = "A method, my.py:function, module:function or 'cmd:./solver {instance} {seed} {time_limit}'."


class Block:
    """A dataclass of flags. A command takes it as one parameter, and its fields are named as the API's arguments."""


@dataclass
class Overrides(Block):
    objective: Annotated[
        str | None, flag("--objective", metavar="NAME", about="Override the objective; see 'freqbench list'.")
    ] = None
    channels: Annotated[int | None, flag("--channels", metavar="N", about="Use the channels 1..N.")] = None
    demand: Annotated[int | None, flag("--demand", metavar="N", about="One demand for every cell.")] = None

    def read(self, name: str) -> Any:
        from freqbench.instances import read

        return read(name, **vars(self))

    def read_all(self, names: list[str] | None, read: Callable[..., Any]) -> Any:
        """The problems, or None for a command's built-in default."""
        from freqbench.instances import InputError

        if not names and self != Overrides():
            raise InputError("--objective, --channels and --demand need an INSTANCE to apply to")
        return [read(name, **vars(self)) for name in names or ()] or None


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
class GapOutput(Block):
    report: Annotated[
        Path | None, flag("--report", metavar="FILE", about="Also write a .html, .csv, .md or .tex report.")
    ] = None
    fail_above: Annotated[
        float | None,
        flag("--fail-above", metavar="GAP", about="Exit 1 if a run fails or a mean gap is above this fraction."),
    ] = None
