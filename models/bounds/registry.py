"""The one list of bounds, in groups by their cost. The scheduler's list of components gives each its weight."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from freqbench.instances.checking.certificates import cut_search
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.reach import WIDE_REACH, has_radio_link_rules, longest_reach
from freqbench.instances.pair_model.support import COSTS, FURTHER_RULES, TRANSCEIVER_RULES, Feature, Support
from freqbench.instances.problem import Problem
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.problem.stated_rules import has_whole_costs
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import Bounds, Plans, subproblem
from freqbench.models import memory
from freqbench.models.isolation.parent import run_isolated
from freqbench.models.presolve.symmetry import interchangeable

from . import counting, mycielski
from .certification import certify
from .live import fewest_changes
from .moved_costs import limits as moved_limits
from .semidefinite import sizes as dense_sizes
from .sparse_semidefinite import limits as sparse_limits

# Each bound here holds under all of these. Most leave a rule or a cost out, which can only lower them.
_FEATURES = TRANSCEIVER_RULES | FURTHER_RULES | COSTS
MOST_COVERED_CELLS = 1000
MOST_PARTITIONED_CELLS = 400  # before the easy ones are removed


def _under(*objectives: str) -> Support:
    return Support(objectives, _FEATURES)


_HARD_SEPARATIONS = tuple(name for name in OBJECTIVES if name not in ("violations", "reward"))
_SPECTRUM = _under("span", "order")
_COSTS = _under("violations", "interference", "robust")
_HARD = _under(*_HARD_SEPARATIONS)


class BoundMethod(NamedTuple):
    """A bound, and when it applies.

    `prove` reports to its run's findings as it goes. Where a group runs in a row, it may take the `share` of the
    time that is left.
    Under `bound` it starts with the best plan and no bound, to show what each reaches alone, unless it
    `builds_on_others`.
    """

    name: str
    support: Support
    prove: Callable[[Run], object]
    share: float
    suits: Callable[[Problem], bool] = lambda problem: True
    builds_on_others: bool = False
    megabytes: Callable[[Problem], float] = memory.of_solver_process

    def applies_to(self, problem: Problem) -> bool:
        return self.support.refusal(problem) is None and self.suits(problem)


class BoundOutcome(NamedTuple):
    """What one bound reached alone, and how long it took."""

    name: str
    findings: Findings
    seconds: float


def _isolated(target: str) -> Callable[[Run], object]:
    """A `prove` that runs "module:function" in the child process, for a bound that calls a solver."""
    return lambda run: run_isolated(run, target)


def _isolated_with_kernels(target: str) -> Callable[[Run], object]:
    """The same as `_isolated`, for a bound that also searches for heavy sets."""

    def prove(run: Run) -> None:
        from freqbench.models.cliques.searches import load_kernels

        load_kernels(run)
        run_isolated(run, target)

    return prove


def _clique_search(run: Run) -> None:
    from .clique_search import prove  # Numba loads on use

    prove(run)


def _semidefinite(run: Run) -> None:
    """Run it in this process, where compiling is not timed. It calls no solver and takes short steps."""
    from .semidefinite.cycles import prove  # Numba loads on use

    prove(run)


def _sparse_semidefinite(run: Run) -> None:
    from .sparse_semidefinite.rounds import prove  # Numba loads on use

    prove(run)


def _semidefinite_search(run: Run) -> None:
    from .semidefinite.search import prove  # Numba loads on use

    prove(run)


def _is_partition(problem: Problem) -> bool:
    """Whether single transceivers share a few channels, and pay whole costs for nothing but sharing one."""
    net = network(problem)
    is_small = len(net.channels or ()) <= cut_search.MOST_CHANNELS and len(net) <= MOST_PARTITIONED_CELLS
    if not is_small or max(net.demand) != 1 or not net.co_channel_only() or not has_whole_costs(problem):
        return False
    return not any(any(adjacent) for _, _, _, adjacent in problem.interference)


def _moved_costs(run: Run) -> None:
    from .moved_costs.rounds import prove  # Numba loads on use

    prove(run)


def _has_wide_separations(problem: Problem) -> bool:
    return not network(problem).co_channel_only()


def _is_small_colouring(problem: Problem) -> bool:
    return len(problem.cells) <= MOST_COVERED_CELLS and interchangeable(problem)


def _has_short_reach(problem: Problem) -> bool:
    """Whether rules reach only a few channels, as far as the semidefinite bound sees. On radio links they do not."""
    return not has_radio_link_rules(problem) or longest_reach(problem) <= WIDE_REACH


# Large sites as cliques, before their pairs are listed.
SITES = [BoundMethod("site bound", _HARD, counting.sites, 1)]
# From each cell alone. These list no pairs either.
BY_CELL = [
    BoundMethod("unavoidable changes", _under("changes"), partial(certify, certificate={"kind": "unavoidable"}), 0.2),
    BoundMethod("co-cell bound", _under(*_HARD_SEPARATIONS, "violations"), counting.co_cell, 0.2),
    BoundMethod("capacity bound", _under("reward"), partial(certify, certificate={"kind": "capacity"}), 0.2),
]
# Combinatorial, in milliseconds.
QUICK = [
    *BY_CELL,
    BoundMethod("clique bound", _HARD, counting.cliques, 0.4),
    BoundMethod("guard-band bound", _HARD, counting.guard_bands, 0.3, _has_wide_separations),
    BoundMethod("counting bound", _under("violations"), counting.counting, 0.4),
]
# Searches for a subgraph that needs many channels, in about a second.
SUBGRAPHS = [
    BoundMethod("clique search", _SPECTRUM, _clique_search, 0.7),
    BoundMethod("Mycielski bound", _SPECTRUM, mycielski.prove, 1),
]
# Linear programs.
LINEAR = [
    BoundMethod(
        "path bound", _under("span"), _isolated("freqbench.models.bounds.paths:prove"), 0.15, _has_wide_separations
    ),
    BoundMethod(
        "channel-pattern bound",
        _under("span"),
        _isolated("freqbench.models.bounds.channel_patterns:prove"),
        0.3,
        _has_wide_separations,
    ),
    BoundMethod(
        "fractional colouring",
        _SPECTRUM,
        _isolated_with_kernels("freqbench.models.bounds.fractional_colouring:prove"),
        1,
    ),
    BoundMethod("clique LP", _COSTS, _isolated("freqbench.models.bounds.clique_lp:prove"), 0.6),
    BoundMethod(
        "pattern bound",
        _under("blocking", "changes"),
        _isolated("freqbench.models.bounds.traffic:prove_by_prices"),
        0.5,
    ),
    BoundMethod("sharing bound", _under("reward"), _isolated("freqbench.models.bounds.traffic:prove_by_sets"), 0.5),
]
# A semidefinite program. It gains from all the time that it gets on a large network, and ends early on a small one.
SEMIDEFINITE = [
    BoundMethod(
        "sparse semidefinite bound",
        _COSTS,
        _sparse_semidefinite,
        0.5,
        _has_short_reach,
        megabytes=sparse_limits.megabytes,
    ),
    BoundMethod("semidefinite bound", _COSTS, _semidefinite, 1, _has_short_reach, megabytes=dense_sizes.megabytes),
]
# The checker's search through the gap of such a bound. It needs the best plan.
SEMIDEFINITE_SEARCH = BoundMethod(
    cut_search.PROOF,
    Support(("interference",)),
    _semidefinite_search,
    1,
    _is_partition,
    megabytes=dense_sizes.megabytes,
)
# A linear program over the tables of radio links, by its dual. Its certificate has no tables for a modulus.
_WITHOUT_MODULI = _COSTS._replace(features=_FEATURES & ~Feature.MODULI)
MOVED_COSTS = BoundMethod(
    "moved costs", _WITHOUT_MODULI, _moved_costs, 1, moved_limits.suits, megabytes=moved_limits.megabytes
)
# An exact solve over the sets of cells that can fill a channel.
COVERING = [
    BoundMethod(
        "set covering",
        _SPECTRUM,
        _isolated_with_kernels("freqbench.models.bounds.set_cover:prove"),
        1,
        _is_small_colouring,
        builds_on_others=True,
    )
]
# Exact solves of parts of the network.
SEARCHED = [
    BoundMethod("hard core", _SPECTRUM, _isolated("freqbench.models.bounds.hard_core:prove"), 1, builds_on_others=True),
    BoundMethod("sum of parts", _COSTS, _isolated("freqbench.models.bounds.sum_of_parts:prove"), 1),
    BoundMethod(fewest_changes.PROOF, _under("changes"), fewest_changes.prove, 1),
]
EVERY_BOUND = [
    *SITES,
    *QUICK,
    *SUBGRAPHS,
    *LINEAR,
    *SEMIDEFINITE,
    SEMIDEFINITE_SEARCH,
    MOVED_COSTS,
    *COVERING,
    *SEARCHED,
]
BOUNDS_BY_NAME = {bound.name: bound for bound in EVERY_BOUND}


def prove_bounds(run: Run, bounds: Iterable[BoundMethod], log: list[BoundOutcome] | None = None) -> None:
    """Run the bounds that apply, one after the other. `log` gets what each reached alone."""
    if run.findings.objective.sense == "min":
        certify(run, {"kind": "trivial"})
    for bound in bounds:
        if run.interrupted() or not bound.applies_to(run.problem):
            continue
        part = run.part(seconds=run.seconds_left() * bound.share)
        if log is None:
            bound.prove(part)
        else:
            prove_alone(part, bound, log)


def prove_alone(run: Run, bound: BoundMethod, log: list[BoundOutcome]) -> None:
    """Run a bound that sees the run's plans, and its bounds only if it builds on them. `log` gets its outcome."""
    began = run.pause.working_time()
    part = subproblem(run, run.problem, plans=Plans.HOLD, bounds=Bounds.HOLD)
    seen = part.findings
    reached = Findings(run.problem)
    pass_on = seen.on_change

    def note(_: Findings) -> None:
        is_from_others = bound.builds_on_others and not _is_stronger(seen, run.findings)
        if not is_from_others:
            reached.adopt(seen, plan=False)
        if pass_on:
            pass_on(seen)

    def follow() -> bool:
        if run.findings.value != seen.value or (bound.builds_on_others and run.findings.bound != seen.bound):
            seen.adopt(run.findings, bound=bound.builds_on_others)
        return False

    seen.on_change = note
    follow()
    part.until = follow
    try:
        bound.prove(part)
    finally:
        log.append(BoundOutcome(bound.name, reached, run.pause.working_time() - began))


def _is_stronger(findings: Findings, other: Findings) -> bool:
    """Whether the findings prove more than the other ones."""
    if findings.infeasible or findings.bound is None:
        return findings.infeasible and not other.infeasible
    return other.bound is None or findings.objective.better(other.bound, findings.bound)
