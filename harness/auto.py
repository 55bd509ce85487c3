"""`auto`: `best` beside the bounds and then an exact model, each telling the other what it finds."""

from collections.abc import Callable
from functools import partial

from freqbench.instances.derived.network import has_link_rules, network
from freqbench.instances.derived.spectrum import opening_plan
from freqbench.instances.objectives import OBJECTIVES
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Evidence, Findings
from freqbench.instances.runtime.method import Method, Run, side_by_side
from freqbench.models.backends import CPSAT, HIGHS, TOULBAR2
from freqbench.models.bounds.registry import LINEAR, QUICK, SEARCHED, Bound, Outcome, prove_bounds
from freqbench.models.brute import BRUTE, has_few_plans
from freqbench.models.isolation.running import run_isolated
from freqbench.models.size import model_terms

# A model that takes much of the time limit to build and presolve is not worth a worker.
TERMS_PER_SECOND = 100_000
# Their exact models start from their own linear bounds. HiGHS is the faster there, and a first plan matters little.
TRAFFIC = ("blocking", "changes", "reward")
# Under costs, up to so many transceivers the exact model needs no help, and past so many it has no chance.
FEW_TRANSCEIVERS, MANY_TRANSCEIVERS = 30, 100
HEAD_START_SECONDS = 0.25
EXPLAINING_SECONDS = 20.0
# The time for the linear and the searched bounds, by whether only a bound is wanted and whether a model follows.
_SHARES = {(False, True): (0.12, 0.12), (False, False): (0.3, 0.3), (True, True): (0.5, 0.12), (True, False): (1, 1)}


def _search(run: Run) -> None:
    if run.over():
        return
    from freqbench.heuristics.best.choice import BEST  # Numba loads only if the bounds leave something to do

    if BEST.refusal(run.problem) is None:
        BEST.run(run, None)


def _exact_method(problem: Problem, seconds: float) -> Method | None:
    if problem.objective in TRAFFIC:
        return None if HIGHS.refusal(problem) else HIGHS
    if problem.objective == "interference" and has_link_rules(problem) and not TOULBAR2.refusal(problem):
        return TOULBAR2
    affordable = model_terms(problem) <= TERMS_PER_SECOND * max(seconds, 1)
    if affordable and not CPSAT.refusal(problem):
        return CPSAT
    return TOULBAR2 if affordable and not TOULBAR2.refusal(problem) else None


def _prove(log: list[Outcome] | None, run: Run) -> None:
    """The dearer bounds, and then the exact model. With a log, the bound is all that the user wants."""
    problem, size, only_bounds = run.problem, sum(network(run.problem).demand), log is not None
    hopeless = problem.objective not in ("span", "order", *TRAFFIC) and size > MANY_TRANSCEIVERS and run.findings.plan
    exact = None if hopeless else _exact_method(problem, run.seconds_left())
    if only_bounds or exact is None or (problem.objective not in TRAFFIC and size > FEW_TRANSCEIVERS):
        for bounds, share in zip((LINEAR, SEARCHED), _SHARES[only_bounds, exact is not None]):
            prove_bounds(run.part(seconds=run.seconds_left() * share), bounds, log)
    if exact is not None:
        whole = Bound(exact.name, OBJECTIVES, lambda part: exact.run(part, exact.options()), 1, builds_on_others=True)
        prove_bounds(run, [whole], log) if only_bounds else whole.prove(run)
    if not only_bounds and not run.interrupted() and has_few_plans(run.findings):  # a solver's tolerance left a gap
        BRUTE.run(run, BRUTE.options())


def _then_search(first: Callable[[Run], None], run: Run) -> None:
    first(run)
    _search(run.part(seed=run.seed + 2, open_ended=False))


def close_gap(run: Run, log: list[Outcome] | None = None) -> None:
    """`log` asks for every bound that applies, and gets what each of them reached."""
    total = run.seconds_left()
    prove_bounds(run.part(seconds=total / 4), QUICK, log)
    if not run.findings.infeasible and (plan := opening_plan(run.problem)):
        run.findings.offer(plan)
    alone = run.workers == 1 and run.problem.objective not in TRAFFIC
    _search(run.part(seconds=total / 4 if alone else min(total / 10, HEAD_START_SECONDS), open_ended=True))
    if not run.interrupted():
        searchers = run.workers // 2
        search = run.part(seed=run.seed + 1, workers=searchers, open_ended=False)

        def prove(part: Run) -> None:
            _prove(log, part)
            search.stop.set()

        prover = partial(_then_search, partial(_prove, None)) if log is None else prove
        side_by_side((prover, run.part(workers=run.workers - searchers)), *([(_search, search)] if searchers else []))
    if run.findings.infeasible and run.findings.evidence is None:
        _explain(run)


def _explain(run: Run) -> None:
    """A run of its own, since the refutation has ended this one."""
    own = Run(Findings(run.problem), run.seed, run.workers, run.deadline, stop=run.stop)
    if words := run_isolated(
        own.part(seconds=min(EXPLAINING_SECONDS, 0.9 * run.seconds_left())), "freqbench.models.conflicts:explain"
    ):
        run.findings.refute(run.findings.proof or "", Evidence(words))


AUTO = Method(
    "auto",
    "Bounds, best and an exact model together; the default",
    tuple(OBJECTIVES),
    lambda run, _: close_gap(run),
    exact=True,
    confirms=True,
)
