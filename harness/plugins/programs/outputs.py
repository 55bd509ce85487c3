"""Where a program's text comes from while it runs: its stdout, or a file that it writes."""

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
from freqbench.instances.formats.plans.program_output import Found, Scanner
from freqbench.instances.formats.plans.translation import Numbering

MOST_BYTES = 200_000_000  # in a line or a file
QUOTED = 160  # characters from the end of an output
_END = b"\0end of output\0"


def _new_terminal() -> tuple[int, int] | None:
    if sys.platform != "win32":
        import tty

        with suppress(OSError):
            ours, theirs = os.openpty()
            tty.setraw(theirs)
            return ours, theirs
    return None


class Stdout:
    """A pseudo-terminal where there is one, since C's and Python's output to a pipe or a file waits in a buffer."""

    def __init__(self) -> None:
        self._path = None
        if terminal := _new_terminal():
            self._ours, self.theirs = terminal
        else:
            self.theirs, self._path = tempfile.mkstemp(dir=os.environ.get(SCRATCH))
            self._ours = os.open(self._path, os.O_RDONLY | getattr(os, "O_BINARY", 0))
        self.is_terminal = self._path is None

    def read(self, wait: float) -> bytes:
        if self._path is None:
            return os.read(self._ours, 1 << 16) if select.select([self._ours], [], [], wait)[0] else b""
        if not (data := os.read(self._ours, 1 << 16)):
            time.sleep(wait)
        return data

    def rest(self) -> bytes:
        """After the program's end. A terminal hands text on with a delay, so we wait for a mark sent after it."""
        if sys.platform == "win32" or not self.is_terminal:
            return b"".join(iter(lambda: self.read(0), b""))
        data, mark, end = b"", _END, time.perf_counter() + 1
        os.set_blocking(self.theirs, False)
        while _END not in data and time.perf_counter() < end:
            with suppress(BlockingIOError):
                mark = mark[os.write(self.theirs, mark) :]
            data += self.read(0.01)
        return data.partition(_END)[0]

    def close(self) -> None:
        os.close(self._ours)
        os.close(self.theirs)
        if self._path is not None:
            with suppress(OSError):  # on Windows, a process that the program has left may hold it
                os.unlink(self._path)


class Text:
    """Bytes as they come, cut into lines for a scanner. `tail` is their end, for messages."""

    def __init__(self, numbering: Numbering) -> None:
        self.scanner, self.tail, self.seconds = Scanner(numbering), "", 0.0
        self._decoder = codecs.getincrementaldecoder("utf-8-sig")("replace")
        self._unfinished: list[str] = []
        self._waiting = 0

    def take(self, data: bytes, seconds: float) -> Iterator[Found]:
        text, self.seconds = self._decoder.decode(data), seconds
        self.tail = (self.tail + text[-QUOTED - 1 :])[-QUOTED - 1 :]
        *ends, rest = text.split("\n")
        for end in ends:
            line, self._unfinished, self._waiting = "".join([*self._unfinished, end]), [], 0
            yield from self.scanner.feed(line.rstrip("\r").rpartition("\r")[2], seconds)
        self._unfinished.append(rest)
        self._waiting += len(rest)
        if self._waiting > MOST_BYTES:
            raise HeuristicFailure(f"printed a line of more than {MOST_BYTES:,} characters")

    def finish(self, whole: bool) -> Iterator[Found]:
        """Unless the text is `whole`, its last line may stop within a number, and what is unfinished is dropped."""
        if whole and self._waiting:
            yield from self.take(b"\n", self.seconds)
        yield from self.scanner.finish() if whole else self.scanner.end_rows()


class PlanFile:
    """A file that the program appends to, or writes anew for each plan."""

    def __init__(self, path: Path, numbering: Numbering) -> None:
        self.path, self.text, self._numbering = path, Text(numbering), numbering
        self._content, self._stamp = b"", (0, 0)

    def news(self, seconds: float, surely: bool = False) -> Iterator[Found]:
        try:
            about = self.path.stat()
            if (stamp := (about.st_mtime_ns, about.st_size)) == self._stamp and not surely:
                return
            if about.st_size > MOST_BYTES:
                raise HeuristicFailure(f"wrote more than {MOST_BYTES:,} bytes to {self.path.name}")
            content, self._stamp = self.path.read_bytes(), stamp
        except OSError:
            return
        if not content or content == self._content:
            return
        if not content.startswith(self._content):
            yield from self.text.finish(whole=False)
            self.text, self._content = Text(self._numbering), b""
        yield from self.text.take(content[len(self._content) :], seconds)
        self._content = content
