"""What kind of problem a run has, and which methods suit it. The scheduler asks often, so each answer is quick."""

from collections.abc import Callable

from freqbench.instances.pair_model.network import free_transceivers, network
from freqbench.instances.pair_model.reach import WIDE_REACH, has_identities, has_radio_link_rules, longest_reach
from freqbench.instances.pair_model.support import beyond_separations
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import has_bcch, per_problem
from freqbench.instances.runtime.method import Method, Run
from freqbench.models.bounds.registry import BoundMethod
from freqbench.models.bounds.semidefinite.sizes import LARGEST_PART
from freqbench.models.channelwise.method import CHANNELWISE
from freqbench.models.sat.size import clause_count, needs_slots
from freqbench.models.size import free_model_terms
from freqbench.models.toulbar2.method import TOULBAR2

# A model that takes much of the time limit to build and presolve is not worth a worker.
TERMS_PER_SECOND = 200_000
CLAUSES_PER_SECOND = 200_000
MANY_TRANSCEIVERS = 100  # past so many, an exact model has no chance under costs
CELLS_IN_A_WIDE_BAND = 16  # so many cells of mean demand fit into it without sharing a channel


@per_problem
def _answers(problem: Problem) -> dict[object, bool]:
    return {}


def _remembered(problem: Problem, question: object, answer: Callable[[], bool]) -> bool:
    answers = _answers(problem)
    if question not in answers:
        answers[question] = answer()
    return answers[question]


def takes(bound: BoundMethod, problem: Problem) -> bool:
    return _remembered(problem, bound.name, lambda: bound.applies_to(problem))


def is_taken_by(method: Method, problem: Problem) -> bool:
    return _remembered(problem, method.name, lambda: method.refusal(problem) is None)


@per_problem
def is_live_network(problem: Problem) -> bool:
    """Whether it has a current plan, whose interference is to be lowered. With identities, `best` does that."""
    has_current_plan = any(cell.current for cell in problem.cells)
    return problem.objective == "interference" and has_current_plan and not has_identities(problem)


def has_traffic_model(run: Run) -> bool:
    """Whether the exact model is one of those for traffic, which take each channel alone."""
    problem = run.problem
    if problem.objective == "changes":
        return _has_independent_channels(problem)
    return problem.objective in ("blocking", "reward")


@per_problem
def _has_independent_channels(problem: Problem) -> bool:
    return not has_bcch(problem) and network(problem).co_channel_only() and not beyond_separations(problem)


def is_out_of_reach(run: Run) -> bool:
    """Whether an exact model is of no use. Without a plan it still is, as it may find one or refute."""
    has_costs = run.problem.objective in ("violations", "interference", "robust")
    return has_costs and free_transceivers(run.problem) > MANY_TRANSCEIVERS and bool(run.findings.plan)


def has_wide_costs(run: Run) -> bool:
    """Whether costs reach too far for the bounds that see a few neighbouring channels, as those of radio links do."""
    return longest_reach(run.problem) > WIDE_REACH


def is_far_from_closing(run: Run) -> bool:
    """Whether no plan is likely to meet a bound."""
    return run.problem.objective != "violations" and is_out_of_reach(run) and not has_wide_costs(run)


@per_problem
def suits_dense_form(problem: Problem) -> bool:
    """Whether the dense semidefinite bound is likely to be ahead of the sparse one from the start.

    That needs a network that fits into one part, and a band so wide that the vectors of the sparse form are too short.
    """
    net = network(problem)
    transceivers = sum(net.demand)
    is_band_wide = len(net.channels or ()) * len(net) >= CELLS_IN_A_WIDE_BAND * transceivers
    return len(net) <= LARGEST_PART and is_band_wide


def suits_toulbar2(run: Run) -> bool:
    """Whether it has radio links. Wide separations leave most pairs of channels free, so even large ones are proved."""
    problem = run.problem
    if has_identities(problem):
        return False
    if problem.objective != "interference" or (is_out_of_reach(run) and not has_wide_costs(run)):
        return False
    return has_radio_link_rules(problem) and is_taken_by(TOULBAR2, problem)


def suits_channelwise(run: Run) -> bool:
    """Whether `channelwise` takes it, and no rule reaches far. Its bound sees neighbouring channels alone."""
    return is_taken_by(CHANNELWISE, run.problem) and not has_wide_costs(run)


def suits_sat(run: Run) -> bool:
    """Whether `sat` is the fastest, by the measurements in docs/benchmarks.md.

    CP-SAT is as fast on a span with wide separations, and it counts demands better, but it writes no proof.
    """
    problem = run.problem
    net = network(problem)
    if problem.objective not in ("span", "order") or max(net.demand) > 1:
        return False
    if problem.objective == "order" or net.equalities or run.certify:
        return True
    return _remembered(problem, suits_sat, net.co_channel_only)


def has_unequal_channels(run: Run) -> bool:
    """Whether fixed cells or narrow domains decide which channels are used. CP-SAT may see that sooner than `sat`."""
    return _remembered(run.problem, has_unequal_channels, lambda: needs_slots(run.problem, 1))


def affordable_terms(run: Run) -> float:
    return TERMS_PER_SECOND * max(run.seconds_left(), 1)


def affords_model(run: Run) -> bool:
    """Whether the model of `cpsat` or `highs` can be built in a small part of the time."""
    return has_traffic_model(run) or free_model_terms(run.problem) <= affordable_terms(run)


def affords_sat(run: Run) -> bool:
    """Whether the formula that would raise the bound can be built in a small part of the time."""
    known = run.findings
    lowest_goal = None if known.value is None else (known.bound or 0) + 1
    clauses = clause_count(run.problem, lowest_goal)
    return clauses <= CLAUSES_PER_SECOND * max(run.seconds_left(), 1)
