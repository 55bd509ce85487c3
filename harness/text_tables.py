"""Figures and plain tables as text. Names from users' files go in as `Text`, never as markup."""

import io
import math
from collections.abc import Iterable, Sequence
from typing import Any

from freqbench.instances.display import Printed, printable, rounded_bound

UNWRAPPED = 200  # columns


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def percent(share: float | None) -> str:
    """A share that is not 0 never shows as 0."""
    if not share:
        return "-" if share is None else "0"
    return f"{100 * share:.2g}%" if share < 0.001 else f"{share:.1%}" if share < 1 else f"{share:,.0%}"


def carried(blocking: float | None, is_bound: bool = False) -> str:
    """The share of the traffic, with decimals enough to show that some is lost."""
    if not blocking:
        return "-" if blocking is None else "100%"
    decimals = min(5, max(2, -2 - math.floor(math.log10(blocking))))
    return f"{1 - (rounded_bound(blocking, 'min', decimals + 2) if is_bound else blocking):.{decimals}%}"


def as_text(content: Any) -> str:
    """A Rich renderable, unwrapped and without colour."""
    from rich.console import Console

    page = io.StringIO()
    Console(file=page, width=UNWRAPPED, color_system=None, force_jupyter=False, legacy_windows=False).print(content)
    return printable("\n".join(line.rstrip() for line in page.getvalue().splitlines()))


def plain_table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> Any:
    """The first `left` columns hold names, and the others figures."""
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
