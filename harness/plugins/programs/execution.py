"""Running a program once: taking its plans as it prints them, and stopping it at its time limit."""

import math
import os
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

import psutil

from freqbench.harness.engine.limits import last_plan_by
from freqbench.harness.plugins.kinds import HeuristicFailure
from freqbench.harness.plugins.leftovers import family_of
from freqbench.harness.plugins.messages import ProgramReport, RunRequest
from freqbench.instances.formats.plans.printed_plans import PrintedPlan
from freqbench.instances.formats.plans.program_output import FORMS
from freqbench.instances.formats.plans.translation import Numbering
from freqbench.instances.runtime.processes.exits import describe_exit

from .outputs import MOST_BYTES, QUOTED, TAIL_LENGTH, OutputFile, OutputText, ProgramStdout

POLL_SECONDS = 0.002  # between looks at a quiet program
QUIET_SECONDS = 0.02  # after which the rows so far are taken to be all
PARTING_SECONDS = 0.2  # for a program that prints its plan on SIGTERM
HAS_SIGTERM = sys.platform != "win32"  # or else the program is ended at once
MOST_UNCHECKED = 32  # with more plans waiting, its output is left unread, and so the program waits for the checker


class ProgramCall(NamedTuple):
    """A command with its fields filled in."""

    words: list[str]
    folder: Path | None  # in which it works, if not in the host's
    stdin: str | None  # a file's path
    output: Path | None  # the file to which it writes its plans, if it does not print them
    knows_limit: bool  # whether it is told its time limit


class ProgramFollower:
    """The reports of one run. A thread reads and keeps the time, so neither waits while a plan is checked.

    Setting `stop_at` stops the program before its limit, and closing stops it at once.
    """

    def __init__(self, call: ProgramCall, numbering: Numbering, request: RunRequest) -> None:
        self.stop_at = math.inf
        self._call = call
        self._numbering = numbering
        self._request = request
        self._reports: queue.SimpleQueue[Any] = queue.SimpleQueue()  # then perhaps an error, and last None
        self._is_closed = False
        self._has_answered = False  # with a plan, a faulty one, or word that it has found none
        self._printed = OutputText(numbering)
        self._file = OutputFile(call.output, numbering) if call.output else None
        self._began = 0.0
        self._last_heard = 0.0  # in seconds from its start
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def __iter__(self) -> Iterator[ProgramReport]:
        for report in iter(self._reports.get, None):
            if isinstance(report, BaseException):
                raise report
            yield report

    def close(self) -> None:
        self._is_closed = True
        self._thread.join()

    def _seconds(self) -> float:
        """The time since the program's start."""
        return time.perf_counter() - self._began

    @property
    def _plan_text(self) -> OutputText:
        """The text in which the plans stand."""
        return self._file.text if self._file else self._printed

    def _work(self) -> None:
        try:
            with ExitStack() as stack:
                stdout = stack.enter_context(closing(ProgramStdout()))
                stderr = stack.enter_context(tempfile.TemporaryFile())
                stdin = stack.enter_context(open(self._call.stdin or os.devnull, "rb"))
                self._began = time.perf_counter()
                process = self._start(stdin, stdout, stderr)
                stack.callback(_kill_family, process)
                self._follow(process, stdout, stderr)
                if not self._is_closed:
                    self._conclude(process, stdout, stderr)
        except BaseException as failure:
            self._reports.put(failure)
        self._reports.put(None)

    def _start(self, stdin: IO[bytes], stdout: ProgramStdout, stderr: IO[bytes]) -> Any:
        environment = None
        if not stdout.is_terminal:
            environment = os.environ | {"PYTHONUNBUFFERED": "1"}
        try:
            return subprocess.Popen(
                self._call.words,
                stdin=stdin,
                stdout=stdout.writing_end,
                stderr=stderr,
                cwd=self._call.folder,
                env=environment,
            )
        except OSError as error:
            reason = str(error.strerror)
            hint = "; a script needs a first line such as #!/bin/sh" if "format" in reason else ""
            raise HeuristicFailure(f"could not be started: {reason.lower()}{hint}") from None

    def _deadline(self) -> float:
        if not self._has_answered:
            return self._request.first_plan_by
        limit = self._request.seconds
        if self._call.knows_limit:
            limit = last_plan_by(limit)
        return min(self.stop_at, limit)

    def _follow(self, process: Any, stdout: ProgramStdout, stderr: IO[bytes]) -> None:
        """Read the program's output until it ends, its time is up, or this follower is closed."""
        while process.poll() is None and self._seconds() < self._deadline() and not self._is_closed:
            if self._reports.qsize() >= MOST_UNCHECKED:
                self._last_heard = self._seconds()  # while nothing is read, the program does not count as quiet
                time.sleep(POLL_SECONDS)
            else:
                self._listen(stdout)
            if os.fstat(stderr.fileno()).st_size > MOST_BYTES:
                raise HeuristicFailure(f"printed more than {MOST_BYTES:,} bytes to stderr")

    def _conclude(self, process: Any, stdout: ProgramStdout, stderr: IO[bytes]) -> None:
        """Stop the program if it still runs, take the rest of its output, and report how the run has ended."""
        status = process.poll()
        ended_at = self._seconds()
        was_stopped = status is None
        is_whole = True
        if was_stopped:
            is_whole = self._stop(process, stdout, ended_at)
        self._take_printed(stdout.read_rest(), ended_at)
        if self._file:
            self._report(self._file.read_news(ended_at, force=True))
        self._report(self._plan_text.finish(is_whole))
        quote = self._quote_outputs(stderr)
        if status:
            raise HeuristicFailure(describe_exit(status) + quote)
        if not was_stopped:
            self._report(self._plan_text.scanner.nearly_found(has_plan=self._has_answered))
        if self._has_answered:
            self._reports.put(ProgramReport(ended_at, self._numbering.has_label, quote=quote))
        elif was_stopped:
            raise self._timed_out(stdout, quote)
        else:
            raise self._ended_without_plan(quote)

    def _stop(self, process: Any, stdout: ProgramStdout, stopped_at: float) -> bool:
        """Stop the program, with a moment for a last plan. Returns whether its output is whole, and not cut short."""
        is_whole = stopped_at - self._last_heard > QUIET_SECONDS
        family = _terminate_family(process)
        while process.poll() is None and self._seconds() < stopped_at + PARTING_SECONDS:
            self._listen(stdout)
        if self._last_heard > stopped_at:
            status = process.poll()
            has_died_of_signal = status is not None and status < 0
            is_whole = HAS_SIGTERM and not has_died_of_signal
        _kill_family(process, earlier_family=family)
        return is_whole

    def _listen(self, stdout: ProgramStdout) -> None:
        """Take what is new in the program's output, after a short wait if there is nothing."""
        data = stdout.read(POLL_SECONDS)
        self._take_printed(data, self._seconds())
        if self._file:
            self._report(self._file.read_news(self._seconds()))
            self._last_heard = max(self._last_heard, self._file.text.seconds)
        text = self._plan_text
        if self._seconds() - text.seconds > QUIET_SECONDS:
            self._report(text.scanner.settle())

    def _take_printed(self, data: bytes, seconds: float) -> None:
        if not data:
            return
        if self._file:  # then stdout is only a log
            self._printed.extend_tail(data.decode(errors="replace"))
        else:
            self._last_heard = seconds
            self._report(self._printed.take(data, seconds))

    def _report(self, answers: Iterable[PrintedPlan]) -> None:
        for (line, seconds), plan, fault, labelled in answers:
            self._has_answered = True
            if plan is not None or fault is not None:
                assumed = tuple(self._numbering.assumed)
                self._reports.put(ProgramReport(seconds, labelled, plan, fault, line, assumed))

    def _quote_outputs(self, stderr: IO[bytes]) -> str:
        """The ends of the program's outputs, to follow a message."""
        stderr_size = stderr.seek(0, os.SEEK_END)
        stderr.seek(max(0, stderr_size - TAIL_LENGTH))
        quote = _quote_tail("on stderr", stderr.read().decode(errors="replace"))
        quote += _quote_tail("it printed", self._printed.tail)
        if self._file:
            quote += _quote_tail("it wrote", self._file.text.tail)
        return quote

    def _timed_out(self, stdout: ProgramStdout, quote: str) -> HeuristicFailure:
        message = f"timed out: no plan within its time limit of {self._request.seconds:g} s{quote}"
        if not stdout.is_terminal and not self._file:
            message += "; it must flush its output after each plan"
        return HeuristicFailure(message)

    def _ended_without_plan(self, quote: str) -> HeuristicFailure:
        no_plan = f"wrote no plan to {self._file.path.name}" if self._file else "printed no plan"
        lacking = self._plan_text.scanner.lacks()
        quote = quote or "; it printed nothing"
        return HeuristicFailure(f"{no_plan} {lacking}{quote}. Expected {FORMS}")


def _terminate_family(process: Any) -> list[Any]:
    """Send SIGTERM to the program and its descendants, and return them."""
    family = family_of(process)
    for member in family:
        with suppress(psutil.Error):
            member.terminate()
    return family


def _kill_family(process: Any, earlier_family: Iterable[Any] = ()) -> None:
    """Kill the program and its descendants. Those of a program that has ended are the host's to end, unless listed."""
    for member in [*earlier_family, *family_of(process)]:
        with suppress(psutil.Error):
            member.kill()
    process.wait()


def _quote_tail(where: str, tail: str) -> str:
    tail = tail.replace("\r\n", "\n")
    if not tail.strip():
        return ""
    shown = tail[-QUOTED:].strip()
    if len(tail) > QUOTED:
        shown = f"…{shown}"
    return f"; {where} {shown!r}"
