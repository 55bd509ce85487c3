"""The bands on which a piece's optimum does not look trivial.

A band is the lowest so many of the piece's channels. They keep their numbers, so that distances, blocked channels and
current channels mean what they did.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from freqbench.instances.checking.plans import check
from freqbench.instances.derived.first_plans.first_fit import highest
from freqbench.instances.problem import Plan, Problem

from .short_search import short_search
from .triviality import COUNTS_CHANNELS, triviality_test


class Band(NamedTuple):
    """The piece on one band, with the plan of a short search."""

    problem: Problem
    plan: Plan | None
    is_trivial: Callable[[float], bool]


def promising_bands(piece: Problem, seed: int) -> Iterator[Band]:
    """From the widest down, until the search finds no plan. Only a proof can tell that it missed no trivial one.

    The whole band is given even with no plan, so that a solver says whether the piece has any. Hard rules may end the
    narrowing while costs are still low, so the narrowest band with a plan comes last, and there any cost will do.
    """
    counts_channels = piece.objective in COUNTS_CHANNELS
    band: Problem | None = piece
    last_plan = None
    while band is not None:
        is_trivial = triviality_test(band, seed)
        # A search starts from first fit, so reaching that is no reason to end.
        found = short_search(band, seed, (lambda _: False) if counts_channels else is_trivial)
        plan, value = (None, None) if found is None else (found.plan, found.value)
        if found is not None and plan is None and band is not piece:
            break
        if plan is not None and value is not None and is_trivial(value):
            below = min(highest(plan), max(band.channels or [0]))  # that plan serves every band that reaches it
        else:
            yield Band(band, plan, is_trivial)
            below = max(band.channels or [0])
        # A narrower band has the same least span, or no plan.
        band, last_plan = None if piece.objective == "span" else _narrowed(piece, below), plan
    if last_plan is not None and not counts_channels and (band := _narrowed(piece, highest(last_plan) + 1)):
        is_trivial = triviality_test(band, seed, any_cost=True)
        if not is_trivial(check(band, last_plan).value or 0):
            yield Band(band, last_plan, is_trivial)


def _narrowed(piece: Problem, below: int) -> Problem | None:
    channels = piece.channels or ()
    if not (band := channels[: bisect_left(channels, below)]):
        return None
    # A proposed plan is no rule, and one outside the band is no start.
    fits = all(channel < below for cell in piece.cells for channel in cell.proposed or ())
    return piece.replace(channels=band, cells=[cell if fits else replace(cell, proposed=None) for cell in piece.cells])
