"""The status line."""

import io

import pytest

from freqbench.harness.progress import PROGRESS_WANTED, progress, progress_bar


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("wanted", "stream", "shown"), [(True, Terminal, True), (False, Terminal, False), (True, io.StringIO, False)]
)
def test_it_shows_a_users_text_as_it_is_and_only_on_a_terminal(monkeypatch, capsys, wanted, stream, shown):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr", stderr := stream())
    token = PROGRESS_WANTED.set(wanted)
    try:
        with progress() as show:
            show("cell [red]")
        with progress_bar() as bar:
            bar.show("net [bold]", 1, 3)
            with bar.hidden():
                print("a row")
    finally:
        PROGRESS_WANTED.reset(token)
    assert [text in stderr.getvalue() for text in ("cell [red]", "net [bold]", "1/3")] == [shown] * 3
    assert capsys.readouterr().out == "a row\n"
