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
from freqbench.models.cpsat.assignment import AssignmentVariables
from freqbench.models.cpsat.model import CpsatModel
from freqbench.models.goal import SMALLEST_UNIT
from freqbench.models.size import assignment_obstacle

from .brackets import OptimumSearch
from .cost_scale import Bracket, CostScaling, common_step
from .cpsat_costs import BlockingObjective, InterferenceObjective, RealObjective
from .names import named_uses

SUM_LIMIT = 2**31
ROUNDED_SUM = 2e9  # what rounded costs are scaled to add up to
ABSOLUTE_GAP = 1e-4
MOST_UNITS = 1e16  # in one cost, or in the offset
FLOAT_ERROR = 1e-15  # as a share of the number
NOISE = 1e-11  # a cost that is this share below a whole number of units counts as that number


def write_exact(problem: Problem, path: Path, seconds: float) -> list[str]:
    """Write a file that has the problem's optimum, and return the notes for its head."""
    if objective_of(problem).integral:
        _write_whole(problem, path)
        return []
    variables, objective = _real_model(problem)
    scaling = _choose_scaling(problem, objective, seconds)
    notes = scaling.notes(objective.costs, "the objective's domain")
    if notes and path.suffix == ".pb":  # a binary file has no comments
        variables.model.name = ". ".join(notes)
    _write_real(variables, objective, scaling, path)
    return notes


def write_relaxation(problem: Problem, path: Path) -> None:
    """Write a file whose costs are rounded down, as far as they must be."""
    if objective_of(problem).integral:
        _write_whole(problem, path)
    else:
        variables, objective = _real_model(problem)
        _write_real(variables, objective, _uncapped_scaling(objective), path)


def _real_model(problem: Problem) -> tuple[AssignmentVariables, RealObjective]:
    """The model with all its rules, and its objective, which is still to be stated."""
    if problem.objective == "reward":
        raise InputError(
            "CP-SAT cannot solve a model of reward under its default parameters: the revenue needs more than its "
            "31 safe bits, and its search raises it a unit at a time. Export to .lp or .mps"
        )
    reason = assignment_obstacle(problem)
    if reason:
        raise InputError(f"cpsat cannot take {problem.name}: {reason}")
    variables = AssignmentVariables(CpModel(), problem, usable_channels(problem) or ())
    if problem.objective == "blocking":
        return variables, BlockingObjective(variables)
    return variables, InterferenceObjective(variables)


def _choose_scaling(problem: Problem, objective: RealObjective, seconds: float) -> CostScaling:
    """A scaling that keeps the optimum. The problem is solved only as far as it takes to show that."""
    if not objective.costs:
        return CostScaling(1)
    search = OptimumSearch(problem, seconds)
    for bracket in chain(search.quick(), search.slow()):
        if search.infeasible:  # under any costs
            return _uncapped_scaling(objective)
        scaling = _safe_scaling(objective, bracket)
        if scaling:
            return scaling
    lowest = objective.costs[0]
    highest = objective.costs[-1]
    raise InputError(
        f"CP-SAT might give a false optimum for {problem.name}. Its costs run from {lowest:.3g} to "
        f"{highest:.3g}, and CP-SAT is safe only with whole numbers that add up to less than 2^31, and "
        f"stops at a gap of {ABSOLUTE_GAP:g}. Export to .lp or .mps, state the costs with fewer digits, or "
        f"{search.advice()}"
    )


def _safe_scaling(objective: RealObjective, bracket: Bracket) -> CostScaling | None:
    """The scaling that alters the model least, of those that keep the optimum within our tolerance."""
    least = bracket.least_above_zero(objective.costs, objective.offset)
    caps = [math.inf, bracket.cap(objective.costs)]
    scalings = list(_scalings(objective, caps))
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


def _uncapped_scaling(objective: RealObjective) -> CostScaling:
    """A scaling that CP-SAT can take, whatever its rounding does to the optimum."""
    return next(_scalings(objective, [math.inf]))


def _scalings(objective: RealObjective, caps: list[float]) -> Iterator[CostScaling]:
    """The scalings whose sums CP-SAT can take: first those that state the costs exactly, then those that round them."""
    exact = (CostScaling(_exact_unit(objective, cap), cap) for cap in caps)
    rounded = (CostScaling(_finest_unit(objective, cap), cap) for cap in caps)
    for scaling in chain(exact, rounded):
        highest = max(objective.offset, _highest_cost(objective, scaling.cap))
        if scaling.unit < SMALLEST_UNIT or highest > scaling.unit * MOST_UNITS:
            continue
        if objective.largest_sum(partial(_weight, scaling)) < SUM_LIMIT:
            yield scaling


def _highest_cost(objective: RealObjective, cap: float) -> float:
    return min(cap, max(objective.costs, default=0))


def _exact_unit(objective: RealObjective, cap: float) -> float:
    """The largest unit of which all costs up to the cap are multiples."""
    uncapped = [cost for cost in objective.costs if cost <= cap]
    return common_step(uncapped) or min(cap, 1)


def _finest_unit(objective: RealObjective, cap: float) -> float:
    """The smallest unit in which the sums of the capped costs stay safe."""
    capped_sum = objective.largest_sum(partial(min, cap))
    largest = max(capped_sum, _highest_cost(objective, cap))
    return max(largest / ROUNDED_SUM, objective.offset * FLOAT_ERROR, SMALLEST_UNIT)


def _weight(scaling: CostScaling, cost: float) -> int:
    """The cost in whole units, rounded down. One above the cap stays above it."""
    if cost > scaling.cap:
        return math.floor(scaling.cap / scaling.unit) + 1
    return math.floor(cost / scaling.unit * (1 + NOISE))


def _rounding_share(objective: RealObjective, scaling: CostScaling, least_value: float) -> float:
    """The most that rounding changes the value of a plan that pays no capped cost, as a share of that value."""

    def error(cost: float) -> float:
        if cost > scaling.cap:
            return 0
        return abs(cost - _weight(scaling, cost) * scaling.unit)

    share_of_each_cost = max(error(cost) / cost for cost in objective.costs)
    share = min(share_of_each_cost, objective.most_paid(error) / least_value)
    if objective.offset:  # presolve adds coefficients to it, as floats
        most_units = objective.largest_sum(partial(_weight, scaling))
        share += FLOAT_ERROR * most_units * scaling.unit / least_value
    return share


def _write_real(variables: AssignmentVariables, objective: RealObjective, scaling: CostScaling, path: Path) -> None:
    variables.model.minimize(objective.expression(partial(_weight, scaling)))
    stated = variables.model.proto.objective
    stated.offset = objective.offset / scaling.unit
    stated.scaling_factor = scaling.unit
    if scaling.limit < math.inf:
        limit = scaling.limit * (1 + 10 * NOISE)
        most_units = math.floor((limit - objective.offset) / scaling.unit)
        stated.domain.extend([0, min(most_units, SUM_LIMIT - 1)])
    _save(variables.problem, variables.model, variables.uses_by_id(), path)


def _write_whole(problem: Problem, path: Path) -> None:
    """Write the model of a whole objective. It counts channels or pairs, so its sums are small, and its gap closes."""
    model = CpsatModel(problem)
    _save(problem, model.native, model.uses, path)


def _save(problem: Problem, native: CpModel, uses: Any, path: Path) -> None:
    for variable, name in named_uses(problem, uses):
        variable.name = name
    if not native.export_to_file(str(path)):
        raise InputError("CP-SAT could not write its model")
