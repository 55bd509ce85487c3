"""Figures and plain tables as text. Names from users' files go in as `Text`, never as markup."""

import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

from freqbench.instances.display import Printed, printable, rounded_bound

UNWRAPPED = 200  # columns of text, which are enough that a table need not wrap


def counted(count: int, noun: str) -> str:
    """The count with its noun, as "1 cell" or "1,200 cells"."""
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"


def percent(share: float | None) -> str:
    """The share as a percentage. One that is not 0 never shows as 0."""
    if share is None:
        return "-"
    if share == 0:
        return "0"
    if share < 0.001:
        return f"{100 * share:.2g}%"
    if share < 1:
        return f"{share:.1%}"
    return f"{share:,.0%}"


def carried(blocking: float | None, is_bound: bool = False) -> str:
    """The percentage of the traffic that is carried, with decimals enough to show that some is lost."""
    if blocking is None:
        return "-"
    if blocking == 0:
        return "100%"
    # A percentage has two decimals fewer than its share.
    first_decimal_lost = -2 - math.floor(math.log10(blocking))
    decimals = min(5, max(2, first_decimal_lost))
    if is_bound:
        blocking = rounded_bound(blocking, "min", decimals + 2)
    return f"{1 - blocking:.{decimals}%}"


def as_text(content: Any) -> str:
    """The text of a Rich renderable, unwrapped and without colour."""
    from rich.console import Console

    page = io.StringIO()
    console = Console(file=page, width=UNWRAPPED, color_system=None, force_jupyter=False, legacy_windows=False)
    console.print(content)
    lines = [line.rstrip() for line in page.getvalue().splitlines()]
    return printable("\n".join(lines))


def plain_table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> Any:
    """A Rich table whose first `left` columns hold names, and the others figures."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, heading in enumerate(headings):
        table.add_column(heading, justify="left" if position < left else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    return table


class Tabular(Printed):
    """A result that prints as the table its `__rich__` makes."""

    def __str__(self) -> str:
        return as_text(self.__rich__())

    def __rich__(self) -> Any:
        raise NotImplementedError
