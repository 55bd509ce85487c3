"""`.pb` and `.pbtxt` files, which must hold under CP-SAT's default parameters.

Its presolve adds coefficients up in 32 bits, and cuts off optima where that overflows. So costs become whole numbers
whose sums stay below 2^31. It also stops at an absolute gap of 1e-4, in the objective's own units.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from ortools.sat.python.cp_model import CpModel

from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of, usable_channels
from freqbench.instances.problem.objectives import TOLERANCE
from freqbench.models.cpsat.assignment import Assignment
from freqbench.models.cpsat.model import CpsatModel
from freqbench.models.goal import SMALLEST_UNIT
from freqbench.models.size import assignment_obstacle

from .brackets import Brackets
from .cost_scale import Bracket, Scaling, common_step
from .cpsat_costs import Blocking, Interference, RealObjective
from .names import named_uses

SUM_LIMIT = 2**31
ROUNDED_SUM = 2e9  # what rounded costs are scaled to add up to
ABSOLUTE_GAP = 1e-4
NOISE = 1e-11  # a cost that is this share below a whole number of units counts as that number


def write_exact(problem: Problem, path: Path, seconds: float) -> list[str]:
    """Write a file that has the problem's optimum, and return the notes for its head."""
    if objective_of(problem).integral:
        _write_whole(problem, path)
        return []
    x, objective = _real_model(problem)
    scaling = _choose_scaling(problem, objective, seconds)
    notes = scaling.notes(objective.costs, "the objective's domain")
    if notes and path.suffix == ".pb":  # a binary file has no comments
        x.model.name = ". ".join(notes)
    _write_real(x, objective, scaling, path)
    return notes


def write_relaxation(problem: Problem, path: Path) -> None:
    """Write a file whose costs are rounded down, as far as they must be."""
    if objective_of(problem).integral:
        _write_whole(problem, path)
    else:
        x, objective = _real_model(problem)
        _write_real(x, objective, next(_scalings(objective, [math.inf])), path)


def _real_model(problem: Problem) -> tuple[Assignment, RealObjective]:
    if problem.objective == "reward":
        raise InputError(
            "CP-SAT cannot solve a model of reward under its default parameters: the revenue needs more than its "
            "31 safe bits, and its search raises it a unit at a time. Export to .lp or .mps"
        )
    if reason := assignment_obstacle(problem):
        raise InputError(f"cpsat cannot take {problem.name}: {reason}")
    x = Assignment(CpModel(), problem, usable_channels(problem) or ())
    return x, Blocking(x) if problem.objective == "blocking" else Interference(x)


def _choose_scaling(problem: Problem, objective: RealObjective, seconds: float) -> Scaling:
    if not objective.costs:
        return Scaling(1)
    brackets = Brackets(problem, seconds)
    for bracket in chain(brackets.quick(), brackets.slow()):
        if brackets.infeasible:  # under any costs
            return next(_scalings(objective, [math.inf]))
        if scaling := _safe_scaling(objective, bracket):
            return scaling
    raise InputError(
        f"CP-SAT might give a false optimum for {problem.name}. Its costs run from {objective.costs[0]:.3g} to "
        f"{objective.costs[-1]:.3g}, and CP-SAT is safe only with whole numbers that add up to less than 2^31, and "
        f"stops at a gap of {ABSOLUTE_GAP:g}. Export to .lp or .mps, state the costs with fewer digits, or "
        f"{brackets.advice()}"
    )


def _safe_scaling(objective: RealObjective, bracket: Bracket) -> Scaling | None:
    """The scaling that alters the model least, of those that keep the optimum within our tolerance."""
    least = bracket.least_above_zero(objective.costs, objective.offset)
    scalings = list(_scalings(objective, [math.inf, bracket.cap(objective.costs)]))
    spare = {scaling: TOLERANCE - _rounding_share(objective, scaling, least) for scaling in scalings}
    for scaling in scalings:
        # A gap of less than one unit is closed.
        gap = 0 if scaling.unit > 1.01 * ABSOLUTE_GAP else ABSOLUTE_GAP
        if gap / least <= spare[scaling]:
            return scaling
    for scaling in scalings:
        if (bracket.upper - bracket.lower) / least <= spare[scaling]:
            return scaling._replace(limit=bracket.upper)
    return None


def _scalings(objective: RealObjective, caps: list[float]) -> Iterator[Scaling]:
    """Those whose sums CP-SAT can take: first those that state the costs exactly, then those that round them."""
    exact = (Scaling(_exact_unit(objective, cap), cap) for cap in caps)
    rounded = (Scaling(_finest_unit(objective, cap), cap) for cap in caps)
    for scaling in chain(exact, rounded):
        highest = max(objective.offset, min(scaling.cap, max(objective.costs, default=0)))
        if scaling.unit < SMALLEST_UNIT or highest > scaling.unit * 1e16:
            continue
        if objective.largest_sum(partial(_weight, scaling)) < SUM_LIMIT:
            yield scaling


def _exact_unit(objective: RealObjective, cap: float) -> float:
    return common_step(cost for cost in objective.costs if cost <= cap) or min(cap, 1)


def _finest_unit(objective: RealObjective, cap: float) -> float:
    capped_sum = max(objective.largest_sum(partial(min, cap)), min(cap, max(objective.costs, default=0)))
    return max(capped_sum / ROUNDED_SUM, objective.offset * 1e-15, SMALLEST_UNIT)


def _weight(scaling: Scaling, cost: float) -> int:
    """The cost in whole units, rounded down. One above the cap stays above it."""
    if cost > scaling.cap:
        return math.floor(scaling.cap / scaling.unit) + 1
    return math.floor(cost / scaling.unit * (1 + NOISE))


def _rounding_share(objective: RealObjective, scaling: Scaling, least_value: float) -> float:
    """The most that rounding changes the value of a plan that pays no capped cost, as a share of that value."""

    def error(cost: float) -> float:
        return 0 if cost > scaling.cap else abs(cost - _weight(scaling, cost) * scaling.unit)

    share_of_each_cost = max(error(cost) / cost for cost in objective.costs)
    share = min(share_of_each_cost, objective.most_paid(error) / least_value)
    if objective.offset:  # presolve adds coefficients to it, as floats
        share += 1e-15 * objective.largest_sum(partial(_weight, scaling)) * scaling.unit / least_value
    return share


def _write_real(x: Assignment, objective: RealObjective, scaling: Scaling, path: Path) -> None:
    x.model.minimize(objective.expression(partial(_weight, scaling)))
    stated = x.model.proto.objective
    stated.offset = objective.offset / scaling.unit
    stated.scaling_factor = scaling.unit
    if scaling.limit < math.inf:
        most_units = (scaling.limit * (1 + 10 * NOISE) - objective.offset) / scaling.unit
        stated.domain.extend([0, min(math.floor(most_units), SUM_LIMIT - 1)])
    rows = zip(x.net.ids, x.uses)
    uses = {(cell, channel): literal for cell, row in rows for channel, literal in zip(x.channels, row)}
    _save(x.problem, x.model, uses, path)


def _write_whole(problem: Problem, path: Path) -> None:
    """These objectives count channels or pairs, so their sums are small, and their gap closes."""
    model = CpsatModel(problem)
    _save(problem, model.native, model.uses, path)


def _save(problem: Problem, native: CpModel, uses: Any, path: Path) -> None:
    for variable, name in named_uses(problem, uses):
        variable.name = name
    if not native.export_to_file(str(path)):
        raise InputError("CP-SAT could not write its model")
