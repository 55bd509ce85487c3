"""The steps from which the schedules of `auto` are made."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from freqbench.instances.derived.first_plans.first_fit import initial_plan
from freqbench.instances.pair_model.support import ANY_PROBLEM, COSTS, TRANSCEIVER_RULES, unsupported
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.subproblems import after_the_proof
from freqbench.models.bounds.registry import BoundMethod, BoundOutcome, prove_bounds
from freqbench.models.brute import BRUTE, has_few_plans
from freqbench.models.channelwise.method import CHANNELWISE, search_channelwise
from freqbench.models.isolation.parent import run_isolated
from freqbench.models.sat.method import SAT

EXPLAINING_SECONDS = 20.0
FIRST_ITERATIONS = 2000


class StepContext(NamedTuple):
    """What a step needs beside its run."""

    log: list[BoundOutcome] | None  # under `bound`, it gets what each bound reached alone
    exact: Method | None = None


class ScheduleStep(NamedTuple):
    """One thing that `auto` does. It may take its `share` of the time, and `most_seconds` at most."""

    perform: Callable[[Run, StepContext], None]
    share: float = 1
    most_seconds: float = math.inf

    def take(self, run: Run, context: StepContext, seconds: float) -> None:
        """Perform the step, in its share of these seconds."""
        allowed = min(seconds * self.share, self.most_seconds)
        self.perform(run.part(seconds=allowed), context)


def bounds(group: Iterable[BoundMethod], share: float) -> ScheduleStep:
    """The step that runs these bounds, one after the other."""
    return ScheduleStep(lambda run, context: prove_bounds(run, group, context.log), share)


def search_alone(share: float, most_seconds: float = math.inf) -> ScheduleStep:
    """The step that runs `best` on every worker, until it stalls."""
    return ScheduleStep(lambda run, _: search(run.part(open_ended=True)), share, most_seconds)


def search(run: Run) -> None:
    """Run `best`, if it takes the problem."""
    if run.over():
        return
    from freqbench.heuristics.best.choice import BEST  # Numba loads only if the bounds leave something to do

    if BEST.refusal(run.problem) is None:
        BEST.run(run, None)


def _offer_first_plan(run: Run, _: StepContext) -> None:
    if run.findings.infeasible:
        return
    plan = initial_plan(run.problem)
    if plan:
        run.findings.offer(plan)


def _solve(name: str, solve: Callable[[Run], object], run: Run, context: StepContext) -> None:
    if context.log is not None:
        prove_bounds(run, [BoundMethod(name, ANY_PROBLEM, solve, 1, builds_on_others=True)], context.log)
    elif not run.interrupted():
        solve(run)


def channelwise(share: float) -> ScheduleStep:
    """The step that runs `channelwise`. Its nodes do not count as the run's iterations, which are those of `best`."""

    def solve(run: Run) -> None:
        if not CHANNELWISE.refusal(run.problem):
            search_channelwise(run.part(iteration_limit=None, counted=False))

    return ScheduleStep(partial(_solve, CHANNELWISE.name, solve), share)


def _search_then_channelwise(run: Run, options: object) -> None:
    """Run `channelwise` after a short search. Alone, it would find no plan before the best one."""
    seconds = run.seconds_left() / 10
    search(run.part(seconds=seconds, iteration_limit=FIRST_ITERATIONS, workers=1, counted=False))
    CHANNELWISE.run(run, options)


def _solve_exactly(run: Run, context: StepContext) -> None:
    exact = context.exact
    if exact:
        _solve(exact.name, lambda part: exact.run(part, exact.options()), run, context)


def method_if(method: Method, fits: Callable[[Run], bool], share: float) -> ScheduleStep:
    """The step that runs a further exact method beside the schedule's, if it `fits`."""

    def perform(run: Run, context: StepContext) -> None:
        if not run.interrupted() and fits(run) and not method.refusal(run.problem):
            _solve_exactly(run, context._replace(exact=method))

    return ScheduleStep(perform, share)


def _decide_feasibility(run: Run, context: StepContext) -> None:
    """Run `sat` until there is a plan, whoever finds it, or a proof that there is none."""
    known = run.findings
    if known.plan is None and context.exact is not SAT and not SAT.refusal(run.problem):
        until_a_plan = run.part(until=lambda: known.plan is not None)
        _solve_exactly(until_a_plan, context._replace(exact=SAT))


def _try_every_plan(run: Run, _: StepContext) -> None:
    if not run.interrupted() and has_few_plans(run.findings):
        BRUTE.run(run, BRUTE.options())


CHANNELWISE_FROM_A_PLAN = replace(CHANNELWISE, run=_search_then_channelwise)
FIRST_PLAN = ScheduleStep(_offer_first_plan)
FEASIBILITY = ScheduleStep(_decide_feasibility, 0.1)
EXACT_METHOD = ScheduleStep(_solve_exactly)
BRUTE_IF_FEW_PLANS = ScheduleStep(_try_every_plan)  # for a gap that a solver's tolerance has left
SEARCH_TO_THE_END = ScheduleStep(lambda run, _: search(run.part(seed=run.seed + 2, open_ended=False)))


def explain_infeasibility(run: Run) -> None:
    """Add to a refutation, in words, a small set of rules that cannot all be kept."""
    if unsupported(run.problem, TRANSCEIVER_RULES | COSTS):  # these are the rules that a conflict can name
        return
    follow_up = after_the_proof(run)
    seconds = min(EXPLAINING_SECONDS, 0.9 * run.seconds_left())
    words = run_isolated(follow_up.part(seconds=seconds), "freqbench.models.conflicts:explain")
    if words:
        run.findings.refute(run.findings.proof or "", Evidence(words))
