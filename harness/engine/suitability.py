"""What kind of problem a run has, and which exact methods suit it. The schedules of `auto` are chosen by these."""

from freqbench.instances.pair_model.network import free_transceivers, network
from freqbench.instances.pair_model.reach import WIDE_REACH, has_radio_link_rules, longest_reach
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.runtime.method import Run
from freqbench.models.channelwise.method import CHANNELWISE
from freqbench.models.sat.size import clause_count, needs_slots
from freqbench.models.size import model_terms

# A model that takes much of the time limit to build and presolve is not worth a worker.
TERMS_PER_SECOND = 100_000
CLAUSES_PER_SECOND = 200_000
FEW_TRANSCEIVERS = 30  # up to so many, the exact model seldom needs help
MANY_TRANSCEIVERS = 100  # past so many, it has no chance under costs


def has_traffic_model(run: Run) -> bool:
    """Whether the exact model is one of those for traffic. Those have their own bounds, and need no first plan."""
    problem = run.problem
    if problem.objective == "changes":
        return not has_bcch(problem)
    return problem.objective in ("blocking", "reward")


def has_few_transceivers(run: Run) -> bool:
    return free_transceivers(run.problem) <= FEW_TRANSCEIVERS


def is_large_under_costs(run: Run) -> bool:
    has_many = free_transceivers(run.problem) > MANY_TRANSCEIVERS
    return run.problem.objective in ("violations", "interference", "robust") and has_many


def is_out_of_reach(run: Run) -> bool:
    """Whether an exact model is of no use. Without a plan it still is, as it may find one or refute."""
    return is_large_under_costs(run) and bool(run.findings.plan)


def is_far_from_closing(run: Run) -> bool:
    """Whether no plan is likely to meet a bound. Under `bound`, the semidefinite program then gets all workers."""
    return run.problem.objective != "violations" and is_out_of_reach(run) and not has_radio_link_rules(run.problem)


def suits_toulbar2(run: Run) -> bool:
    """Whether it has radio links. Wide separations leave most pairs of channels free, so even large ones are proved."""
    if run.problem.objective != "interference" or not has_radio_link_rules(run.problem):
        return False
    return not is_out_of_reach(run) or longest_reach(run.problem) > WIDE_REACH


def suits_channelwise(run: Run) -> bool:
    """Whether `channelwise` takes it, and no rule reaches far. Its bound sees neighbouring channels alone."""
    return not CHANNELWISE.refusal(run.problem) and longest_reach(run.problem) <= WIDE_REACH


def suits_assignment_model(run: Run) -> bool:
    """Whether an assignment model is of use, and can be built in a small part of the time."""
    if has_traffic_model(run) or is_out_of_reach(run):
        return False
    transceivers = max(1, sum(network(run.problem).demand))
    free_share = free_transceivers(run.problem) / transceivers  # CP-SAT leaves the others out
    return free_share * model_terms(run.problem) <= TERMS_PER_SECOND * max(run.seconds_left(), 1)


def suits_sat(run: Run) -> bool:
    """Whether `sat` is the fastest, by the measurements in docs/benchmarks.md.

    CP-SAT is as fast on a span with wide separations, and it counts demands better, but it writes no proof.
    """
    problem = run.problem
    known = run.findings.snapshot()
    net = network(problem)
    if problem.objective not in ("span", "order") or max(net.demand) > 1:
        return False
    if problem.objective == "span" and not (net.co_channel_only() or net.equalities or run.certify):
        return False
    lowest_goal = None if known.value is None else (known.bound or 0) + 1
    return clause_count(problem, lowest_goal) <= CLAUSES_PER_SECOND * max(run.seconds_left(), 1)


def has_unequal_channels(run: Run) -> bool:
    """Whether fixed cells or narrow domains decide which channels are used. CP-SAT may see that sooner than `sat`."""
    return needs_slots(run.problem, run.findings.value) and suits_assignment_model(run)
