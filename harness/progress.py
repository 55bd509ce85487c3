"""A status line on stderr. It shows only on a terminal, and only once the command line has asked for it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

WANTED = ContextVar("progress", default=False)


def _on() -> bool:
    return WANTED.get() and sys.stderr.isatty()


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Call it with a text, the number done and the total."""
    if not _on():
        yield lambda text, done, total: None
        return
    from rich import progress as parts
    from rich.console import Console

    columns = parts.BarColumn(), parts.MofNCompleteColumn(), parts.TimeElapsedColumn()
    text_column = parts.TextColumn("{task.description}", markup=False)
    with parts.Progress(
        *columns, text_column, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("")
        yield lambda text, done, total: bar.update(task, description=text, completed=done, total=total)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    if not _on():
        yield lambda text: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as line:
        task = line.add_task("")
        yield lambda text: line.update(task, description=text)
