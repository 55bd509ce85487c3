"""The limits of a plan, which are those of an instance. They are counted before the plan is built."""

import re
from collections.abc import Mapping
from typing import Any

from freqbench.instances.formats.graphs.sizes import count_lines, require_at_most, require_short_lines
from freqbench.instances.formats.spreadsheets.delimited import MOST_TITLE_ROWS
from freqbench.instances.validation import MAX_CELLS, MAX_TRANSCEIVERS


def require_few_channels(count: int) -> None:
    require_at_most(count, MAX_TRANSCEIVERS, "channels in a plan")


def require_small_plan(plan: Any) -> None:
    """Count the cells and channels of a mapping or a list."""
    if not isinstance(plan, Mapping | list):
        return
    if isinstance(plan, Mapping):
        require_at_most(len(plan), MAX_CELLS, "cells in a plan")
    entries = plan.values() if isinstance(plan, Mapping) else plan
    require_few_channels(sum(len(entry) if isinstance(entry, list) else 1 for entry in entries))


def require_few_rows(text: str) -> None:
    """A table has a row for each cell, or one for each channel."""
    has_row_per_cell = re.search(r"(?i)\bchannels\b|BCCH after", text[:2000]) is not None
    limit = MAX_CELLS if has_row_per_cell else MAX_TRANSCEIVERS
    require_at_most(count_lines(text, skipped=b" \t,;") - MOST_TITLE_ROWS, limit, "rows")


def require_short_log_lines(text: str) -> None:
    """A log may have any number of plans, but no line has more than the cells and channels of one."""
    require_short_lines(text, MAX_CELLS + MAX_TRANSCEIVERS)
