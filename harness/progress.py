"""A status line on stderr. It shows only on a terminal, and only once the command line has asked for it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

WANTED = ContextVar("progress", default=False)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    if not (WANTED.get() and sys.stderr.isatty()):
        yield lambda text: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as line:
        task = line.add_task("")
        yield lambda text: line.update(task, description=text)
