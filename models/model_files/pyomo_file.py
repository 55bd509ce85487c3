"""`.lp` and `.mps` files, which must hold under the default tolerances of HiGHS.

It stops at a relative gap of 1e-4 or an absolute one of 1e-6, takes a tiny cost for none, and may break a constraint
by 1e-6, which a huge cost multiplies.
"""

import math
from collections.abc import Callable
from itertools import chain, count
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from freqbench.instances.clock import CLOCK
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of
from freqbench.instances.problem.objectives import TOLERANCE
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.models.goal import SMALLEST_UNIT
from freqbench.models.highs.model import HighsModel
from freqbench.models.isolation.parent import run_isolated

from .brackets import OptimumSearch
from .cost_scale import Bracket, CostScaling, common_step
from .names import named_uses

RELATIVE_GAP = 1e-4
ABSOLUTE_GAP = 1e-6
SMALLEST_COST = 1e-6
SMALLEST_OPTIMUM = ABSOLUTE_GAP / RELATIVE_GAP  # below it, the absolute gap is the wider one
LARGEST_COST = 1e15
WIDEST_SPREAD = 1e6  # of the largest cost over the optimum
ROW_SCALE = 128  # constraints hold costs in a unit that makes the optimum about this large
SMALLEST_COEFFICIENT = 1e-8  # in that unit
LIMIT_SLACK = 1e-7  # the share by which the row that cuts off worse plans lies beyond the best
LIMIT_ROW = "optimum_limit"
TRIAL_SECONDS = 3.0


def write_exact(problem: Problem, path: Path, seconds: float) -> list[str]:
    """Write a file that has the optimum of a minimised objective, and return the notes for its head."""
    model = _with_whole_counts(problem)
    goal = model._goal
    costs = [1.0]  # of an objective that only counts
    if goal.weighed:
        costs = sorted({cost for cost in goal.costs if cost})
    search = OptimumSearch(problem, seconds)
    scaling = _choose_scaling(model, costs, search)

    def weight(cost: float) -> float:
        coefficient = min(cost, scaling.cap) / scaling.unit
        return coefficient if coefficient >= SMALLEST_COEFFICIENT else 0

    expression = goal.weighed(weight) if goal.weighed else goal.expression / scaling.unit
    if scaling.limit < math.inf:
        limit = scaling.limit * (1 + LIMIT_SLACK)
        add_limit(model, expression, (limit - goal.offset) / scaling.unit)
    save(model, scaling.unit * expression, path)
    if search.optimum is not None:
        _require_optimum(problem, path, search.optimum)
    return scaling.notes(costs, f"the row {LIMIT_ROW}")


def write_relaxation(problem: Problem, path: Path) -> None:
    """Write a file with every cost as it is, and under `reward` with the first cuts alone."""
    model = _with_whole_counts(problem)
    goal = model._goal
    if goal.weighed:
        save(model, goal.weighed(lambda cost: cost), path)
    else:
        save(model, goal.unit * goal.expression, path)


def _with_whole_counts(problem: Problem) -> HighsModel:
    """The model with integer variables for all that it counts.

    They are whole at the optimum anyway. Left continuous, they lead HiGHS's presolve to cut it off.
    """
    model = HighsModel(problem)
    for variable in getattr(model.native, "near", {}).values():
        variable.domain = pyo.NonNegativeIntegers
    for variable in getattr(model.native, "shortfall", {}).values():
        variable.domain = pyo.Binary
    return model


def _require_optimum(problem: Problem, path: Path, optimum: float) -> None:
    """Try the file for some seconds, and refuse it if HiGHS ends at another value."""
    run = Run(Findings(problem), deadline=CLOCK.now() + TRIAL_SECONDS)
    value = run_isolated(run, "freqbench.models.model_files.trial:solve_by_default", path)
    if value is None:
        return
    absolute_tolerance = 0 if optimum else 1e-9
    if not math.isclose(value, optimum, rel_tol=TOLERANCE, abs_tol=absolute_tolerance):
        outcome = "no optimum" if math.isnan(value) else f"{value:.10g}"
        raise InputError(
            f"under its default settings HiGHS finds {outcome} in the model of {problem.name}, whose optimum is "
            f"{optimum:.10g}. Export to .pb, or give --relaxation for a model whose optimum is only a bound"
        )


def _choose_scaling(model: HighsModel, costs: list[float], search: OptimumSearch) -> CostScaling:
    """A scaling under which the solver can only stop at the optimum or, if that takes long, within its relative gap."""
    if not costs or _highest_count(model) * RELATIVE_GAP < 1:
        return CostScaling(1)
    for bracket in search.quick():
        scaling = _scaling_for_optimum(model, costs, bracket)
        if scaling:
            return scaling
    for bracket in chain([search.latest()], search.slow()):
        if search.infeasible:  # under any costs
            return CostScaling(1, cap=WIDEST_SPREAD)
        scaling = _scaling_for_optimum(model, costs, bracket)
        if scaling is None:
            scaling = _scaling_for_relative_gap(model, costs, bracket)
        if scaling:
            return scaling
    name = model.problem.name
    bound = search.latest().lower
    raise InputError(
        f"a solver might give a false optimum for {name}. Its costs run from {costs[0]:.3g} to "
        f"{costs[-1]:.3g}, and with an optimum that may be as low as {bound:.3g} that is past the "
        f"usual tolerances. Export to .pb, state the costs in a narrower range, or {search.advice()}"
    )


def _highest_count(model: HighsModel) -> float:
    """A value that no plan of the model passes, under the objectives that count channels."""
    objective = model.problem.objective
    cells = model.problem.cells
    if objective == "span":
        return model.channels[-1]
    if objective == "order":
        return len(model.channels)
    if objective == "changes":
        return sum(cell.demand + len(cell.current or ()) for cell in cells)
    if objective == "violations":
        return math.comb(sum(cell.demand for cell in cells), 2)
    return math.inf


def _scaling_for_optimum(model: HighsModel, costs: list[float], bracket: Bracket) -> CostScaling | None:
    """A scaling under which no other value lies within the solver's gap, or every such plan is cut off."""
    least = bracket.least_above_zero(costs, model._goal.offset)
    gap = max(ABSOLUTE_GAP, RELATIVE_GAP * bracket.upper)
    cap = bracket.cap(costs)
    scaling = _scaling_within_tolerances(costs, least, cap)
    uncapped = [cost for cost in costs if cost <= cap]
    if scaling and common_step(uncapped) > 2 * gap:
        return scaling
    relative_width = (bracket.upper - bracket.lower) / least
    if relative_width <= TOLERANCE - 2 * LIMIT_SLACK and cap <= LARGEST_COST:
        unit = _row_unit(least)
        if unit >= SMALLEST_UNIT:
            return CostScaling(unit, cap, limit=bracket.upper)
    return None


def _scaling_for_relative_gap(model: HighsModel, costs: list[float], bracket: Bracket) -> CostScaling | None:
    """A scaling under which tiny costs lose no more than the relative gap does."""
    least = bracket.least_above_zero(costs, model._goal.offset)
    scaling = _scaling_within_tolerances(costs, least, bracket.cap(costs))
    if scaling is None:
        return None
    # Each cost is paid for a pair of two cells' transceivers, or for one step of a cell's blocking.
    demands = [cell.demand for cell in model.problem.cells]
    most_times = max(1, *demands) ** 2

    def most_paid_below(threshold: float) -> float:
        return sum(cost for cost in model._goal.costs if cost < threshold) * most_times

    dropped = most_paid_below(SMALLEST_COEFFICIENT * scaling.unit)
    overlooked = most_paid_below(SMALLEST_COST)
    is_safe = dropped <= TOLERANCE * least and overlooked <= RELATIVE_GAP * least
    return scaling if is_safe else None


def _scaling_within_tolerances(costs: list[float], least_value: float, cap: float) -> CostScaling | None:
    """A scaling for an optimum that is not tiny, and beside which no cost is huge. It has the cap only if needed."""
    highest_allowed = min(WIDEST_SPREAD * least_value, LARGEST_COST)
    if least_value < SMALLEST_OPTIMUM or min(costs[-1], cap) > highest_allowed:
        return None
    needs_cap = costs[-1] > highest_allowed
    return CostScaling(_row_unit(least_value), cap if needs_cap else math.inf)


def _row_unit(least_value: float) -> float:
    """The unit of costs in constraints. It is a power of two, so that the objective's costs keep every digit."""
    _, exponent = math.frexp(least_value)
    return math.ldexp(1, exponent - round(math.log2(ROW_SCALE)))


def add_limit(model: HighsModel, expression: Any, limit: float) -> None:
    """Cut off the solutions in which the expression is above the limit."""
    if not pyo.is_constant(expression):
        model.native.add_component(LIMIT_ROW, pyo.Constraint(expr=expression <= limit))


def save(model: HighsModel, cost: Any, path: Path) -> None:
    """Write the model. `cost` is what it minimises, in the problem's units and less the goal's offset."""
    native = model.native
    is_mps = path.suffix == ".mps"
    # MPS has no sense that all solvers read: CBC ignores OBJSENSE, and GLPK refuses it.
    sign = 1 if is_mps else objective_of(model.problem).sign
    native.one = pyo.Var(bounds=(1, 1))  # the formats disagree on constants in an objective
    constant = model._goal.offset * native.one
    native.objective.set_value(sign * (constant + cost))
    native.objective.set_sense(pyo.minimize if sign > 0 else pyo.maximize)
    io_options: dict[str, Any] = {"labeler": _labeler(model)}
    if is_mps:
        io_options["skip_objective_sense"] = True
    native.write(str(path), io_options=io_options)


def _labeler(model: HighsModel) -> Callable[[Any], str]:
    """The function that names each variable and row in the file. All but `uses` and the limit get serial numbers."""
    names = {id(variable): name for variable, name in named_uses(model.problem, model.uses)}
    if hasattr(model.native, LIMIT_ROW):
        names[id(model.native.component(LIMIT_ROW))] = LIMIT_ROW
    serial = count(1)

    def label(component: Any) -> str:
        prefix = "x" if component.ctype is pyo.Var else "r"
        return names.setdefault(id(component), f"{prefix}{next(serial)}")

    return label
