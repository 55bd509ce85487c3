"""The entry points of the CP-SAT back end in the child process."""

import pickle
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from ortools.sat.python import cp_model

from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.pair_model.network import network
from freqbench.instances.pair_model.reach import has_identities
from freqbench.instances.pair_model.support import beyond_separations
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Run
from freqbench.models.counting_rows import CountingRow, counting_rows, suits_counting
from freqbench.models.formulations import Formulations, solve_with
from freqbench.models.goal import solve_and_refine
from freqbench.models.size import cpsat_model_obstacle

from . import convex, revenue, selection
from .counting_rows import PairCounts
from .engine import complete_hint, rounds
from .identities import IdentityModel
from .method import CpsatOptions
from .model import CpsatModel
from .transceivers.encoding import SpanEncoding
from .transceivers.integer import IntegerEncoding
from .transceivers.order import OrderEncoding

ENCODINGS: dict[str, type[SpanEncoding]] = {"order": OrderEncoding, "integer": IntegerEncoding}
MOST_PAIRS = 100_000
MOST_CLAUSES = 1_000_000
PLAIN_WORK = 0.3  # in CP-SAT's deterministic seconds
PLAIN_SHARE = 0.25


def new_model(problem: Problem) -> CpsatModel | IdentityModel:
    """The model of the whole problem, on all its channels."""
    return IdentityModel(problem) if has_identities(problem) else CpsatModel(problem)


def solve_model(run: Run, model: CpsatModel | IdentityModel, tuning: Mapping[str, Any] | None = None) -> None:
    report = partial(model._report, run, "cpsat")
    solve = rounds(run, model.native, model._plan, report, tuning)
    solve_and_refine(run, model._goal, solve, report)


def solve_assignment(run: Run, encoding: str = "assignment") -> None:
    """Solve the assignment model or, under `span`, the model on transceivers that `encoding` names.

    A network of identities has a model of its own.
    """
    problem = run.problem
    if has_identities(problem):
        _solve_identities(run)
        return
    has_demand = any(network(problem).demand)
    if problem.objective == "span" and not beyond_separations(problem) and has_demand:
        if encoding == "auto":
            encoding = _best_encoding(run)
        if encoding != "assignment":
            ENCODINGS[encoding](run).solve()
            return
    if suits_counting(problem):
        # The plain model settles easy problems sooner, and is better at finding a first plan.
        plain = run.part(seconds=run.seconds_left() * PLAIN_SHARE)
        solve_with_rows(plain, [], {"max_deterministic_time": PLAIN_WORK})
    if not run.interrupted():
        solve_with_rows(run, counting_rows(run))


def _solve_identities(run: Run) -> None:
    model = IdentityModel(run.problem)
    plan = run.findings.plan
    if plan:
        model._hint(plan)
        complete_hint(run, model.native)
    # The linear program sees little of rules between integers. A search for cores raises the bound, and finds no plans.
    tuning = {"linearization_level": 0, "optimize_with_core": bool(plan)}
    solve_model(run, model, tuning if run.problem.objective == "changes" else None)


def solve_with_rows(run: Run, rows: Sequence[CountingRow], tuning: Mapping[str, Any] | None = None) -> None:
    """Solve the assignment model with these counting rows, from the best plan known."""
    problem = run.problem
    plan = run.findings.plan
    tuning = dict(tuning or {})
    model = CpsatModel(problem, useful_channels(problem, plan))
    if rows:
        counts = PairCounts(model._variables)
        counts.add_rows(rows)
        tuning["linearization_level"] = 1  # the rows act through the linear program, which `robust` otherwise lacks
        most_demand = max(network(problem).demand)
        # Branching on pairs is slow to find a first plan, and lost to CP-SAT's own search on the other problems.
        if plan and problem.objective != "robust" and most_demand == 1:
            counts.branch_on_pairs()
            tuning["search_branching"] = cp_model.FIXED_SEARCH
    if plan:
        model._hint(plan)
        if problem.objective != "reward":  # there the earnings would creep up a unit at a time
            complete_hint(run, model.native)
    solve_model(run, model, tuning)


def _best_encoding(run: Run) -> str:
    """The encoding of `span` that the measurements in docs/benchmarks.md favour.

    The models on transceivers grow with the square of the demands.
    """
    net = network(run.problem)
    pair_count = 0
    is_colouring = True
    for a, b, distance in net.pairs():
        pair_count += net.demand[a] * net.demand[b]
        if distance != 1:
            is_colouring = False
    if is_colouring or pair_count > MOST_PAIRS:
        return "assignment"
    channel_count = len(useful_channels(run.problem, run.findings.plan))
    return "order" if pair_count * channel_count <= MOST_CLAUSES else "integer"


def solve_problem(run: Run, options: CpsatOptions | None = None) -> None:
    options = options or CpsatOptions()
    formulations = Formulations(
        name="cpsat",
        assignment=partial(solve_assignment, encoding=options.encoding),
        patterns=convex.solve_patterns,
        sets=revenue.solve_sets,
        packing=selection.heaviest,
        obstacle=cpsat_model_obstacle,
    )
    solve_with(run, formulations, options.reduce)


def solve_pickled(run: Run, pickled_model: bytes) -> None:
    """Solve a user's `CpsatModel`."""
    solve_model(run, pickle.loads(pickled_model))
