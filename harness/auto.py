"""`auto`: bounds, then `best`, then an exact model beside `best`, until the gap closes."""

from ..instances.method import Method, Run, side_by_side
from ..instances.objectives import OBJECTIVES
from ..instances.spectrum import first_fit
from ..models.backends import CPSAT
from ..models.size import model_terms
from ..models.bounds import prove_bounds

# A model that takes much of the time limit to build and presolve is not worth a worker.
TERMS_PER_SECOND = 100_000


def _search(run: Run) -> None:
    if run.over():
        return
    from ..heuristics.best import BEST  # Numba loads only if the bounds leave something to do

    if BEST.refusal(run.problem) is None:
        BEST.run(run, None)


def _run(run: Run, _: object) -> None:
    problem, total = run.problem, run.seconds_left()
    if plan := first_fit(problem):
        run.findings.offer(plan)
    prove_bounds(run.part(seconds=total / 4))
    exact = CPSAT.refusal(problem) is None and model_terms(problem) <= TERMS_PER_SECOND * max(total, 1)
    if not exact:
        return _search(run.part(open_ended=False))
    _search(run.part(seconds=total / (3 if run.workers == 1 else 10), open_ended=True))
    if run.interrupted():
        return
    searchers = min(run.workers // 2, 2)
    search = run.part(seed=run.seed + 1, workers=searchers, open_ended=False)
    jobs = [(lambda part: CPSAT.run(part, None), run.part(workers=run.workers - searchers))]
    side_by_side(*jobs, *([(_search, search)] if searchers else []))


AUTO = Method("auto", "Bounds, best and an exact model together; the default", tuple(OBJECTIVES), _run, exact=True)
