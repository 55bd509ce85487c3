"""A second proof, by an independent method, of an optimum or an infeasibility that rests on one solver.

The second method is told the best plan and nothing else. If it finds a better one, that is a `Contradiction`.
"""

import logging
from collections.abc import Callable, Iterator
from functools import partial

from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method, Run
from freqbench.models.bounds.registry import QUICK, prove_bounds
from freqbench.models.brute import BRUTE, has_few_plans
from freqbench.models.channelwise.method import CHANNELWISE
from freqbench.models.cpsat.method import CPSAT
from freqbench.models.highs.method import HIGHS
from freqbench.models.isolation.parent import run_isolated
from freqbench.models.sat.method import SAT
from freqbench.models.size import assignment_obstacle, model_terms
from freqbench.models.toulbar2.method import TOULBAR2

from .assurance import rests_on

# What counts as cheap: the time to start another solver, and a share of what the first proof took.
CHEAP_SECONDS, CHEAP_SHARE = 1.5, 0.1
MOST_CHEAP_TERMS = 20_000  # of an assignment model

# Those with formulations of their own for traffic must offer `solving:solve_assignment` too.
BACK_ENDS = (CHANNELWISE, TOULBAR2, SAT, CPSAT, HIGHS)
# The solvers behind the proofs that do not bear their name.
_BEHIND = {
    "hard core": ("cpsat",),
    "set covering": ("cpsat",),
    "sum of parts": ("cpsat", "toulbar2"),
    "appsi_highs": ("highs",),
}
# Both back ends start from these, so only an assignment model is independent of them.
_SHARED = ("pattern bound", "sharing bound")


def confirm_proof(run: Run, elapsed: float, thorough: bool) -> None:
    """If `thorough`, with all the time that is left. A success is noted in the run's findings."""
    first = run.findings
    if not (first.infeasible or first.reaches(first.bound)) or not _rests_on_one_solver(first):
        return
    # A run of its own, since the proof has ended this one.
    own = Run(Findings(run.problem), run.seed, run.workers, run.deadline, stop=run.stop)
    if thorough:
        prove_bounds(own.part(seconds=own.seconds_left() / 10, findings=(second := with_plan(first))), QUICK)
        if second.closed:
            return first.certify(second)
    own = own.part(seconds=own.seconds_left() if thorough else CHEAP_SECONDS + CHEAP_SHARE * elapsed)
    methods = list(_independent(first, thorough))
    for place, (name, prove) in enumerate(methods, 1):
        share = 2 / 3 if thorough and place < len(methods) else 1
        if own.interrupted():
            break
        prove(own.part(seconds=own.seconds_left() * share, findings=(second := with_plan(first))))
        if second.closed and second.proof == name:
            first.confirmed_by = name
            return
    if thorough and not run.stop.is_set():
        why = "in the time left" if methods else "as no other solver takes this problem"
        logging.getLogger("freqbench").warning(
            "%s: the proof by %s is not confirmed %s", run.problem.name, first.proof, why
        )


def _rests_on_one_solver(known: Findings) -> bool:
    if known.trivially_optimal:
        return False
    return rests_on(known.proof, known.evidence and known.evidence.words) == "one solver"


def with_plan(first: Findings) -> Findings:
    """Findings for a second proof. Each better plan goes to the first, which raises if that beats its bound."""

    def compare(second: Findings) -> None:
        if second.plan is None or second.value is None:
            return
        if first.value is None or first.objective.better(second.value, first.value):
            first.offer(second.plan)

    second = Findings(first.problem)
    second.adopt(first.confirm(), bound=False)
    second.on_change = compare
    return second


def _independent(first: Findings, thorough: bool) -> Iterator[tuple[str, Callable[[Run], object]]]:
    """The likeliest to succeed first."""
    problem, used = first.problem, _BEHIND.get(first.proof or "", (first.proof,))
    if "brute" not in used and has_few_plans(first):
        yield "brute", partial(_by, BRUTE)
    small = assignment_obstacle(problem) is None and (thorough or model_terms(problem) <= MOST_CHEAP_TERMS)
    own_formulation = problem.objective in ("blocking", "changes", "reward")
    for method in (each for each in BACK_ENDS if each.name not in used and not each.refusal(problem)):
        if method is SAT and not (first.infeasible or problem.objective in ("span", "order")):
            continue
        if first.proof not in _SHARED and (thorough or small or own_formulation):
            yield method.name, partial(_by, method)
        if own_formulation and small:
            yield method.name, partial(run_isolated, target=f"freqbench.models.{method.name}.solving:solve_assignment")


def _by(method: Method, run: Run) -> None:
    method.run(run, method.options())
