"""Warnings about input that is valid, but can have no effect or is unlikely to be meant."""

import logging
from itertools import pairwise
from unicodedata import normalize

from .cells import Cell
from .fields import ProblemFields, objective_of, seeks_fewest_changes, usable_channels

_log = logging.getLogger("freqbench")


def warn_of_rules(problem: ProblemFields, source: object) -> None:
    """Warn of rules that have no effect or may be mistyped, once for a problem and its copies."""
    _warn(problem, source, [_similar_sites(problem), _idle_sites(problem), _idle_adjacent_weights(problem)])


def warn_before_solving(problem: ProblemFields) -> None:
    """Warn of rules, and of input that the objective leaves unused.

    `replan`, `check` and `plot` always have a use for the current plan, so reading says nothing of it.
    """
    warn_of_rules(problem, problem.name)
    _warn(problem, problem.name, [_idle_current(problem), _idle_costs(problem), _idle_tie_rule(problem)])


def _warn(problem: ProblemFields, source: object, remarks: list[str | None]) -> None:
    already_made = vars(problem).setdefault("_warnings", set())
    for remark in remarks:
        if remark and remark not in already_made:
            already_made.add(remark)
            _log.warning("%s: %s", source, remark)


def name_key(name: str) -> str:
    """The name without what differs as people type it: letter case, spaces, and the way accents are stored."""
    return " ".join(normalize("NFKC", name).casefold().split())


def _similar_sites(problem: ProblemFields) -> str | None:
    """A remark on sites such as South and SOUTH. In our own format they are two; readers of typed tables join them."""
    first_spelling: dict[str, str] = {}
    similar = []
    for site in dict.fromkeys(cell.site for cell in problem.cells if cell.site):
        earlier = first_spelling.setdefault(name_key(site), site)
        if earlier != site:
            similar.append(f"{earlier!r} and {site!r}")
    if not similar:
        return None
    first, *others = similar
    more = f" (and {len(others)} more pairs)" if others else ""
    return (
        f"the sites {first}{more} differ only in letter case, spaces or the way accents are stored, "
        "and count as different sites"
    )


def _idle_sites(problem: ProblemFields) -> str | None:
    """A remark on shared sites that keep nothing apart. Rows of `separations` may stand in for the parameter."""
    site_of = {cell.id: cell.site for cell in problem.cells if cell.site is not None}
    is_any_shared = len(set(site_of.values())) < len(site_of)
    # In Wi-Fi a site is a building, and in LTE its cells may all be on different carriers.
    if problem.parameters.co_site_separation or problem.parameters.channel_kind or not is_any_shared:
        return None
    for a, b, separation in (*problem.separations, *problem.modular_separations):
        share_a_site = a in site_of and site_of[a] == site_of.get(b)
        if share_a_site and a != b and separation:
            return None
    return "cells share a site, which keeps no channels apart, as the parameter co_site_separation is 0"


def _idle_adjacent_weights(problem: ProblemFields) -> str | None:
    if not objective_of(problem).weighted:
        return None
    if not any(any(adjacent) for _, _, _, adjacent in problem.interference):
        return None
    channels = usable_channels(problem) or ()
    nearest = min((high - low for low, high in pairwise(channels)), default=None)
    if nearest is not None and nearest <= problem.parameters.adjacent_distance:
        return None
    hint = ""
    if nearest and channels != (1, 6, 11):  # Wi-Fi's channels that do not overlap
        hint = f"; if channels {nearest} apart are, set the parameter adjacent_distance to {nearest}"
    return f"the adjacent-channel weights have no effect, as no two of the channels are adjacent{hint}"


def _idle_current(problem: ProblemFields) -> str | None:
    if problem.objective == "changes" or seeks_fewest_changes(problem):
        return None
    idle = [cell.id for cell in problem.cells if cell.current and _may_move_for_free(problem, cell)]
    if not idle:
        return None
    who = f"cell {idle[0]}"
    if len(idle) > 1:
        who += f" and {len(idle) - 1} more"
    return (
        f"under {problem.objective} nothing uses the current channels of {who}, so any of them may move. "
        "Give those cells 'fixed' or a 'move_cost', or use freqbench replan"
    )


def _may_move_for_free(problem: ProblemFields, cell: Cell) -> bool:
    if cell.move_cost is not None or cell.fixed:
        return False
    offered = problem.channels if cell.allowed is None else cell.allowed
    if not offered:
        return True
    return not set(offered).difference(cell.blocked).issubset(cell.current or ())


def _idle_costs(problem: ProblemFields) -> str | None:
    stated = [key for key in ("distance_costs", "modular_costs") if getattr(problem, key)]
    if not stated or objective_of(problem).weighted:
        return None
    names = " and ".join(stated)
    return f"{names} have no effect under {problem.objective}; they are paid under interference and robust"


def _idle_tie_rule(problem: ProblemFields) -> str | None:
    if not problem.parameters.fewest_changes or problem.objective == "changes":
        return None
    if not seeks_fewest_changes(problem):
        return f"the parameter fewest_changes has no effect under {problem.objective}"
    if not any(cell.current for cell in problem.cells):
        return "the parameter fewest_changes has no effect, as no cell has current channels"
    return None
