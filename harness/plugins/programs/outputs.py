"""The sources of a program's text while it runs: its stdout, or a file that it writes."""

import codecs
import os
import select
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from freqbench.harness.plugins.kinds import HeuristicFailure
from freqbench.harness.plugins.leftovers import SCRATCH
from freqbench.instances.formats.plans.printed_plans import PrintedPlan
from freqbench.instances.formats.plans.program_output import Scanner
from freqbench.instances.formats.plans.translation import Numbering
from freqbench.instances.runtime.processes.loop import Countdown

MOST_BYTES = 200_000_000  # in a line or a file
QUOTED = 160  # characters from the end of an output
TAIL_LENGTH = QUOTED + 1  # one more is kept, which shows that the quote is not the whole output

_CHUNK_BYTES = 1 << 16
_END_MARK = b"\0end of output\0"
_END_MARK_SECONDS = 1.0  # for which the mark is waited for
_END_MARK_POLL_SECONDS = 0.01


def _new_terminal() -> tuple[int, int] | None:
    """The reading and the writing end of a pseudo-terminal, if one is to be had."""
    if sys.platform != "win32":
        import tty

        with suppress(OSError):
            reading_end, writing_end = os.openpty()
            tty.setraw(writing_end)
            return reading_end, writing_end
    return None


class ProgramStdout:
    """A program's stdout: a pseudo-terminal where there is one, and otherwise a temporary file.

    What C and Python print to a pipe or a file waits in a buffer.
    """

    def __init__(self) -> None:
        self._path = None
        terminal = _new_terminal()
        if terminal is not None:
            self._reading_end, self.writing_end = terminal
        else:
            self.writing_end, self._path = tempfile.mkstemp(dir=os.environ.get(SCRATCH))
            flags = os.O_RDONLY | getattr(os, "O_BINARY", 0)
            self._reading_end = os.open(self._path, flags)
        self.is_terminal = terminal is not None

    def read(self, wait: float) -> bytes:
        """What has been printed since the last call. If that is nothing, the call takes `wait` seconds."""
        if self.is_terminal:
            ready, _, _ = select.select([self._reading_end], [], [], wait)
            return os.read(self._reading_end, _CHUNK_BYTES) if ready else b""
        data = os.read(self._reading_end, _CHUNK_BYTES)
        if not data:
            time.sleep(wait)
        return data

    def read_rest(self) -> bytes:
        """All that is unread after the program's end.

        A terminal hands text on with a delay, so we wait for a mark that is sent after it.
        """
        if sys.platform == "win32" or not self.is_terminal:
            chunks = iter(lambda: self.read(0), b"")
            return b"".join(chunks)
        data = b""
        unsent = _END_MARK
        countdown = Countdown(_END_MARK_SECONDS)
        os.set_blocking(self.writing_end, False)
        while _END_MARK not in data and not countdown.is_over():
            with suppress(BlockingIOError):
                sent = os.write(self.writing_end, unsent)
                unsent = unsent[sent:]
            data += self.read(_END_MARK_POLL_SECONDS)
        before_mark, _, _ = data.partition(_END_MARK)
        return before_mark

    def close(self) -> None:
        os.close(self._reading_end)
        os.close(self.writing_end)
        if self._path is not None:
            with suppress(OSError):  # on Windows, a process that the program has left may hold it
                os.unlink(self._path)


class OutputText:
    """Bytes as they come, cut into lines for a scanner."""

    def __init__(self, numbering: Numbering) -> None:
        self.scanner = Scanner(numbering)
        self.tail = ""  # the end of the text, for messages
        self.seconds = 0.0  # when the last bytes came
        self._decoder = codecs.getincrementaldecoder("utf-8-sig")("replace")
        self._unfinished: list[str] = []  # the pieces of the last line
        self._unfinished_length = 0

    def take(self, data: bytes, seconds: float) -> Iterator[PrintedPlan]:
        """Add bytes that came at that time, and yield what the scanner finds in the lines that they finish."""
        text = self._decoder.decode(data)
        self.seconds = seconds
        self.extend_tail(text)
        *line_ends, rest = text.split("\n")
        for line_end in line_ends:
            line = "".join([*self._unfinished, line_end])
            self._unfinished = []
            self._unfinished_length = 0
            _, _, visible = line.rstrip("\r").rpartition("\r")  # a carriage return writes over what came before it
            yield from self.scanner.feed(visible, seconds)
        self._unfinished.append(rest)
        self._unfinished_length += len(rest)
        if self._unfinished_length > MOST_BYTES:
            raise HeuristicFailure(f"printed a line of more than {MOST_BYTES:,} characters")

    def extend_tail(self, text: str) -> None:
        longer_tail = self.tail + text[-TAIL_LENGTH:]
        self.tail = longer_tail[-TAIL_LENGTH:]

    def finish(self, is_whole: bool) -> Iterator[PrintedPlan]:
        """Yield what the scanner finds at the end of the text.

        Unless the text is whole, its last line may stop within a number, and what is unfinished is dropped.
        """
        if not is_whole:
            yield from self.scanner.end_rows()
            return
        if self._unfinished_length:
            yield from self.take(b"\n", self.seconds)
        yield from self.scanner.finish()


class OutputFile:
    """A file that the program appends to, or writes anew for each plan."""

    def __init__(self, path: Path, numbering: Numbering) -> None:
        self.path = path
        self.text = OutputText(numbering)
        self._numbering = numbering
        self._content = b""  # as far as `text` has it
        self._stamp = (0, 0)  # its time and size when it was last read

    def read_news(self, seconds: float, force: bool = False) -> Iterator[PrintedPlan]:
        """Yield what the scanner finds in new content. `force` reads the file even if it looks unchanged."""
        content = self._read_if_changed(force)
        if not content or content == self._content:
            return
        is_written_anew = not content.startswith(self._content)
        if is_written_anew:
            yield from self.text.finish(is_whole=False)
            self.text = OutputText(self._numbering)
            self._content = b""
        known_length = len(self._content)
        yield from self.text.take(content[known_length:], seconds)
        self._content = content

    def _read_if_changed(self, force: bool) -> bytes | None:
        try:
            status = self.path.stat()
            stamp = (status.st_mtime_ns, status.st_size)
            if stamp == self._stamp and not force:
                return None
            if status.st_size > MOST_BYTES:
                raise HeuristicFailure(f"wrote more than {MOST_BYTES:,} bytes to {self.path.name}")
            content = self.path.read_bytes()
        except OSError:
            return None
        self._stamp = stamp
        return content
