"""`best`: our strongest heuristic for each objective, on every worker."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from ..instances.clock import CLOCK
from ..instances.method import Method, Run, side_by_side
from ..instances.network import beyond_separations, has_link_rules, network
from ..instances.objectives import OBJECTIVES
from ..instances.problem import Problem

# No one tenure suits every network, so the workers differ.
_TENURES = [(10, 0.6), (30, 1.0), (4, 0.6), (100, 0.6)]


def _load(name: str) -> Any:
    """Only the search in question is imported, and like its compilation that is not timed."""
    CLOCK.pause()
    try:
        return import_module(f".{name}", __package__)
    finally:
        CLOCK.resume()


def _choice(problem: Problem) -> tuple[str, str]:
    """The module whose `search` each worker runs, and the one whose `obstacle` guards it."""
    if problem.objective in ("blocking", "changes"):
        return "repacking", "matrices"
    if problem.objective == "reward":
        return "leasing", "revenue"
    if OBJECTIVES[problem.objective].weighted:
        return ("tables", "tables") if has_link_rules(problem) else ("cooling", "pairs")
    if beyond_separations(problem):
        return "tables", "tables"
    net = network(problem)
    colouring = net.co_channel_only() and max(net.demand) == 1
    return "spanning" if problem.objective == "span" and not colouring else "memetic", "board"


def _search(problem: Problem, worker: int) -> Callable[[Run], None]:
    name = _choice(problem)[0]
    module = _load(name)
    if name == "memetic":
        return partial(module.search, given=module.tabu.Options(*_TENURES[worker % len(_TENURES)]))
    return module.search


def _obstacle(problem: Problem) -> str | None:
    return _load(_choice(problem)[1]).obstacle(problem)


def _run(run: Run, _: object) -> None:
    jobs = []
    for worker, seed in enumerate(np.random.SeedSequence(run.seed).generate_state(run.workers).tolist()):
        share = None if run.iteration_limit is None else (run.iterations_left() + worker) // run.workers
        jobs.append((_search(run.problem, worker), run.part(seed=seed, workers=1, iteration_limit=share)))
    side_by_side(*jobs)


BEST = Method("best", "Our strongest heuristic, on every worker", tuple(OBJECTIVES), _run, obstacle=_obstacle)
