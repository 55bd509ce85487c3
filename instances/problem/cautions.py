"""Warnings about input that is valid, but can have no effect or is unlikely to be meant."""

import logging
from itertools import pairwise
from unicodedata import normalize

from .cells import Cell
from .fields import ProblemFields, objective_of, usable_channels

_log = logging.getLogger("freqbench")


def warn_of_rules(problem: ProblemFields, source: object) -> None:
    """Once for a problem and its copies."""
    _warn(problem, source, [_similar_sites(problem), _idle_sites(problem), _idle_adjacent_weights(problem)])


def warn_before_solving(problem: ProblemFields) -> None:
    """`replan`, `check` and `plot` always have a use for the current plan, so reading says nothing of it."""
    warn_of_rules(problem, problem.name)
    _warn(problem, problem.name, [_idle_current(problem), _idle_distance_costs(problem)])


def _warn(problem: ProblemFields, source: object, remarks: list[str | None]) -> None:
    said = vars(problem).setdefault("_warnings", set())
    for remark in remarks:
        if remark and remark not in said:
            said.add(remark)
            _log.warning("%s: %s", source, remark)


def name_key(name: str) -> str:
    """The name without what differs as people type it: letter case, spaces, and the way accents are stored."""
    return " ".join(normalize("NFKC", name).casefold().split())


def _similar_sites(problem: ProblemFields) -> str | None:
    """In our own format and in Python, South and SOUTH are two sites. Readers of typed tables make them one."""
    first: dict[str, str] = {}
    similar = [
        f"{other!r} and {site!r}"
        for site in dict.fromkeys(cell.site for cell in problem.cells)
        if site and (other := first.setdefault(name_key(site), site)) != site
    ]
    if not similar:
        return None
    more = f" (and {len(similar) - 1} more pairs)" * (len(similar) > 1)
    return (
        f"the sites {similar[0]}{more} differ only in letter case, spaces or the way accents are stored, "
        "and count as different sites"
    )


def _idle_sites(problem: ProblemFields) -> str | None:
    """The rows of `separations` may stand in for the parameter."""
    site = {cell.id: cell.site for cell in problem.cells if cell.site is not None}
    if problem.parameters.co_site_separation or len(set(site.values())) == len(site):
        return None
    if any(a != b and distance and a in site and site[a] == site.get(b) for a, b, distance in problem.separations):
        return None
    return "cells share a site, which keeps no channels apart, as the parameter co_site_separation is 0"


def _idle_adjacent_weights(problem: ProblemFields) -> str | None:
    if not objective_of(problem).weighted or not any(any(row[3]) for row in problem.interference):
        return None
    nearest = min((high - low for low, high in pairwise(usable_channels(problem) or ())), default=None)
    if nearest is not None and nearest <= problem.parameters.adjacent_distance:
        return None
    hint = ""
    if nearest and usable_channels(problem) != (1, 6, 11):  # Wi-Fi's channels that do not overlap
        hint = f"; if channels {nearest} apart are, set the parameter adjacent_distance to {nearest}"
    return f"the adjacent-channel weights have no effect, as no two of the channels are adjacent{hint}"


def _idle_current(problem: ProblemFields) -> str | None:
    def is_confined(cell: Cell) -> bool:
        offered = (problem.channels or ()) if cell.allowed is None else cell.allowed
        return bool(offered) and set(offered).difference(cell.blocked).issubset(cell.current or ())

    if problem.objective == "changes":
        return None
    free = [cell for cell in problem.cells if cell.current and cell.move_cost is None and not cell.fixed]
    if not (idle := [cell.id for cell in free if not is_confined(cell)]):
        return None
    who = f"cell {idle[0]}" + f" and {len(idle) - 1} more" * (len(idle) > 1)
    return (
        f"under {problem.objective} nothing uses the current channels of {who}, so any of them may move. "
        "Give those cells 'fixed' or a 'move_cost', or use freqbench replan"
    )


def _idle_distance_costs(problem: ProblemFields) -> str | None:
    if not problem.distance_costs or objective_of(problem).weighted:
        return None
    return f"distance_costs have no effect under {problem.objective}; they are paid under interference and robust"
