"""The arguments and flags that commands share. A `FlagGroup` is several that go together."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer


def flag(*names: str, metavar: str, about: str) -> Any:
    """An option that takes a value. Its default is not shown, so `about` gives it where it matters."""
    return typer.Option(*names, metavar=metavar, help=about, show_default=False)


Instance = Annotated[str, typer.Argument(metavar="INSTANCE", help="A file, a folder or a built-in name.")]
Iterations = Annotated[int | None, flag("--iterations", metavar="N", about="Iteration limit of a search.")]
Workers = Annotated[int | None, flag("--workers", metavar="N", about="Threads; by default one a core, up to 16.")]
TimeLimit = Annotated[float | None, flag("--time-limit", metavar="S", about="Wall seconds for each solve; default 60.")]
Seed = Annotated[int, flag("--seed", metavar="N", about="Random seed; default 0.")]
Method = Annotated[str, flag("--method", metavar="METHOD", about="name or name:key=value,...; default auto.")]
Confirm = Annotated[bool, typer.Option("--confirm", help="Spend the time that a proof leaves on a second solver's.")]
CertifyReferences = Annotated[
    bool, typer.Option("--certify", help="Spend the time that a proof leaves on a certificate, even a slow one.")
]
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
HEURISTIC_HELP = "A method, my.py:function, module:function or 'cmd:./solver {dimacs} {seed} {time_limit}'."

_CHANNEL_COUNT = re.compile(r"\s*[+-]?\d{1,18}\s*", re.ASCII)
_EQUALS_OUTSIDE_BRACKETS = re.compile(r"=(?![^(]*\))")
# A method's option, as `:alpha=` or `,tenure=`, or a program's, as ` --alpha=`.
_OPTION_AND_EQUALS = re.compile(r"[:,][a-z_]+=(?![^=\s]*\s)|\s-+[\w-]+=")


@contextmanager
def decoding(encoding: str | None) -> Iterator[None]:
    """Read files within this block as `--encoding` says."""
    from freqbench.instances.formats.text import ENCODING

    token = ENCODING.set(encoding)
    try:
        yield
    finally:
        ENCODING.reset(token)


class FlagGroup:
    """A dataclass of flags. A command takes it as one parameter, and its fields are named as the API's arguments."""


@dataclass
class Overrides(FlagGroup):
    """The flags that change an instance as it is read."""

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
        """The flags as keyword arguments of `read`."""
        from freqbench.instances.formats.spreadsheets.channel_lists import channels_in

        if self.channels is None:
            return vars(self)
        is_count = _CHANNEL_COUNT.fullmatch(self.channels)
        channels = int(self.channels) if is_count else channels_in(self.channels, "--channels")
        return vars(self) | {"channels": channels}

    def read(self, name: str) -> Any:
        """The `Problem` of a file, a folder or a built-in name, under these flags."""
        from freqbench.instances import read

        return read(name, **self.arguments())

    def read_all(self, names: list[str] | None, read: Callable[..., Any]) -> Any:
        """The problems, or None for a command's built-in default."""
        from freqbench.instances import InputError

        if names:
            return [read(name, **self.arguments()) for name in names]
        if self != Overrides():
            raise InputError("--objective, --channels, --demand, --format and --current need an INSTANCE to apply to")
        return None


@dataclass
class LimitFlags(FlagGroup):
    time_limit: TimeLimit = None
    seed: Seed = 0
    workers: Workers = None


@dataclass
class SearchLimitFlags(LimitFlags):
    iterations: Iterations = None


@dataclass
class Execution(FlagGroup):
    """The flags that say where a study's runs are made and kept."""

    store: Annotated[
        Path | None, flag("--store", metavar="FILE", about="Keep runs in this SQLite file, and reuse them.")
    ] = None
    scheduler: Annotated[str | None, flag("--scheduler", metavar="ADDRESS", about="Run on this Dask cluster.")] = None
    workers: Workers = None


@dataclass
class Presentation(FlagGroup):
    """The flags that say what a report shows beside the runs."""

    labels: Annotated[
        list[str] | None,
        flag("--label", metavar="NAME=LABEL", about="Rename a method or instance; a part of NAME will do. Repeatable."),
    ] = None
    known: Annotated[
        Path | None, flag("--known", metavar="FILE", about="A table of published values: instance, value.")
    ] = None

    def arguments(self, heuristics: Sequence[str] = ()) -> dict[str, Any]:
        """The flags as keyword arguments of a study. Labels with no name are those of the `heuristics`, in order."""
        from freqbench.instances import InputError

        bare_labels = []
        named_labels = {}
        for text in self.labels or ():
            name, label = _name_and_label(text)
            if name is None:
                bare_labels.append(label)
            else:
                named_labels[name] = label
        if bare_labels and len(bare_labels) != len(heuristics):
            label = bare_labels[0]
            message = f"--label {label}: say what it is for, as in --label 'tabu={label}'"
            if heuristics:
                message += ", or give one label for each --heuristic"
            raise InputError(message)
        labels = dict(zip(heuristics, bare_labels)) | named_labels
        return {"labels": labels, "known": self.known}


def _name_and_label(text: str) -> tuple[str | None, str]:
    """The two sides of NAME=LABEL, split at the first `=` that is no option's, or else at the last.

    Options belong to their text, as in `hao:alpha=0.3=Hao`, `g.col (demand=1)=G`, or `Hao (a=0.3)` with no name.
    """
    signs = [match.start() for match in _EQUALS_OUTSIDE_BRACKETS.finditer(text)]
    if not signs:
        return None, text
    option_signs = {match.end() - 1 for match in _OPTION_AND_EQUALS.finditer(text)}
    other_signs = [place for place in signs if place not in option_signs]
    split = other_signs[0] if other_signs else signs[-1]
    name = text[:split].strip()
    label = text[split + 1 :].strip()
    return name, label


@dataclass
class FolderContent(FlagGroup):
    """The flags that say what a report's folder holds beside its tables."""

    copy: Annotated[
        str, flag("--copy", metavar="WHICH", about="Instances in a folder: all, none, or by default free to pass on.")
    ] = "free"
    source: Annotated[bool, typer.Option("--source", help="Put the files of your heuristics into the folder.")] = False


@dataclass
class GapOutput(FolderContent):
    """The flags that turn a study's report into a file and an exit code."""

    report: Annotated[
        Path | None,
        flag("--report", metavar="FILE", about="Also write a .html, .csv, .md or .tex report, or a folder of all."),
    ] = None
    fail_above: Annotated[
        float | None,
        flag("--fail-above", metavar="GAP", about="Exit 1 if a run fails or is skipped, or a mean gap is above this."),
    ] = None
