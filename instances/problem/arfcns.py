"""GSM's channel numbers in the order of their frequencies, in which 0 to 124 follow on 1023 (3GPP TS 45.005).

Under the parameter `arfcn_wrap`, methods and certificates see a copy of the problem that counts those from 1024 on.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from .cells import CHANNEL_LISTS, Cell
from .fields import P, ProblemFields, per_problem

ARFCNS = 1024
HIGHEST_WRAPPED = 124

ChannelsByCell = Mapping[str, Sequence[int]]


def by_frequency(channels: Iterable[int]) -> list[int]:
    """The numbers by which these ARFCNs count."""
    return [channel + ARFCNS if channel <= HIGHEST_WRAPPED else channel for channel in channels]


def plan_by_frequency(problem: ProblemFields, plan: dict[str, list[int]]) -> dict[str, list[int]]:
    """The plan in numbers whose differences are distances."""
    if not problem.parameters.arfcn_wrap:
        return plan
    return {cell: by_frequency(channels) for cell, channels in plan.items()}


def as_stated(problem: ProblemFields, channel: int) -> int:
    """The problem's own number for a channel of `plan_by_frequency`."""
    if problem.parameters.arfcn_wrap and ARFCNS <= channel <= ARFCNS + HIGHEST_WRAPPED:
        return channel - ARFCNS
    return channel


def plan_as_stated(problem: ProblemFields, plan: ChannelsByCell) -> dict[str, list[int]]:
    """The inverse of `plan_by_frequency`."""
    return {cell: [as_stated(problem, channel) for channel in channels] for cell, channels in plan.items()}


def explained_as_stated(problem: ProblemFields, explanation: str | None) -> str | None:
    """An argument about the copy, with a key to its numbers if it seems to name one that the problem lacks."""
    if not explanation or not problem.parameters.arfcn_wrap:
        return explanation
    numbers = map(int, re.findall(r"\b\d{4}\b", explanation))
    if all(as_stated(problem, number) == number for number in numbers):
        return explanation
    return f"{explanation}\n(Here the ARFCNs 0 to {HIGHEST_WRAPPED} count as {ARFCNS} to {ARFCNS + HIGHEST_WRAPPED}.)"


def in_frequency_order(problem: P) -> P:
    """The same problem with channels whose differences are their distances."""
    return _unwrapped(problem) if problem.parameters.arfcn_wrap else problem


@per_problem
def _unwrapped(problem: Any) -> Any:
    """The copy of a `Problem`, a class that this module cannot name, as it imports this one."""
    return problem.replace(
        cells=[_unwrapped_cell(cell) for cell in problem.cells],
        channels=by_frequency(problem.channels or ()),
        parameters=replace(problem.parameters, arfcn_wrap=False),
    )


def _unwrapped_cell(cell: Cell) -> Cell:
    lists = {}
    for name in CHANNEL_LISTS:
        channels = getattr(cell, name)
        if isinstance(channels, tuple):
            lists[name] = tuple(by_frequency(channels))
    return replace(cell, **lists)  # type: ignore[arg-type]
