"""`compare_access`: Kamal et al.'s fixed against dynamic spectrum access."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from freqbench.harness.engine.attempt import run_method
from freqbench.harness.engine.limits import Limits
from freqbench.harness.engine.results import Interrupted, Result
from freqbench.harness.plugins.lookup import choose
from freqbench.harness.text_tables import Tabular, plain_table
from freqbench.instances.checking.plans import check
from freqbench.instances.display import number
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.generators import kamal
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings


@dataclass(frozen=True)
class AccessState:
    """One state of the network, under both kinds of access.

    `fixed` is what the first state's plan earns in this state, and None if it is not valid here.
    """

    fixed: float | None
    dynamic: Result


@dataclass(frozen=True)
class AccessReport(Tabular):
    states: tuple[AccessState, ...]

    def to_dict(self) -> dict[str, Any]:
        states = [
            {
                "instance": state.dynamic.instance,
                "fixed": state.fixed,
                "dynamic": state.dynamic.to_dict(),
            }
            for state in self.states
        ]
        return {"states": states}

    def __rich__(self) -> Any:
        rows = []
        for state in self.states:
            dynamic = state.dynamic
            status: str = dynamic.status
            if dynamic.assurance:
                status += f", {dynamic.assurance}"
            row = [
                dynamic.instance,
                number(state.fixed),
                number(dynamic.value),
                number(dynamic.details.get("blocks")),
                status,
            ]
            rows.append(row)
        return plain_table(["Users", "Fixed reward", "Dynamic reward", "Blocks", "Dynamic plan is"], rows)


def compare_access(
    states: Iterable[Problem | PathLike] | None = None,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> AccessReport:
    """Compare fixed and dynamic spectrum access, as Kamal et al. do.

    Fixed access keeps the plan made for the first state. Dynamic access solves each state, from the last plan.

    Args:
        states: One network under changing users: problems, files or built-in names with the same cells. By default the
            paper's Table I, from even traffic up.
        method: As in `solve`.
        time_limit: Wall seconds for each solve; 60 by default.
        iterations: The iteration limit of each search.
        seed: The random seed.
        workers: The number of threads; by default one a core, up to 16, and 1 if `iterations` is given.

    Returns:
        `states`, each with the `fixed` plan's reward and the `dynamic` result.

    Raises:
        InputError: An argument cannot be used, the cells differ, or the method does not take a state.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the finished states.
    """
    if states is None:
        states = [kamal.name_of(row) for row in reversed(kamal.TABLE_1)]
    problems = [as_problem(source, "reward") for source in states]
    choice = choose(method)
    limits = Limits.checked(time_limit, iterations, seed, workers)
    for problem in problems:
        if _cell_ids(problem) != _cell_ids(problems[0]):
            raise InputError(f"{problem.name} and {problems[0].name} are not the same network: their cells differ")
        choice.require_fit(problem)
    finished: list[AccessState] = []
    try:
        for problem in problems:
            start = finished[-1].dynamic.plan if finished else None
            if not start or not check(problem, start).valid:
                start = None
            result = run_method(choice, Findings(problem), limits, start)
            fixed_plan = finished[0].dynamic.plan if finished else result.plan
            fixed_reward = check(problem, fixed_plan).value if fixed_plan else None
            finished.append(AccessState(fixed_reward, result))
    except KeyboardInterrupt:
        raise Interrupted(AccessReport(tuple(finished))) from None
    return AccessReport(tuple(finished))


def _cell_ids(problem: Problem) -> set[str]:
    return {cell.id for cell in problem.cells}
