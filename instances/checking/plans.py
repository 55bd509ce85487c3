"""The plan checker: the source of every value a user sees.

It is plain on purpose. It reads the problem as stated and shares no code with kernels or models.
"""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.problem import Plan, Problem, require_problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.fields import objective_of, per_problem, seeks_fewest_changes
from freqbench.instances.problem.stated_rules import relations_in_force
from freqbench.instances.problem.validation import Channel, Name, validated

from .cell_breaches import cell_breaches
from .pair_breaches import breaches_of, pair_breaches
from .retunes import tally
from .scores import SCORES
from .separations import Clash, clashes
from .verdicts import Breach, Verdict

MOST_LISTED_BRIEFLY = 1000
# The relations that are checked in `separations.py` or `pair_breaches.py`, or scored in `scores.py`.
# No plan passes under any other.
CHECKED_RELATIONS = (
    *("separations", "interference", "soft_separations", "equalities", "handovers", "distance_costs"),
    *("confusions", "modular_separations", "modular_costs", "max_distances"),
)


def as_plan(plan: Any) -> Plan:
    """A plan with text ids and lists of plain integers, from any mapping of that shape."""
    if hasattr(plan, "plan"):
        raise InputError(f"plan: got a {type(plan).__name__}; give its .plan")
    if isinstance(plan, Mapping) and isinstance(next(iter(plan), None), Cell):
        raise InputError("plan: its keys should be the ids, cell.id, and not the cells")
    if isinstance(plan, Mapping) and str(plan.get("format")).startswith("freqbench-bound/"):
        raise InputError("plan: got a bound; check_bound() verifies those")
    checked = validated(dict[Name, tuple[Channel, ...]], plan, "plan")
    return {cell: list(channels) for cell, channels in checked.items()}


def check(problem: Problem, plan: Mapping[str, Sequence[int]]) -> Verdict:
    """Score a plan, and list the rules that it breaks. A bound is checked by `check_bound`.

    Args:
        problem: The problem that it is for.
        plan: `{cell id: [channels]}`. A cell that is left out holds none.

    Returns:
        The verdict. A plan that breaks a hard rule is not `valid`, and has no `value`.

    Raises:
        InputError: The problem is not a `Problem`, or the plan does not have that shape.
    """
    require_problem(problem)
    return _verdict(problem, plan, None)


def check_briefly(problem: Problem, plan: Mapping[str, Sequence[int]]) -> Verdict:
    """The verdict of `check`, for a run with a time limit. It counts all close pairs, but lists only the first."""
    return _verdict(problem, plan, MOST_LISTED_BRIEFLY)


def broken_rules(problem: Problem, plan: Mapping[str, Sequence[int]]) -> tuple[Breach, ...]:
    """The hard rules that a plan breaks: `check(problem, plan).broken`, without the work of scoring it."""
    return _broken_rules(problem, for_every_cell(problem, plan), None)


def for_every_cell(problem: Problem, plan: Any) -> Plan:
    """The plan with an entry for every cell. One that is left out holds no channel."""
    return {cell.id: [] for cell in problem.cells} | as_plan(plan)


def _broken_rules(problem: Problem, plan: Plan, most_listed: int | None) -> tuple[Breach, ...]:
    """The breaches of all hard rules."""
    _require_checked_relations(problem)
    broken = (*cell_breaches(problem, plan), *pair_breaches(problem, plan))
    if not objective_of(problem).hard_separations:
        return broken
    too_close, _ = _close_channels(problem, plan, most_listed)
    return broken + too_close


@per_problem
def _require_checked_relations(problem: Problem) -> None:
    for relation in relations_in_force(problem):
        if relation.key not in CHECKED_RELATIONS:
            raise InputError(f"{problem.name}: the checker does not know {relation.key}")


def _verdict(problem: Problem, plan: Mapping[str, Sequence[int]], most_listed: int | None) -> Verdict:
    held = for_every_cell(problem, plan)
    broken = _broken_rules(problem, held, most_listed)
    violated: tuple[Breach, ...] = ()
    violations = 0
    if not objective_of(problem).hard_separations:
        violated, violations = _close_channels(problem, held, most_listed)
    if broken:
        return Verdict(None, broken, violated)
    value, details = SCORES[problem.objective](problem, held)
    if seeks_fewest_changes(problem):
        details = details | {"changes": tally(problem, held).changes}
    return Verdict(value + violations, (), violated, details)


def _close_channels(problem: Problem, plan: Plan, most_listed: int | None) -> tuple[tuple[Breach, ...], int]:
    """The first breaches of separations, and the number of all pairs of channels that are too close."""
    listed: list[Breach] = []
    count = 0
    for clash in clashes(problem, plan):
        room = None if most_listed is None else most_listed - len(listed)
        listed += islice(breaches_of(problem, clash), room)
        count += len(clash.near) if isinstance(clash, Clash) else clash.pairs
    return tuple(listed), count
