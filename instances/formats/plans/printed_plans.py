"""A plan that a program has printed, and how it is made from what the program's text states."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.problem import Plan

from .translation import Numbering


class OutputPlace(NamedTuple):
    """A line's number, and the seconds at which it was printed."""

    line: int
    seconds: float


class PrintedPlan(NamedTuple):
    """A plan, or the `fault` that keeps it from being one. With neither, the program has said that it found none.

    It is `labelled` if words say that it is a plan. Those before it that are not were then a log.
    """

    place: OutputPlace
    plan: Plan | None
    fault: str | None = None
    labelled: bool = True


def translated(
    numbering: Numbering, place: OutputPlace, stated: Any, labelled: bool, strict: bool = False
) -> Iterator[PrintedPlan]:
    """The plan that `stated` stands for, unless it is bare numbers after a labelled plan."""
    if not numbering.admits(labelled):
        return
    try:
        plan = numbering.plan(stated, strict)
    except InputError as error:
        yield PrintedPlan(place, None, str(error), labelled)
    else:
        yield PrintedPlan(place, plan, None, labelled)


def without_plan(numbering: Numbering, place: OutputPlace, fault: str | None = None) -> PrintedPlan:
    """What was labelled as a plan and is none."""
    numbering.admits(labelled=True)
    return PrintedPlan(place, None, fault)
