"""A status line on stderr. It shows only on a terminal, and only once the command line has asked for it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

PROGRESS_WANTED = ContextVar("progress", default=False)


def _is_shown() -> bool:
    return PROGRESS_WANTED.get() and sys.stderr.isatty()


class ProgressBar:
    """A bar with a line of text, on a Rich `Progress`. Without that display it shows nothing."""

    def __init__(self, display: Any = None) -> None:
        self._display = display
        self._task = display.add_task("") if display else None

    def show(self, text: str, done: int, total: int) -> None:
        if self._display:
            self._display.update(self._task, description=text, completed=done, total=total)

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """Hide the bar while something is printed to stdout, which may be the same terminal."""
        if self._display:
            self._display.stop()
        yield
        if self._display:
            self._display.start()


@contextmanager
def progress_bar() -> Iterator[ProgressBar]:
    """A bar for work whose steps can be counted."""
    if not _is_shown():
        yield ProgressBar()
        return
    from rich.progress import BarColumn, MofNCompleteColumn, TimeElapsedColumn

    with _display(BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()) as display:
        yield ProgressBar(display)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A function that sets the text beside a spinner."""
    if not _is_shown():
        yield lambda text: None
        return
    from rich.progress import SpinnerColumn, TimeElapsedColumn

    with _display(SpinnerColumn(), TimeElapsedColumn()) as display:
        task = display.add_task("")
        yield lambda text: display.update(task, description=text)


def _display(*columns: Any) -> Any:
    """A Rich `Progress` with these columns and then the text. It leaves nothing on the screen when it ends."""
    from rich.console import Console
    from rich.progress import Progress, TextColumn

    text_column = TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    return Progress(*columns, text_column, console=console, transient=True, redirect_stdout=False)
