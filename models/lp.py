"""A linear program that grows by rows and columns. Its answers only guide: bounds are recomputed from the duals."""

from collections.abc import Mapping, Sequence
from typing import Any

import highspy
import numpy as np

Numbers = np.ndarray | Sequence[float]

PRIMAL_SIMPLEX = 4  # as a value of HiGHS's `simplex_strategy`


class LinearProgram:
    """The program min cost @ x subject to rows `entries @ x >= low`, solved warm each time."""

    def __init__(self, columns_grow: bool = False) -> None:
        highspy.Highs.resetGlobalScheduler(True)  # or a second thread count in one process gives "unknown"
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._highs.setOptionValue("presolve", "off")
        if columns_grow:  # the last solution stays feasible, so the primal simplex goes on from it
            self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)

    def add_columns(self, costs: Numbers, entries: np.ndarray, low: float = 0, high: Any = np.inf) -> None:
        """Add columns from `entries[column, row]`, which may leave out the last rows."""
        count = len(entries)
        lows = np.full(count, low, float)
        highs = np.full(count, high, float)
        self._highs.addCols(count, costs, lows, highs, *_sparse(entries))

    def add_listed_columns(self, costs: Numbers, columns: Sequence[Mapping[int, float]]) -> None:
        """Add columns, of which each maps rows to its entries."""
        starts = []
        rows: list[int] = []
        entries = []
        for column in columns:
            starts.append(len(rows))
            for row, entry in column.items():
                if entry:
                    rows.append(row)
                    entries.append(entry)
        count = len(columns)
        lows = np.zeros(count)
        highs = np.full(count, np.inf)
        float_costs = np.array(costs, float)
        self._highs.addCols(count, float_costs, lows, highs, len(rows), starts, rows, entries)

    def add_unit_columns(self, rows: np.ndarray, high: float) -> None:
        """Add columns of no cost, each with a 1 in its row."""
        count = len(rows)
        zeros = np.zeros(count)
        highs = zeros + high
        starts = np.arange(count)
        entries = np.ones(count)
        self._highs.addCols(count, zeros, zeros, highs, count, starts, rows, entries)

    def add_rows(self, low: Numbers, entries: np.ndarray | None = None) -> None:
        """Add rows from `entries[row, column]`, or empty ones."""
        count = len(low)
        if entries is None:
            entries = np.zeros((count, 0))
        highs = np.full(count, np.inf)
        lows = np.array(low, float)
        self._highs.addRows(count, lows, highs, *_sparse(entries))

    def add_sums(self, low: Numbers, columns: Sequence[np.ndarray]) -> None:
        """Add rows with a 1 in each of their columns."""
        count = len(low)
        lows = np.array(low, float)
        highs = np.full(count, np.inf)
        starts = np.cumsum([0, *map(len, columns)])
        entry_count = starts[-1]
        entries = np.ones(entry_count)
        places = np.concatenate(columns)
        self._highs.addRows(count, lows, highs, entry_count, starts[:-1], places, entries)

    def drop_slack_rows(self, slack: float) -> np.ndarray:
        """Remove the rows that the last solution passes by more than `slack`, and say which those were."""
        values = np.array(self._highs.getSolution().row_value)
        lows = np.array(self._highs.getLp().row_lower_)
        is_slack = values > lows + slack
        self._highs.deleteRows(int(is_slack.sum()), np.flatnonzero(is_slack))
        return is_slack

    def set_costs(self, costs: np.ndarray) -> None:
        """Set the costs of the first columns."""
        count = len(costs)
        self._highs.changeColsCost(count, np.arange(count), costs)

    def solve(self) -> tuple[np.ndarray, np.ndarray] | None:
        """The values and the rows' duals, which are not negative; None if the solver gives up."""
        for _ in range(2):  # the second attempt starts cold
            self._highs.run()
            if self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                solution = self._highs.getSolution()
                return np.array(solution.col_value), np.maximum(solution.row_dual, 0)
            self._highs.clearSolver()
        return None


def _sparse(entries: np.ndarray) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    """A matrix as HiGHS takes it: the number of nonzeros, where each line's start, their places and their values."""
    major, minor = np.nonzero(entries)
    starts = np.searchsorted(major, np.arange(len(entries)))
    values = entries[major, minor].astype(float)
    return len(major), starts, minor, values
