"""The limits of a plan, which are those of an instance. They are counted before the plan is built."""

import re

from freqbench.instances.formats.graphs.sizes import count_lines, require_at_most, require_short_lines
from freqbench.instances.problem.validation import MAX_CELLS, MAX_TRANSCEIVERS


def require_few_channels(count: int) -> None:
    require_at_most(count, MAX_TRANSCEIVERS, "channels in a plan")


def require_small_document(text: str) -> None:
    """Count the cells and channels in a JSON text, under its key `plan`."""
    if not (opening := re.search(r'"plan"\s*:\s*\{', text)):
        return
    start = opening.end()
    end = text.find("}", start)
    require_at_most(text.count('":', start, end), MAX_CELLS, "cells in a plan")
    require_few_channels(text.count(",", start, end) + 1 - text.count("[]", start, end))


def require_few_rows(text: str) -> None:
    """Count the rows below a table's header. It has one for each cell, or one for each channel."""
    header = re.search(r"(?i)\b(?:(channels|BCCH after)|channel|colou?r)\b.*", text[:2000])
    if header is not None:
        row_count = count_lines(text[header.end() :], skipped=b" \t,;")
        require_at_most(row_count, MAX_CELLS if header[1] else MAX_TRANSCEIVERS, "rows")


def require_short_log_lines(text: str) -> None:
    """A log may have any number of plans, but no line has more than the cells and channels of one."""
    require_short_lines(text, MAX_CELLS + MAX_TRANSCEIVERS)
