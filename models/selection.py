"""Two models of Tzifa et al. that are useful alone: maximum-weight independent set and bipartite matching."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

import cloudpickle
import numpy as np

from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.clique_cover import exclusive_groups
from freqbench.instances.errors import InputError, suggest
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.objectives import TOLERANCE
from freqbench.instances.problem.validation import Positive, Real, validated
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run

from .isolation.parent import run_isolated

_PACKING_CLASSES = {"cpsat": "CpsatPacking", "highs": "HighsPacking"}  # each in its back end's `selection`
BACKENDS = tuple(_PACKING_CLASSES)


@dataclass(frozen=True)
class Selection:
    """What was chosen, its weight, and a weight that no choice exceeds. What is not known is None."""

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    chosen: frozenset[Any] | None
    weight: float | None
    bound: float | None

    @property
    def assurance(self) -> Literal["one solver"] | None:
        return "one solver" if self.status in ("optimal", "infeasible") else None


class _PackingModel:
    """The model max sum of weight[i] * chosen[i], with at most one chosen in each group.

    `native` is a `CpModel` or a Pyomo model, to which constraints on `chosen[item]` may be added.
    """

    def __init__(self, weights: dict[Any, float], groups: Iterable[list[int]], backend: str) -> None:
        if backend not in BACKENDS:
            raise InputError(f"unknown back end {backend!r}{suggest(backend, BACKENDS)}")
        self._weights = weights
        self._module = f"freqbench.models.{backend}.selection"
        packing_class = getattr(import_module(self._module), _PACKING_CLASSES[backend])
        self._model = packing_class(list(weights.values()), list(groups))
        self.native: Any = self._model.native
        self.chosen: dict[Hashable, Any] = dict(zip(weights, self._model.chosen))

    def solve(self, time_limit: float = 60) -> Selection:
        """Find the heaviest choice.

        Args:
            time_limit: Wall seconds.

        Returns:
            The chosen items, their weight, a bound and the status.

        Raises:
            InputError: The limit is not positive, the objective was changed, or the solver refuses an added constraint.
        """
        if self._model.objective_changed():
            raise InputError("the model's objective was changed; it is the sum of the weights, so add constraints only")
        deadline = CLOCK.now() + validated(Positive, time_limit, "time limit")
        placeholder = Problem([Cell("unused")])  # only the run's clock is used
        run = Run(Findings(placeholder), deadline=deadline)
        target = f"{self._module}:solve_pickled"
        answer = run_isolated(run, target, cloudpickle.dumps(self._model))
        numbers, bound = answer or (None, math.inf)
        return self._selection(numbers, bound)

    def _selection(self, numbers: list[int] | None, bound: float) -> Selection:
        """The solver's answer as a result. A bound of -inf says that there is no choice."""
        finite_bound = bound if math.isfinite(bound) else None
        if numbers is None:
            return Selection("infeasible" if bound == -math.inf else "unknown", None, None, finite_bound)
        items = list(self._weights)
        chosen = [items[number] for number in numbers]
        weight = math.fsum(self._weights[item] for item in chosen)
        magnitude = max(map(abs, [weight, *self._weights.values()]))
        is_optimal = bound - weight <= TOLERANCE * magnitude
        return Selection("optimal" if is_optimal else "feasible", frozenset(chosen), weight, finite_bound)


class IndependentSetModel(_PackingModel):
    """Problem A of Tzifa et al.: the heaviest set of nodes with no edge inside. Its items are the nodes.

    Args:
        graph: A NetworkX graph.
        backend: `cpsat` or `highs`. `native` is its model, to which constraints on `chosen[item]` may be added.
        weight: The node attribute that holds the weight. Where it is missing, the weight is 1.

    Raises:
        InputError: The back end is unknown, or a weight is no number.
    """

    def __init__(self, graph: Any, backend: str = "cpsat", *, weight: str | None = "weight") -> None:
        weights = {
            node: validated(Real, data.get(weight, 1), f"the weight of node {node!r}")
            for node, data in graph.nodes(data=True)
        }
        number = {node: index for index, node in enumerate(weights)}
        neighbours: list[dict[int, int]] = [{} for _ in number]
        looped = []
        for one, two in graph.edges():
            a = number[one]
            b = number[two]
            if a == b:
                looped.append([a, a])  # a group that holds a node twice rules it out
            else:
                neighbours[a][b] = neighbours[b][a] = 1
        super().__init__(weights, exclusive_groups(neighbours) + looped, backend)


class MatchingModel(_PackingModel):
    """The heaviest matching of the rows of a matrix to its columns. Its items are (row, column) pairs.

    Args:
        weights: The matrix, as rows of equal length.
        backend: `cpsat` or `highs`. `native` is its model, to which constraints on `chosen[item]` may be added.

    Raises:
        InputError: The back end is unknown, or the weights are no matrix of numbers.
    """

    def __init__(self, weights: Any, backend: str = "cpsat") -> None:
        rows = validated(tuple[tuple[Real, ...], ...], weights, "weights")
        if len(set(map(len, rows))) > 1:
            raise InputError("weights: the rows should be of equal length")
        items = {}
        for i, row in enumerate(rows):
            for j, weight in enumerate(row):
                items[i, j] = weight
        column_count = len(rows[0]) if rows else 0
        numbers = np.arange(len(items)).reshape(len(rows), column_count)
        groups = numbers.tolist() + numbers.T.tolist()
        super().__init__(items, groups, backend)
