"""The limits of a plan, which are those of an instance. They are counted before the plan is built."""

import re

from freqbench.instances.formats.graphs.sizes import count_lines, require_at_most, require_short_lines
from freqbench.instances.problem.validation import MAX_CELLS, MAX_TRANSCEIVERS


def require_few_channels(count: int) -> None:
    require_at_most(count, MAX_TRANSCEIVERS, "channels in a plan")


def require_small_document(text: str) -> None:
    """Count the cells and channels in a JSON text, under its key `plan`."""
    opening = re.search(r'"plan"\s*:\s*\{', text)
    if not opening:
        return
    start = opening.end()
    end = text.find("}", start)
    cell_count = text.count('":', start, end)
    require_at_most(cell_count, MAX_CELLS, "cells in a plan")
    entry_count = text.count(",", start, end) + 1
    empty_lists = text.count("[]", start, end)
    require_few_channels(entry_count - empty_lists)


def require_few_rows(text: str) -> None:
    """Count the rows below a table's header. It has one for each cell, or one for each channel."""
    header = re.search(r"(?i)\b(?:(?P<by_cell>channels|BCCH after)|channel|colou?r)\b.*", text[:2000])
    if header is not None:
        row_count = count_lines(text[header.end() :], skipped=b" \t,;")
        most_rows = MAX_CELLS if header["by_cell"] else MAX_TRANSCEIVERS
        require_at_most(row_count, most_rows, "rows")


def require_short_log_lines(text: str) -> None:
    """Refuse a line with more than the cells and channels of one plan. A log may have any number of plans."""
    require_short_lines(text, MAX_CELLS + MAX_TRANSCEIVERS)
