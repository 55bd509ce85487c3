"""A status line on stderr. It shows only on a terminal, and only once the command line has asked for it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

WANTED = ContextVar("progress", default=False)


def _on() -> bool:
    return WANTED.get() and sys.stderr.isatty()


class Bar:
    def __init__(self, shown: Any = None) -> None:
        self._shown, self._task = shown, shown and shown.add_task("")

    def show(self, text: str, done: int, total: int) -> None:
        if self._shown:
            self._shown.update(self._task, description=text, completed=done, total=total)

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """While something is printed to stdout, which may be the same terminal."""
        if self._shown:
            self._shown.stop()
        yield
        if self._shown:
            self._shown.start()


@contextmanager
def progress_bar() -> Iterator[Bar]:
    if not _on():
        yield Bar()
        return
    from rich import progress as parts
    from rich.console import Console

    columns = parts.BarColumn(), parts.MofNCompleteColumn(), parts.TimeElapsedColumn()
    text_column = parts.TextColumn("{task.description}", markup=False)
    with parts.Progress(
        *columns, text_column, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        yield Bar(bar)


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
