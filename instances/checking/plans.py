"""The plan checker: the source of every value a user sees.

It is plain on purpose. It reads the problem as stated and shares no code with kernels or models.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice, product
from typing import Any, NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.fields import has_bcch, objective_of
from freqbench.instances.parts import Cell, current_bcch, fixed_channels
from freqbench.instances.printing import Printed
from freqbench.instances.problem import Plan, Problem, require_problem
from freqbench.instances.validation import Channel, Name, validated

from .scoring import SCORES, within

MOST_RULES_SHOWN = 20
MOST_LISTED_BRIEFLY = 1000


@dataclass(frozen=True)
class Breach:
    """One rule that a plan breaks, with the cells and channels involved."""

    rule: str
    cells: tuple[str, ...]
    channels: tuple[int, ...]
    message: str

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"cells": list(self.cells), "channels": list(self.channels)}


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
    hidden = len(breaches) - len(lines)
    return [*lines, f"  ... and {hidden} more; the JSON lists them all"] if hidden else lines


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


def _verdict(problem: Problem, plan: Mapping[str, Sequence[int]], most_listed: int | None) -> Verdict:
    held: Plan = {cell.id: [] for cell in problem.cells} | as_plan(plan)
    broken = [*_cell_breaches(problem, held), *_equality_breaches(problem, held)]
    listed: list[Breach] = []
    count = 0
    for clash in _clashes(problem, held):
        listed += islice(clash.breaches(), None if most_listed is None else most_listed - len(listed))
        count += len(clash.near)
    close = tuple(listed)
    if objective_of(problem).hard_separations:
        broken += close
        close = ()
    if broken:
        return Verdict(None, tuple(broken), close)
    value, details = SCORES[problem.objective](problem, held)
    return Verdict(value + count, (), close, details)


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


def required_separations(problem: Problem) -> dict[tuple[str, str], tuple[int, str]]:
    """For each pair of cells, the largest separation stated and the rule that states it."""
    required: dict[tuple[str, str], tuple[int, str]] = {}

    def ask(a: str, b: str, distance: int, rule: str) -> None:
        pair = (a, b) if a <= b else (b, a)
        if distance > required.get(pair, (0, ""))[0]:
            required[pair] = (distance, rule)

    sites = defaultdict(list)
    for cell in problem.cells:
        ask(cell.id, cell.id, problem.parameters.co_cell_separation, "co-cell separation")
        if cell.site is not None and problem.parameters.co_site_separation:
            sites[cell.site].append(cell.id)
    for members in sites.values():
        for a, b in combinations(members, 2):
            ask(a, b, problem.parameters.co_site_separation, "co-site separation")
    for a, b, distance in problem.separations:
        ask(a, b, distance, "co-cell separation" if a == b else "separation")
    for a, b, distance, _ in () if objective_of(problem).weighted else problem.soft_separations:
        ask(a, b, distance, "separation")
    for a, b in problem.handovers:
        required.setdefault((a, b) if a <= b else (b, a), (0, ""))
    return required


class _Clash(NamedTuple):
    """One channel of the first cell, and those of the second that are too near it."""

    rule: str
    cells: tuple[str, str]
    distance: int
    channel: int
    near: list[int]

    def breaches(self) -> Iterator[Breach]:
        (a, b), f = self.cells, self.channel
        for g in self.near:
            message = f"cell {a} on channel {f} and cell {b} on channel {g} must be {self.distance} apart"
            yield Breach(self.rule, self.cells, (f, g), message)


def _clashes(problem: Problem, plan: Plan) -> Iterator[_Clash]:
    handovers, by_role = set(problem.handovers), problem.parameters.handover_separation
    ascending = {cell: sorted(channels) for cell, channels in plan.items()}
    for (a, b), (distance, rule) in required_separations(problem).items():
        if a == b:
            own = sorted(set(plan[a]))
            for f in own:
                if near := within(own, f + 1, f + distance):
                    yield _Clash(rule, (a, a), distance, f, near)
            continue
        groups = [(plan[a], ascending[b], distance, rule)]
        if handovers and ((a, b) in handovers or (b, a) in handovers):
            # A cell's first channel is its BCCH. The four values go BCCH-BCCH, BCCH-TCH, TCH-BCCH, TCH-TCH.
            groups, roles = [], [enumerate((plan[cell][:1], sorted(plan[cell][1:]))) for cell in (a, b)]
            for (i, one), (j, two) in product(*roles):
                asked = max(by_role[2 * i + j] * ((a, b) in handovers), by_role[2 * j + i] * ((b, a) in handovers))
                groups.append((one, two, max(asked, distance), "handover separation" if asked > distance else rule))
        for one, two, apart, source in groups:
            for f in one:
                if near := within(two, f - apart + 1, f + apart):
                    yield _Clash(source, (a, b), apart, f, near)
