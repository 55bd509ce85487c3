"""The parts of a reproduction, as plain data: tables, and what a figure shows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Literal

from .verdicts import PaperClaim


@dataclass(frozen=True)
class Series:
    """A line, or a set of bars or marks, in a panel.

    A `limit` is an optimum or a bound. `spread` is the standard deviation of the runs behind each mean.
    """

    name: str
    y: Sequence[float | None]
    spread: Sequence[float] = ()
    kind: Literal["line", "bars", "marks", "limit"] = "line"


@dataclass(frozen=True)
class Panel:
    """One chart of a figure. `x` holds numbers, or the names of groups."""

    title: str
    x_label: str
    y_label: str
    x: Sequence[float] | Sequence[str]
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False


@dataclass(frozen=True)
class CellMap:
    """Hexagons, each with its centre and its channels."""

    title: str
    cells: Sequence[tuple[float, float, Sequence[int]]]


@dataclass(frozen=True)
class Figure:
    name: str  # of its files
    caption: str
    panels: Sequence[Panel | CellMap]
    columns: int = 3


@dataclass(frozen=True)
class Section:
    """A table, with the claims that it bears on and its figures."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    claims: Sequence[PaperClaim] = ()
    note: str = ""
    figures: Sequence[Figure] = ()


@dataclass(frozen=True)
class LeftOut:
    """A part of the paper that is not reproduced."""

    what: str
    why: str


def deviation(values: Sequence[float]) -> float:
    """The standard deviation, which is 0 for fewer than two values."""
    return stdev(values) if len(values) > 1 else 0.0


def with_spread(values: Sequence[float], form: str = ".1f") -> str:
    """The mean and the standard deviation, as text."""
    return f"{fmean(values):{form}} ± {deviation(values):{form}}"


def mean_series(
    name: str,
    samples: Iterable[Sequence[float]],
    kind: Literal["line", "bars"] = "line",
) -> Series:
    """The mean and the standard deviation of each sample. An empty sample leaves a gap."""
    means = []
    deviations = []
    for values in samples:
        means.append(fmean(values) if values else None)
        deviations.append(deviation(values))
    return Series(name, means, deviations, kind)
