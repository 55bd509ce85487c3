"""`fewest_carriers`: how much spectrum keeps the blocking under a target, with and without reconfiguration."""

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


@dataclass(frozen=True)
class CarrierCount:
    """`plan` meets the target on `carriers` carriers, and no plan does on fewer than `bound`.

    `assurance` says what that bound rests on.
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
    """`worst_case` is one fixed plan, made for each cell's highest load, as Tzifa et al. plan it.

    Blocking is a mean over all traffic, so that plan may still miss the target under one of the load vectors.
    `worst_case_peak` is its highest blocking under any of them.
    """

    target: float
    each: tuple[CarrierCount, ...]
    worst_case: CarrierCount | None
    worst_case_peak: float | None = None

    @property
    def reconfigured(self) -> CarrierCount | None:
        """With a new plan for each load vector, the most demanding one decides."""
        if self.worst_case is None:
            return None
        hardest = max(self.each, key=lambda need: (need.carriers is None, need.carriers or 0))
        highest = max(self.each, key=lambda need: need.bound)
        return replace(hardest, loads="with reconfiguration", bound=highest.bound, assurance=highest.assurance)

    def to_dict(self) -> dict[str, Any]:
        totals = {"reconfigured": self.reconfigured, "worst_case": self.worst_case}
        each = [need.to_dict() for need in self.each]
        figures = {"target": self.target, "each": each, "worst_case_peak": self.worst_case_peak}
        return figures | {key: need and need.to_dict() for key, need in totals.items()}

    def __rich__(self) -> Any:
        from rich.console import Group

        needs = [*self.each, *filter(None, [self.reconfigured, self.worst_case] if len(self.each) > 1 else [])]
        rows = [
            [
                need.loads,
                number(need.carriers),
                f"proved, {need.assurance}" if need.proved else f"{need.bound} or more",
                number(need.blocking),
            ]
            for need in needs
        ]
        table = plain_table([f"Loads, for blocking <= {self.target:g}", "Carriers", "Fewest", "Blocking"], rows)
        miss = f"The worst-case plan misses the target under one of these loads, at {number(self.worst_case_peak)}."
        return Group(table, miss) if (self.worst_case_peak or 0) > self.target else table


class _TargetFindings(Findings):
    """Findings that are complete once they say which side of the target the optimum lies on."""

    def __init__(self, problem: Problem, target: float) -> None:
        super().__init__(problem)
        self.target = target

    @property
    def closed(self) -> bool:
        return super().closed or (self.value or 2) <= self.target or (self.bound or 0) > self.target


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
    series, limits = under_loads(as_problem(network), loads), Limits.checked(time_limit, None, seed, workers)
    target, choice = validated(Annotated[float, Field(gt=0, le=1)], target, "target"), choose(method)
    for cell in (cell for cell in series[0].cells if cell.fixed):
        raise InputError(f"{series[0].name}: carriers are counted from 1, so cell {cell.id} cannot be fixed on some")
    worst = worst_case_of(series)
    needs: list[CarrierCount] = []
    try:
        for loaded in [*series, worst] if len(series) > 1 else series:
            needs.append(_bisect(loaded, target, choice, limits, needs[-1].carriers or 8 if needs else 8))
    except KeyboardInterrupt:
        raise Interrupted(CarrierReport(target, tuple(needs[: len(series)]), None)) from None
    fixed, peak = replace(needs[-1], loads=worst.name), None
    if fixed.plan is not None:
        peak = peak_blocking(series, fixed.carriers or 1, fixed.plan)
    return CarrierReport(target, tuple(needs[: len(series)]), fixed, peak)


def worst_case_of(series: Sequence[Problem]) -> Problem:
    peaks = [max(cell.load or 0 for cell in same) for same in zip(*(loaded.cells for loaded in series))]
    cells = [replace(cell, load=peak) for cell, peak in zip(series[0].cells, peaks)]
    return series[0].replace(cells=cells, name="worst-case planning")


def peak_blocking(series: Sequence[Problem], carriers: int, plan: Plan) -> float:
    return max(check(loaded.replace(channels=carriers), plan).value or 0 for loaded in series)


def _bisect(loaded: Problem, target: float, choice: Choice, limits: Limits, guess: int) -> CarrierCount:
    empty: Plan = {cell.id: [] for cell in loaded.cells}
    if (unserved := check(loaded, empty).value or 0) <= target:
        return CarrierCount(loaded.name, 0, 0, unserved, empty)
    need, failed, trial = CarrierCount(loaded.name, None, 1, None, None), 0, guess
    while failed + 1 < (need.carriers or MOST_CARRIERS + 1):
        result = run_method(choice, _TargetFindings(loaded.replace(channels=trial), target), limits)
        if result.value is not None and result.value <= target:
            need = replace(need, carriers=trial, blocking=result.value, plan=result.plan)
        else:
            failed = trial
            need = replace(need, bound=trial + 1, assurance=result.assurance) if (result.bound or 0) > target else need
        trial = (failed + need.carriers) // 2 if need.carriers else min(trial + trial // 2 + 1, MOST_CARRIERS)
    return need
