"""The one list of bounds, in groups by their cost. `harness/engine/auto.py` gives each group its time."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import NamedTuple

from freqbench.instances.clock import CLOCK
from freqbench.instances.pair_model.network import WIDE_SEPARATION, has_radio_link_rules, network, widest_separation
from freqbench.instances.problem import Problem
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.models.isolation.parent import run_isolated
from freqbench.models.presolve.symmetry import interchangeable

from . import counting, mycielski
from .certification import certify

_SPECTRUM = ("span", "order")
_COSTS = ("violations", "interference", "robust")
_HARD = tuple(name for name in OBJECTIVES if name not in ("violations", "reward"))
MOST_COVERED_CELLS = 1000


class BoundMethod(NamedTuple):
    """`prove` reports to its run's findings, and may take the `share` of what is left of its group's time.

    Under `bound` it starts with the best plan and no bound, to show what each reaches alone, unless it
    `builds_on_others`.
    """

    name: str
    objectives: Collection[str]
    prove: Callable[[Run], object]
    share: float
    suits: Callable[[Problem], bool] = lambda problem: True
    builds_on_others: bool = False


class Outcome(NamedTuple):
    name: str
    findings: Findings
    seconds: float


def _isolated(target: str) -> Callable[[Run], object]:
    """For a bound that calls a solver: "module:function", to be run in the child process."""
    return lambda run: run_isolated(run, target)


def _isolated_with_kernels(target: str) -> Callable[[Run], object]:
    """For one that also searches for heavy sets."""

    def prove(run: Run) -> None:
        from freqbench.models.cliques.searches import load_kernels

        load_kernels(run)
        run_isolated(run, target)

    return prove


def _clique_search(run: Run) -> None:
    from .clique_search import prove  # Numba loads on use

    prove(run)


def _semidefinite(run: Run) -> None:
    """It calls no solver and takes short steps, so it runs in this process, where compiling is not timed."""
    from .semidefinite.cycles import prove  # Numba loads on use

    prove(run)


def _wide(problem: Problem) -> bool:
    return not network(problem).co_channel_only()


def _small_colouring(problem: Problem) -> bool:
    return len(problem.cells) <= MOST_COVERED_CELLS and interchangeable(problem)


def _near(problem: Problem) -> bool:
    """The semidefinite bound sees only a few neighbouring channels, which proves nothing on radio links."""
    return not has_radio_link_rules(problem) or widest_separation(problem) <= WIDE_SEPARATION


# Large sites as cliques, before their pairs are listed.
SITES = [BoundMethod("site bound", _HARD, counting.sites, 1)]
# From each cell alone. These list no pairs either.
BY_CELL = [
    BoundMethod("unavoidable changes", ["changes"], partial(certify, certificate={"kind": "unavoidable"}), 0.2),
    BoundMethod("co-cell bound", (*_HARD, "violations"), counting.co_cell, 0.2),
    BoundMethod("capacity bound", ["reward"], partial(certify, certificate={"kind": "capacity"}), 0.2),
]
# Combinatorial, in milliseconds.
QUICK = [
    *BY_CELL,
    BoundMethod("clique bound", _HARD, counting.cliques, 0.4),
    BoundMethod("guard-band bound", _HARD, counting.guard_bands, 0.3, _wide),
    BoundMethod("counting bound", ["violations"], counting.counting, 0.4),
]
# Searches for a subgraph that needs many channels, in about a second.
SUBGRAPHS = [
    BoundMethod("clique search", _SPECTRUM, _clique_search, 0.7),
    BoundMethod("Mycielski bound", _SPECTRUM, mycielski.prove, 1),
]
# Linear programs.
LINEAR = [
    BoundMethod("path bound", ["span"], _isolated("freqbench.models.bounds.paths:prove"), 0.15, _wide),
    BoundMethod(
        "channel-pattern bound", ["span"], _isolated("freqbench.models.bounds.channel_patterns:prove"), 0.3, _wide
    ),
    BoundMethod(
        "fractional colouring",
        _SPECTRUM,
        _isolated_with_kernels("freqbench.models.bounds.fractional_colouring:prove"),
        1,
    ),
    BoundMethod("clique LP", _COSTS, _isolated("freqbench.models.bounds.clique_lp:prove"), 0.6),
    BoundMethod(
        "pattern bound", ["blocking", "changes"], _isolated("freqbench.models.bounds.traffic:prove_by_prices"), 0.5
    ),
    BoundMethod("sharing bound", ["reward"], _isolated("freqbench.models.bounds.traffic:prove_by_sets"), 0.5),
]
# A semidefinite program. It gains from all the time that it gets on a large network, and ends early on a small one.
SEMIDEFINITE = [BoundMethod("semidefinite bound", _COSTS, _semidefinite, 1, _near)]
# An exact solve over the sets of cells that can fill a channel.
COVERING = [
    BoundMethod(
        "set covering",
        _SPECTRUM,
        _isolated_with_kernels("freqbench.models.bounds.set_cover:prove"),
        1,
        _small_colouring,
        builds_on_others=True,
    )
]
# Exact solves of parts of the network.
SEARCHED = [
    BoundMethod("hard core", _SPECTRUM, _isolated("freqbench.models.bounds.hard_core:prove"), 1, builds_on_others=True),
    BoundMethod("sum of parts", _COSTS, _isolated("freqbench.models.bounds.sum_of_parts:prove"), 1),
]
EVERY_BOUND = [*SITES, *QUICK, *SUBGRAPHS, *LINEAR, *SEMIDEFINITE, *COVERING, *SEARCHED]


def prove_bounds(run: Run, bounds: Iterable[BoundMethod], log: list[Outcome] | None = None) -> None:
    """Run those that apply, one after the other. `log` gets what each reached alone."""
    problem, known = run.problem, run.findings
    if known.objective.sense == "min":
        certify(run, {"kind": "trivial"})
    for bound in bounds:
        if problem.objective not in bound.objectives or run.interrupted() or not bound.suits(problem):
            continue
        own, began = Findings(problem), CLOCK.now()
        own.adopt(known, bound=bound.builds_on_others or log is None)
        own.on_change, given = known.adopt, own.bound
        try:
            bound.prove(run.part(seconds=run.seconds_left() * bound.share, findings=own))
        finally:
            if log is not None:
                gained = own.infeasible or own.bound != given
                log.append(Outcome(bound.name, own if gained else Findings(problem), CLOCK.now() - began))
