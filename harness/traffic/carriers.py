"""`fewest_carriers`: how much spectrum keeps the blocking under a target, with and without reconfiguration."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from pydantic import Field

from freqbench.harness.engine.attempt import run_method
from freqbench.harness.engine.limits import Limits
from freqbench.harness.engine.registry import Choice
from freqbench.harness.engine.results import Interrupted
from freqbench.harness.plugins.lookup import choose
from freqbench.harness.text_tables import Tabular, plain_table
from freqbench.instances.checking.plans import check
from freqbench.instances.display import number
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike
from freqbench.instances.formats.loads import Loads, under_loads
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.validation import validated
from freqbench.instances.runtime.evidence import Assurance
from freqbench.instances.runtime.findings import Findings

MOST_CARRIERS = 4096
FIRST_GUESS = 8  # of a number of carriers

BlockingTarget = Annotated[float, Field(gt=0, le=1)]


@dataclass(frozen=True)
class CarrierCount:
    """The carriers that some loads need.

    `plan` meets the target on `carriers` carriers, and no plan does on fewer than `bound`. `assurance` says what that
    bound rests on.
    """

    loads: str
    carriers: int | None
    bound: int
    blocking: float | None
    plan: Plan | None
    assurance: Assurance | None = "certificate"  # of no carrier at all, the checker alone decides

    @property
    def proved(self) -> bool:
        return self.carriers == self.bound

    def to_dict(self) -> dict[str, Any]:
        return {"proved": self.proved} | vars(self)


@dataclass(frozen=True)
class CarrierReport(Tabular):
    """The carriers that `each` load vector needs, and those that one plan for all of them needs.

    `worst_case` is that fixed plan, made for each cell's highest load, as Tzifa et al. plan it. Blocking is a mean
    over all traffic, so it may still miss the target under one of the load vectors. `worst_case_peak` is its highest
    blocking under any of them.
    """

    target: float
    each: tuple[CarrierCount, ...]
    worst_case: CarrierCount | None
    worst_case_peak: float | None = None

    @property
    def reconfigured(self) -> CarrierCount | None:
        """The count with a new plan for each load vector, which the most demanding one decides."""
        if self.worst_case is None:
            return None
        hardest = max(self.each, key=lambda need: math.inf if need.carriers is None else need.carriers)
        best_bounded = max(self.each, key=lambda need: need.bound)
        return replace(
            hardest,
            loads="with reconfiguration",
            bound=best_bounded.bound,
            assurance=best_bounded.assurance,
        )

    def to_dict(self) -> dict[str, Any]:
        reconfigured = self.reconfigured
        return {
            "target": self.target,
            "each": [need.to_dict() for need in self.each],
            "worst_case_peak": self.worst_case_peak,
            "reconfigured": reconfigured.to_dict() if reconfigured else None,
            "worst_case": self.worst_case.to_dict() if self.worst_case else None,
        }

    def __rich__(self) -> Any:
        from rich.console import Group

        needs = list(self.each)
        if len(needs) > 1:
            needs.extend(filter(None, [self.reconfigured, self.worst_case]))
        rows = []
        for need in needs:
            fewest = f"proved, {need.assurance}" if need.proved else f"{need.bound} or more"
            rows.append([need.loads, number(need.carriers), fewest, number(need.blocking)])
        table = plain_table([f"Loads, for blocking <= {self.target:g}", "Carriers", "Fewest", "Blocking"], rows)
        peak = self.worst_case_peak or 0
        if peak <= self.target:
            return table
        return Group(table, f"The worst-case plan misses the target under one of these loads, at {number(peak)}.")


class _TargetFindings(Findings):
    """Findings that are complete once they say which side of the target the optimum lies on."""

    def __init__(self, problem: Problem, target: float) -> None:
        super().__init__(problem)
        self.target = target

    @property
    def closed(self) -> bool:
        if super().closed:
            return True
        is_met = (self.value or math.inf) <= self.target
        is_out_of_reach = (self.bound or 0) > self.target
        return is_met or is_out_of_reach


def fewest_carriers(
    network: Problem | PathLike,
    loads: Loads | Iterable[Loads] | None = None,
    *,
    target: float = 0.02,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> CarrierReport:
    """Find the fewest carriers, numbered from 1, that keep the blocking within a target.

    Args:
        network: A `Problem`, a file or folder, or a built-in name.
        loads: One or more of: a mapping from cell id to Erlang, a loads file or table, an instance on the same cells.
            By default the network's own.
        target: The highest blocking, as a share of the calls.
        method: As in `solve`.
        time_limit: Wall seconds for each solve of a bisection; 60 by default.
        seed: The random seed.
        workers: The number of threads; by default one a core, up to 16.

    Returns:
        The count for `each` load vector, for all of them if the plan is `reconfigured`, and for one plan made for the
        `worst_case`.

    Raises:
        InputError: An argument cannot be used, or the method does not take the problem.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the finished counts.
    """
    series = under_loads(as_problem(network), loads)
    limits = Limits.checked(time_limit, None, seed, workers)
    target = validated(BlockingTarget, target, "target")
    choice = choose(method)
    _require_no_fixed_cell(series[0])
    worst_case = worst_case_of(series)
    needs: list[CarrierCount] = []
    guess = FIRST_GUESS
    try:
        for loaded in series:
            needs.append(_bisect(loaded, target, choice, limits, guess))
            guess = needs[-1].carriers or FIRST_GUESS
        if len(series) > 1:
            worst_need = _bisect(worst_case, target, choice, limits, guess)
        else:
            worst_need = replace(needs[0], loads=worst_case.name)
    except KeyboardInterrupt:
        raise Interrupted(CarrierReport(target, tuple(needs), None)) from None
    peak = None
    if worst_need.plan is not None:
        peak = peak_blocking(series, worst_need.carriers or 1, worst_need.plan)
    return CarrierReport(target, tuple(needs), worst_need, peak)


def _require_no_fixed_cell(problem: Problem) -> None:
    for cell in problem.cells:
        if cell.fixed:
            raise InputError(f"{problem.name}: carriers are counted from 1, so cell {cell.id} cannot be fixed on some")


def worst_case_of(series: Sequence[Problem]) -> Problem:
    """The network in which each cell has its highest load of the series."""
    cells = []
    for place, cell in enumerate(series[0].cells):
        highest_load = max(loaded.cells[place].load or 0 for loaded in series)
        cells.append(replace(cell, load=highest_load))
    return series[0].replace(cells=cells, name="worst-case planning")


def peak_blocking(series: Sequence[Problem], carriers: int, plan: Plan) -> float:
    """The plan's highest blocking under any load vector of the series."""
    problems = (loaded.replace(channels=carriers) for loaded in series)
    return max(check(problem, plan).value or 0 for problem in problems)


def _bisect(
    loaded: Problem,
    target: float,
    choice: Choice,
    limits: Limits,
    guess: int,
) -> CarrierCount:
    """The fewest carriers on which the method meets the target. The guess grows by half until it does."""
    empty_plan: Plan = {cell.id: [] for cell in loaded.cells}
    blocking_with_none = check(loaded, empty_plan).value or 0
    if blocking_with_none <= target:
        return CarrierCount(loaded.name, carriers=0, bound=0, blocking=blocking_with_none, plan=empty_plan)
    need = CarrierCount(loaded.name, carriers=None, bound=1, blocking=None, plan=None)
    most_failed = 0
    trial = guess
    while most_failed + 1 < (need.carriers or MOST_CARRIERS + 1):
        findings = _TargetFindings(loaded.replace(channels=trial), target)
        result = run_method(choice, findings, limits)
        if result.value is not None and result.value <= target:
            need = replace(need, carriers=trial, blocking=result.value, plan=result.plan)
        else:
            most_failed = trial
            if (result.bound or 0) > target:
                need = replace(need, bound=trial + 1, assurance=result.assurance)
        larger_guess = min(trial + trial // 2 + 1, MOST_CARRIERS)
        trial = (most_failed + need.carriers) // 2 if need.carriers else larger_guess
    return need
