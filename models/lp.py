"""A linear program that grows by rows and columns. Its answers only guide: bounds are recomputed from the duals."""

from collections.abc import Mapping, Sequence
from typing import Any

import highspy
import numpy as np

Numbers = np.ndarray | Sequence[float]


class LinearProgram:
    """min cost @ x subject to rows `entries @ x >= low`, solved warm each time."""

    def __init__(self, columns_grow: bool = False) -> None:
        highspy.Highs.resetGlobalScheduler(True)  # or a second thread count in one process gives "unknown"
        self._highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
            self._highs.setOptionValue(name, value)
        if columns_grow:  # the last solution stays feasible, so the primal simplex goes on from it
            self._highs.setOptionValue("simplex_strategy", 4)

    def add_columns(self, costs: Numbers, entries: np.ndarray, low: float = 0, high: Any = np.inf) -> None:
        """`entries[column, row]` may leave out the last rows."""
        count = len(entries)
        self._highs.addCols(count, costs, np.full(count, low, float), np.full(count, high, float), *_sparse(entries))

    def add_listed_columns(self, costs: Numbers, columns: Sequence[Mapping[int, float]]) -> None:
        """Each column maps rows to its entries."""
        count, listed = len(columns), [{row: entry for row, entry in own.items() if entry} for own in columns]
        starts = np.cumsum([0, *map(len, listed)])
        rows, entries = ([item for own in listed for item in part(own)] for part in (dict.keys, dict.values))
        bounds = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, np.array(costs, float), *bounds, starts[-1], starts[:-1], rows, entries)

    def add_unit_columns(self, rows: np.ndarray, high: float) -> None:
        """Columns of no cost, each with a 1 in its row."""
        count, zeros = len(rows), np.zeros(len(rows))
        self._highs.addCols(count, zeros, zeros, zeros + high, count, np.arange(count), rows, zeros + 1)

    def add_rows(self, low: Numbers, entries: np.ndarray | None = None) -> None:
        entries = np.zeros((len(low), 0)) if entries is None else entries
        self._highs.addRows(len(low), np.array(low, float), np.full(len(low), np.inf), *_sparse(entries))

    def add_sums(self, low: Numbers, columns: Sequence[np.ndarray]) -> None:
        """Rows with a 1 in each of their columns."""
        count, starts = len(low), np.cumsum([0, *map(len, columns)])
        entries = starts[-1], starts[:-1], np.concatenate(columns), np.ones(starts[-1])
        self._highs.addRows(count, np.array(low, float), np.full(count, np.inf), *entries)

    def drop_slack_rows(self, slack: float) -> np.ndarray:
        """Remove the rows that the last solution passes by more than `slack`, and say which those were."""
        idle = np.array(self._highs.getSolution().row_value) > np.array(self._highs.getLp().row_lower_) + slack
        self._highs.deleteRows(int(idle.sum()), np.flatnonzero(idle))
        return idle

    def set_costs(self, costs: np.ndarray) -> None:
        """The costs of the first columns."""
        self._highs.changeColsCost(len(costs), np.arange(len(costs)), costs)

    def solve(self) -> tuple[np.ndarray, np.ndarray] | None:
        """The values and the rows' duals, which are not negative; None if the solver gives up."""
        for _ in range(2):
            self._highs.run()
            if self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                solution = self._highs.getSolution()
                return np.array(solution.col_value), np.maximum(solution.row_dual, 0)
            self._highs.clearSolver()
        return None


def _sparse(entries: np.ndarray) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    major, minor = np.nonzero(entries)
    return len(major), np.searchsorted(major, np.arange(len(entries))), minor, entries[major, minor].astype(float)
