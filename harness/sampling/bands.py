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


class PieceOnBand(NamedTuple):
    """A piece on one band, with the plan of a short search."""

    problem: Problem
    plan: Plan | None
    is_trivial: Callable[[float], bool]


def promising_bands(piece: Problem, seed: int) -> Iterator[PieceOnBand]:
    """The piece on each band where a short search reaches no trivial value, from the widest band down.

    Only a proof can tell that the search missed no trivial plan. The narrowing ends when the search finds no plan. The
    whole band is given even with no plan, so that a solver says whether the piece has any.

    Hard rules may end the narrowing while costs are still low. So the narrowest band with a plan comes last, and there
    any cost will do.
    """
    counts_channels = piece.objective in COUNTS_CHANNELS
    problem: Problem | None = piece
    last_plan = None
    while problem is not None:
        is_trivial = triviality_test(problem, seed)
        # A search starts from first fit, so reaching that is no reason to end.
        is_enough = _never_enough if counts_channels else is_trivial
        findings = short_search(problem, seed, is_enough)
        plan = None
        value = None
        if findings is not None:
            plan = findings.plan
            value = findings.value
            if plan is None and problem is not piece:
                break

        top_channel = max(problem.channels or [0])
        if plan is not None and value is not None and is_trivial(value):
            top_channel = min(highest(plan), top_channel)  # that plan serves every band that reaches it
        else:
            yield PieceOnBand(problem, plan, is_trivial)
        last_plan = plan
        if piece.objective == "span":  # a narrower band has the same least span, or no plan
            break
        problem = _narrowed(piece, below=top_channel)

    if last_plan is None or counts_channels:
        return
    narrowest = _narrowed(piece, below=highest(last_plan) + 1)
    if narrowest is None:
        return
    is_trivial = triviality_test(narrowest, seed, any_cost=True)
    last_value = check(narrowest, last_plan).value or 0
    if not is_trivial(last_value):
        yield PieceOnBand(narrowest, last_plan, is_trivial)


def _never_enough(value: float) -> bool:
    return False


def _narrowed(piece: Problem, below: int) -> Problem | None:
    """The piece on its channels below that one, or None if there are none."""
    channels = piece.channels or ()
    band = channels[: bisect_left(channels, below)]
    if not band:
        return None
    cells = list(piece.cells)
    proposed_channels = (channel for cell in cells for channel in cell.proposed or ())
    # A proposed plan is no rule, and one outside the band is no start.
    if any(channel >= below for channel in proposed_channels):
        cells = [replace(cell, proposed=None) for cell in cells]
    return piece.replace(channels=band, cells=cells)
