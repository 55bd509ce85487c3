"""A second proof, by an independent method, of an optimum or an infeasibility that rests on one solver.

The second method is told the best plan and nothing else. If it finds a better one, that is a `Contradiction`.
"""

import logging
from collections.abc import Callable, Iterator
from functools import partial

from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.subproblems import after_the_proof
from freqbench.models.bounds.registry import QUICK, prove_bounds
from freqbench.models.brute import BRUTE, has_few_plans
from freqbench.models.channelwise.method import CHANNELWISE
from freqbench.models.cpsat.method import CPSAT
from freqbench.models.highs.method import HIGHS
from freqbench.models.isolation.parent import run_isolated
from freqbench.models.sat.method import SAT
from freqbench.models.size import assignment_obstacle, model_terms
from freqbench.models.toulbar2.method import TOULBAR2

# What counts as cheap: the time to start another solver, and a share of what the first proof took.
CHEAP_SECONDS = 1.5
CHEAP_SHARE = 0.1
MOST_CHEAP_TERMS = 20_000  # of an assignment model

BACK_ENDS = (CHANNELWISE, TOULBAR2, SAT, CPSAT, HIGHS)
# Under `blocking`, `changes` and `reward` these start from a formulation that they share. This is their other one.
_ASSIGNMENT_MODELS = {
    "cpsat": "freqbench.models.cpsat.entry_points:solve_assignment",
    "highs": "freqbench.models.highs.entry_points:solve_assignment",
}
# The solvers behind the proofs that do not bear their name.
_BEHIND = {
    "hard core": ("cpsat",),
    "kept channels": ("cpsat",),
    "set covering": ("cpsat",),
    "sum of parts": ("cpsat", "toulbar2"),
    "appsi_highs": ("highs",),
}
# Both back ends start from these, so only an assignment model is independent of them.
_SHARED = ("pattern bound", "sharing bound")


def confirm_proof(run: Run, elapsed: float, thorough: bool) -> None:
    """Seek a second proof, and note a success in the run's findings.

    If `thorough`, it takes all the time that is left. Otherwise it takes a little, by the `elapsed` seconds.
    """
    first = run.findings
    if not first.closed or first.trivially_optimal or first.assurance != "one solver":
        return
    follow_up = after_the_proof(run)
    if thorough:
        second = with_plan(first)
        seconds = follow_up.seconds_left() / 10
        prove_bounds(follow_up.part(seconds=seconds, findings=second), QUICK)
        if second.closed:
            first.certify(second)
            return
    else:
        follow_up = follow_up.part(seconds=CHEAP_SECONDS + CHEAP_SHARE * elapsed)
    provers = list(_independent_provers(first, thorough))
    for place, (name, prove) in enumerate(provers, 1):
        if follow_up.interrupted():
            break
        is_last = place == len(provers)
        share = 2 / 3 if thorough and not is_last else 1
        second = with_plan(first)
        seconds = follow_up.seconds_left() * share
        prove(follow_up.part(seconds=seconds, findings=second))
        if second.closed and second.proof == name:
            first.confirmed_by = name
            return
    if thorough and not run.stop.is_set():
        why = "in the time left" if provers else "as no other solver takes this problem"
        logging.getLogger("freqbench").warning(
            "%s: the proof by %s is not confirmed %s", run.problem.name, first.proof, why
        )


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


def _independent_provers(first: Findings, thorough: bool) -> Iterator[tuple[str, Callable[[Run], object]]]:
    """The methods that share nothing with the first proof, each with its name. The likeliest to succeed come first."""
    problem = first.problem
    used = _BEHIND.get(first.proof or "", (first.proof,))
    if "brute" not in used and has_few_plans(first):
        yield "brute", partial(_by, BRUTE)
    fits_assignment_model = assignment_obstacle(problem) is None
    is_affordable = fits_assignment_model and (thorough or model_terms(problem) <= MOST_CHEAP_TERMS)
    has_own_formulation = problem.objective in ("blocking", "changes", "reward")
    sat_can_prove_it = first.infeasible or problem.objective in ("span", "order")
    for method in BACK_ENDS:
        if method.name in used or method.refusal(problem):
            continue
        if method is SAT and not sat_can_prove_it:
            continue
        if method is CHANNELWISE and not first.infeasible:  # `checked_searches.py` has given it its turn
            continue
        if first.proof not in _SHARED and (thorough or is_affordable or has_own_formulation):
            yield method.name, partial(_by, method)
        if has_own_formulation and is_affordable and method.name in _ASSIGNMENT_MODELS:
            yield method.name, partial(run_isolated, target=_ASSIGNMENT_MODELS[method.name])


def _by(method: Method, run: Run) -> None:
    method.run(run, method.options())
