"""`compare_busy_hour`: planning for the second busy hour against planning for every period (Mabed et al., 8.2)."""

from dataclasses import dataclass
from typing import Any

from freqbench.harness.engine.attempt import run_method
from freqbench.harness.engine.limits import Limits
from freqbench.harness.engine.results import Interrupted, Result
from freqbench.harness.plugins.lookup import choose
from freqbench.harness.text_tables import Tabular, plain_table
from freqbench.instances.checking.plans import check
from freqbench.instances.checking.verdicts import Verdict
from freqbench.instances.derived.busy_hour import second_busy_hour
from freqbench.instances.display import number
from freqbench.instances.files import PathLike
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings

CRITERIA = ("F1", "F2", "F3")


@dataclass(frozen=True)
class Planning:
    """The plan that one model of the traffic gives.

    `result` is the solve under this model, and `verdict` its plan's `robust` score over all periods.
    """

    model: str
    result: Result
    verdict: Verdict | None

    def scores(self) -> dict[str, Any]:
        """The three criteria and `robust`. They are None if there is no plan."""
        if self.verdict is None:
            return dict.fromkeys([*CRITERIA, "robust"])
        scores = {criterion: self.verdict.details.get(criterion) for criterion in CRITERIA}
        return scores | {"robust": self.verdict.value}

    def to_dict(self) -> dict[str, Any]:
        return {"model": self.model, **self.scores(), "result": self.result.to_dict()}


@dataclass(frozen=True)
class BusyHourReport(Tabular):
    plans: tuple[Planning, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"plans": [planning.to_dict() for planning in self.plans]}

    def __rich__(self) -> Any:
        rows = []
        for planning in self.plans:
            scores = map(number, planning.scores().values())
            rows.append([planning.model, *scores])
        return plain_table(["Planned for", "Total (F1)", "Worst period (F2)", "Worst station (F3)", "Robust"], rows)


def compare_busy_hour(
    network: Problem | PathLike,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> BusyHourReport:
    """Plan for the second busy hour and for every period, and score both plans over all periods.

    Args:
        network: A `Problem`, a file or folder, or a built-in name. Its interference varies by period.
        method: As in `solve`.
        time_limit: Wall seconds for each solve; 60 by default.
        iterations: The iteration limit of each search.
        seed: The random seed.
        workers: The number of threads; by default one a core, up to 16, and 1 if `iterations` is given.

    Returns:
        `plans`, each with its `result` and its `verdict` under `robust`.

    Raises:
        InputError: An argument cannot be used, the network has no interference, or the method does not take it.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the plans so far.
    """
    problem = as_problem(network, "robust")
    choice = choose(method)
    limits = Limits.checked(time_limit, iterations, seed, workers)
    models = {"second busy hour": second_busy_hour(problem), "every period": problem}
    plans: list[Planning] = []

    def add(model: str, result: Result) -> None:
        verdict = None if result.plan is None else check(problem, result.plan)
        plans.append(Planning(model, result, verdict))

    for model, modelled_problem in models.items():
        try:
            add(model, run_method(choice, Findings(modelled_problem), limits))
        except Interrupted as interruption:
            add(model, interruption.result)
            raise Interrupted(BusyHourReport(tuple(plans))) from None
    return BusyHourReport(tuple(plans))
