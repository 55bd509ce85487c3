"""The plan checker: the source of every value a user sees.

It is plain on purpose. It reads the problem as stated and shares no code with kernels or models.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Any

from freqbench.instances.display import Printed
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Plan, Problem, require_problem
from freqbench.instances.problem.cells import Cell, current_bcch, fixed_channels
from freqbench.instances.problem.fields import has_bcch, objective_of
from freqbench.instances.problem.validation import Channel, Name, validated

from .scores import SCORES
from .separations import CO_SITE, Clash, UnlistedClashes, clashes

MOST_RULES_SHOWN = 20
MOST_LISTED_BRIEFLY = 1000


@dataclass(frozen=True)
class Breach:
    """One rule that a plan breaks, with the cells and channels involved.

    Where a site has thousands of breaches, the last names no cells, and stands for `count` that are not listed.
    """

    rule: str
    cells: tuple[str, ...]
    channels: tuple[int, ...]
    message: str
    count: int = field(default=1, repr=False)

    def to_dict(self) -> dict[str, Any]:
        fields = vars(self) | {"cells": list(self.cells), "channels": list(self.channels)}
        if self.count == 1:
            del fields["count"]
        return fields


def count_breaches(breaches: Sequence[Breach]) -> int:
    """The number of breaches, with those of a large site that are not listed one by one."""
    return sum(breach.count for breach in breaches)


@dataclass(frozen=True)
class Verdict(Printed):
    """`broken` lists the hard rules a plan breaks, `violated` the soft ones that its value pays for.

    `details` holds the parts of the value, for the objectives that have any.
    """

    value: float | None
    broken: tuple[Breach, ...] = ()
    violated: tuple[Breach, ...] = ()
    details: dict[str, float] = field(default_factory=dict)

    @property
    def valid(self) -> bool:
        return not self.broken

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "value": self.value,
            "details": self.details,
            "broken": [breach.to_dict() for breach in self.broken],
            "violated": [breach.to_dict() for breach in self.violated],
        }

    def __str__(self) -> str:
        outcome = "not valid:" if self.value is None else f"valid: {self.value:.10g}"
        return "\n".join([outcome, *in_lines(self.broken or self.violated)])


def in_lines(breaches: Sequence[Breach]) -> list[str]:
    lines = [f"  {breach.rule}: {breach.message}" for breach in breaches[:MOST_RULES_SHOWN]]
    hidden = breaches[MOST_RULES_SHOWN:]
    if not hidden:
        return lines
    count = count_breaches(hidden)
    in_json = "lists them all" if count == len(hidden) else "lists the first of each site, and counts the rest"
    return [*lines, f"  ... and {count} more; the JSON {in_json}"]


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
    """Score a plan, and list the rules that it breaks. For a bound there is `freqbench.instances.check_bound`.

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
    """`check` under a time limit. It counts all the pairs that are too close, but lists only the first."""
    return _verdict(problem, plan, MOST_LISTED_BRIEFLY)


def broken_rules(problem: Problem, plan: Mapping[str, Sequence[int]]) -> tuple[Breach, ...]:
    """The hard rules that a plan breaks: `check(problem, plan).broken`, without the work of scoring it."""
    return _broken_rules(problem, _for_every_cell(problem, plan), None)


def _for_every_cell(problem: Problem, plan: Mapping[str, Sequence[int]]) -> Plan:
    return {cell.id: [] for cell in problem.cells} | as_plan(plan)


def _broken_rules(problem: Problem, plan: Plan, most_listed: int | None) -> tuple[Breach, ...]:
    broken = (*_cell_breaches(problem, plan), *_equality_breaches(problem, plan))
    if not objective_of(problem).hard_separations:
        return broken
    too_close, _ = _close_channels(problem, plan, most_listed)
    return broken + too_close


def _verdict(problem: Problem, plan: Mapping[str, Sequence[int]], most_listed: int | None) -> Verdict:
    held = _for_every_cell(problem, plan)
    broken = _broken_rules(problem, held, most_listed)
    violated: tuple[Breach, ...] = ()
    violations = 0
    if not objective_of(problem).hard_separations:
        violated, violations = _close_channels(problem, held, most_listed)
    if broken:
        return Verdict(None, broken, violated)
    value, details = SCORES[problem.objective](problem, held)
    return Verdict(value + violations, (), violated, details)


def _cell_breaches(problem: Problem, plan: Plan) -> Iterator[Breach]:
    ids = {cell.id for cell in problem.cells}
    if unknown := [name for name in plan if name not in ids]:
        unpadded = {cell.id.lstrip("0"): cell.id for cell in problem.cells}
        for name in unknown:
            padded = unpadded.get(name) if name.isdigit() else None
            hint = f"were the zeros of {padded} lost?" if padded else f"its first is {problem.cells[0].id}"
            yield Breach("unknown cell", (name,), tuple(plan[name]), f"the instance has no cell {name}; {hint}")
    lowest = problem.channels[0] if problem.channels else 1
    spectrum = None if problem.channels is None else set(problem.channels)
    least, weighted = objective_of(problem).least_channels, objective_of(problem).weighted
    for cell in problem.cells:
        held, who = plan[cell.id], (cell.id,)
        if least is not None and len(held) < least:
            yield Breach("demand", who, tuple(held), f"cell {cell.id} needs at least {least} and has {len(held)}")
        elif least is None and len(held) != cell.demand:
            yield Breach("demand", who, tuple(held), f"cell {cell.id} needs {cell.demand} and has {len(held)}")
        seen, blocked, current, fixed = set(), set(cell.blocked), set(cell.current or ()), set(fixed_channels(cell))
        allowed = None if cell.allowed is None else set(cell.allowed)
        stays = (cell.move_cost is not None and not weighted) or (cell.fixed is True and least is not None)
        for channel in held:
            uses = f"cell {cell.id} uses channel {channel}"
            if channel in seen:
                yield Breach("repeated channel", who, (channel,), f"{uses} twice")
            elif channel in fixed:
                pass
            elif channel < 1 if spectrum is None else channel not in spectrum:
                hint = f"; channels start at {lowest}" * (channel < lowest)
                yield Breach("spectrum", who, (channel,), f"{uses}, which is not on offer{hint}")
            elif channel in blocked:
                yield Breach("blocked channel", who, (channel,), f"{uses}, which is blocked there")
            elif allowed is not None and channel not in allowed:
                yield Breach("allowed channels", who, (channel,), f"{uses}, which is not among those allowed there")
            elif stays and channel not in current:
                yield Breach("fixed channel", who, (channel,), f"{uses}, but must stay on its current one")
            seen.add(channel)
        for channel in sorted(fixed - seen):
            yield Breach("fixed channel", who, (channel,), f"cell {cell.id} must keep channel {channel}")
        if held and has_bcch(problem) and held[0] != (bcch := current_bcch(cell)):
            if bcch is not None and bcch in seen and (bcch in fixed or (stays and least is None)):
                yield Breach("fixed channel", who, (bcch,), f"cell {cell.id} must keep channel {bcch} as its BCCH")
            elif held[0] in fixed or (held[0] in current and stays and least is None):
                yield Breach("fixed channel", who, (held[0],), f"cell {cell.id} must keep channel {held[0]} as a TCH")


def _equality_breaches(problem: Problem, plan: Plan) -> Iterator[Breach]:
    for a, b, distance in problem.equalities:
        for f, g in product(plan[a], plan[b]):
            if abs(f - g) != distance:
                message = f"cell {a} on channel {f} and cell {b} on channel {g} must be exactly {distance} apart"
                yield Breach("equality", (a, b), (f, g), message)


def _close_channels(problem: Problem, plan: Plan, most_listed: int | None) -> tuple[tuple[Breach, ...], int]:
    """The first breaches of separations, and the number of all pairs of channels that are too close."""
    listed: list[Breach] = []
    count = 0
    for clash in clashes(problem, plan):
        room = None if most_listed is None else most_listed - len(listed)
        listed += islice(_breaches_of(clash), room)
        count += len(clash.near) if isinstance(clash, Clash) else clash.pairs
    return tuple(listed), count


def _breaches_of(clash: Clash | UnlistedClashes) -> Iterator[Breach]:
    if isinstance(clash, UnlistedClashes):
        message = f"at site {clash.site}, {clash.pairs:,} more pairs of channels must be {clash.distance} apart"
        yield Breach(CO_SITE, (), (), message, clash.pairs)
        return
    a, b = clash.cells
    for near in clash.near:
        message = f"cell {a} on channel {clash.channel} and cell {b} on channel {near} must be {clash.distance} apart"
        yield Breach(clash.rule, clash.cells, (clash.channel, near), message)
