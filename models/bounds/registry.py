"""Bounds that need no model of the whole problem. Most find a certificate, and the checker gives its bound."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import NamedTuple

from freqbench.instances.derived.network import network
from freqbench.instances.objectives import OBJECTIVES
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.clock import CLOCK
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.models.isolation.running import run_isolated

from . import counting

_SPECTRUM = ("span", "order")
_COSTS = ("violations", "interference", "robust")
_HARD = tuple(name for name in OBJECTIVES if name not in ("violations", "reward"))


class Bound(NamedTuple):
    """`share` is the part of the time left that it may take."""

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
    return lambda run: run_isolated(run, f"{__package__}.{target}")


def _wide(problem: Problem) -> bool:
    return not network(problem).co_channel_only()


QUICK = [
    Bound("co-cell bound", (*_HARD, "violations"), counting.co_cell, 0.2),
    Bound("clique bound", _HARD, counting.cliques, 0.4),
    Bound("guard-band bound", _HARD, counting.guard_bands, 0.3, _wide),
    Bound("counting bound", ["violations"], counting.counting, 0.4),
    Bound("capacity bound", ["reward"], partial(counting.certify, certificate={"kind": "capacity"}), 0.2),
]
LINEAR = [
    Bound("path bound", ["span"], _isolated("paths:prove"), 0.15, _wide),
    Bound("channel-pattern bound", ["span"], _isolated("channel_patterns:prove"), 0.3, _wide),
    Bound("fractional colouring", _SPECTRUM, _isolated("fractional_colouring:prove"), 0.4),
    Bound("clique LP", _COSTS, _isolated("clique_lp:prove"), 0.6),
    Bound("pattern bound", ["blocking", "changes"], _isolated("traffic:prove_by_prices"), 0.5),
    Bound("sharing bound", ["reward"], _isolated("traffic:prove_by_sets"), 0.5),
]
SEARCHED = [
    Bound("hard core", _SPECTRUM, _isolated("hard_core:prove"), 1, builds_on_others=True),
    Bound("sum of parts", _COSTS, _isolated("sum_of_parts:prove"), 1),
]


def prove_bounds(run: Run, bounds: Iterable[Bound], log: list[Outcome] | None = None) -> None:
    """Run those that apply, one after the other. `log` gets what each reached alone."""
    problem, known = run.problem, run.findings
    if known.objective.sense == "min":
        counting.certify(run, {"kind": "trivial"})
    for bound in bounds:
        if problem.objective not in bound.objectives or run.interrupted() or not bound.suits(problem):
            continue
        own, began = Findings(problem), CLOCK.now()
        own.adopt(known, bound=bound.builds_on_others)
        own.on_change, given = known.adopt, own.bound
        try:
            bound.prove(run.part(seconds=run.seconds_left() * bound.share, findings=own))
        finally:
            if log is not None:
                gained = own.infeasible or own.bound != given
                log.append(Outcome(bound.name, own if gained else Findings(problem), CLOCK.now() - began))
