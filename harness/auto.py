"""`auto`: bounds, then `best`, then an exact model beside `best`, until the gap closes."""

from ..instances.method import Method, Run, side_by_side
from ..instances.network import has_link_rules
from ..instances.objectives import OBJECTIVES
from ..instances.problem import Problem
from ..instances.spectrum import opening_plan
from ..models.backends import CPSAT, HIGHS, TOULBAR2
from ..models.bounds import prove_bounds
from ..models.size import model_terms

# A model that takes much of the time limit to build and presolve is not worth a worker.
TERMS_PER_SECOND = 100_000
# Their models rest on tight linear programs, where HiGHS is the faster and a first plan matters little.
LINEAR = ("blocking", "changes", "reward")


def _search(run: Run) -> None:
    if run.over():
        return
    from ..heuristics.best import BEST  # Numba loads only if the bounds leave something to do

    if BEST.refusal(run.problem) is None:
        BEST.run(run, None)


def _exact_method(problem: Problem, seconds: float) -> Method | None:
    if problem.objective in LINEAR:
        return None if HIGHS.refusal(problem) else HIGHS
    if problem.objective == "interference" and has_link_rules(problem) and not TOULBAR2.refusal(problem):
        return TOULBAR2
    affordable = model_terms(problem) <= TERMS_PER_SECOND * max(seconds, 1)
    if affordable and not CPSAT.refusal(problem):
        return CPSAT
    return TOULBAR2 if affordable and not TOULBAR2.refusal(problem) else None


def _run(run: Run, _: object) -> None:
    problem, total = run.problem, run.seconds_left()
    if plan := opening_plan(problem):
        run.findings.offer(plan)
    prove_bounds(run.part(seconds=total / 4))
    if (exact := _exact_method(problem, total)) is None:
        return _search(run.part(open_ended=False))
    alone = min(total / 10, 0.5) if problem.objective in LINEAR else total / (3 if run.workers == 1 else 10)
    _search(run.part(seconds=alone, open_ended=True))
    if run.interrupted():
        return
    searchers = min(run.workers // 2, 2)
    search = run.part(seed=run.seed + 1, workers=searchers, open_ended=False)
    jobs = [(lambda part: exact.run(part, None), run.part(workers=run.workers - searchers))]
    side_by_side(*jobs, *([(_search, search)] if searchers else []))
    if not searchers:  # the model may have ended with a bound alone
        _search(run.part(seed=run.seed + 1, open_ended=False))


AUTO = Method("auto", "Bounds, best and an exact model together; the default", tuple(OBJECTIVES), _run, exact=True)
