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
from freqbench.instances.formats.plans.program_output import FORMS, Found
from freqbench.instances.formats.plans.translation import Numbering
from freqbench.instances.runtime.processes.exits import describe_exit

from .outputs import MOST_BYTES, QUOTED, PlanFile, Stdout, Text

PAUSE = 0.002  # between looks at a quiet program
QUIET_SECONDS = 0.02  # after which the rows so far are taken to be all
PARTING_SECONDS = 0.2  # for a program that prints its plan on SIGTERM
HAS_SIGTERM = sys.platform != "win32"  # or else the program is ended at once
MOST_UNCHECKED = 32  # with more plans waiting, its output is left unread, and so the program waits for the checker


class Call(NamedTuple):
    words: list[str]
    folder: Path | None
    stdin: str | None
    output: Path | None
    knows_limit: bool


class Follower:
    """The reports of one run. A thread reads and keeps the time, so neither waits while a plan is checked.

    Setting `stop_at` stops the program before its limit, and closing stops it at once.
    """

    def __init__(self, call: Call, numbering: Numbering, request: RunRequest) -> None:
        self.call, self.numbering = call, numbering
        self.limit, self.first_plan_by, self.stop_at = request.seconds, request.first_plan_by, math.inf
        self.reports: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.enough = self.answered = False
        self.printed = Text(numbering)
        self.file = PlanFile(call.output, numbering) if call.output else None
        self.began = self.heard = 0.0
        self._thread = threading.Thread(target=self.work, daemon=True)
        self._thread.start()

    def __iter__(self) -> Iterator[ProgramReport]:
        while (report := self.reports.get()) is not None:
            if isinstance(report, BaseException):
                raise report
            yield report

    def close(self) -> None:
        self.enough = True
        self._thread.join()

    def now(self) -> float:
        return time.perf_counter() - self.began

    @property
    def text(self) -> Text:
        """That in which the plans stand."""
        return self.file.text if self.file else self.printed

    def work(self) -> None:
        try:
            with ExitStack() as stack:
                stdout, stderr = stack.enter_context(closing(Stdout())), stack.enter_context(tempfile.TemporaryFile())
                stdin = stack.enter_context(open(self.call.stdin or os.devnull, "rb"))
                self.began = time.perf_counter()
                process = self._start(stdin, stdout, stderr)
                stack.callback(_end, process)
                self._run(process, stdout, stderr)
        except BaseException as failure:
            self.reports.put(failure)
        self.reports.put(None)

    def _start(self, stdin: IO[bytes], stdout: Stdout, stderr: IO[bytes]) -> Any:
        try:
            streams: dict[str, Any] = {"stdin": stdin, "stdout": stdout.theirs, "stderr": stderr}
            environment = None if stdout.is_terminal else os.environ | {"PYTHONUNBUFFERED": "1"}
            return subprocess.Popen(self.call.words, **streams, cwd=self.call.folder, env=environment)
        except OSError as error:
            hint = "; a script needs a first line such as #!/bin/sh" * ("format" in str(error.strerror))
            raise HeuristicFailure(f"could not be started: {str(error.strerror).lower()}{hint}") from None

    def _deadline(self) -> float:
        if not self.answered:
            return self.first_plan_by
        return min(self.stop_at, last_plan_by(self.limit) if self.call.knows_limit else self.limit)

    def _run(self, process: Any, stdout: Stdout, stderr: IO[bytes]) -> None:
        while process.poll() is None and self.now() < self._deadline() and not self.enough:
            self._listen(stdout, waits=self.reports.qsize() >= MOST_UNCHECKED)
            if os.fstat(stderr.fileno()).st_size > MOST_BYTES:
                raise HeuristicFailure(f"printed more than {MOST_BYTES:,} bytes to stderr")
        if self.enough:
            return
        status, ended = process.poll(), self.now()
        whole = status is not None or ended - self.heard > QUIET_SECONDS
        if status is None:
            family = _end(process, gently=True)
            while process.poll() is None and self.now() < ended + PARTING_SECONDS:
                self._listen(stdout, waits=False)
            whole = HAS_SIGTERM and (process.poll() or 0) >= 0 if self.heard > ended else whole
            _end(process, others=family)
        self._take(stdout.rest(), ended)
        if self.file:
            self._pass_on(self.file.news(ended, surely=True))
        text = self.text
        self._pass_on(text.finish(whole))
        quote = _quoted(self.printed.tail, self.file, stderr)
        if status:
            raise HeuristicFailure(describe_exit(status) + quote)
        if status is not None:
            self._pass_on(text.scanner.nearly_found(has_plan=self.answered))
        if not self.answered and status is None:
            hint = "" if stdout.is_terminal or self.file else "; it must flush its output after each plan"
            raise HeuristicFailure(f"timed out: no plan within its time limit of {self.limit:g} s{quote}{hint}")
        if not self.answered:
            where = f"wrote no plan to {self.file.path.name}" if self.file else "printed no plan"
            raise HeuristicFailure(f"{where} {text.scanner.lacks()}{quote or '; it printed nothing'}. Expected {FORMS}")
        self.reports.put(ProgramReport(ended, self.numbering.has_label, quote=quote))

    def _listen(self, stdout: Stdout, waits: bool) -> None:
        if waits:
            self.heard = self.now()
            return time.sleep(PAUSE)
        self._take(stdout.read(PAUSE), self.now())
        if self.file:
            self._pass_on(self.file.news(self.now()))
            self.heard = max(self.heard, self.file.text.seconds)
        if self.now() - self.text.seconds > QUIET_SECONDS:
            self._pass_on(self.text.scanner.settle())

    def _take(self, data: bytes, seconds: float) -> None:
        """With a file for the plan, stdout is only a log."""
        if data and self.file:
            self.printed.tail = (self.printed.tail + data.decode(errors="replace"))[-QUOTED - 1 :]
        elif data:
            self.heard = seconds
            self._pass_on(self.printed.take(data, seconds))

    def _pass_on(self, found: Iterable[Found]) -> None:
        for (line, seconds), plan, fault, labelled in found:
            self.answered = True
            if plan is not None or fault is not None:
                self.reports.put(ProgramReport(seconds, labelled, plan, fault, line, tuple(self.numbering.assumed)))


def _end(process: Any, gently: bool = False, others: Iterable[Any] = ()) -> list[Any]:
    """The program and its descendants, which are returned. Those of a program that has ended are the host's to end."""
    family = [*others, *family_of(process)]
    for member in family:
        with suppress(psutil.Error):
            member.terminate() if gently else member.kill()
    if not gently:
        process.wait()
    return family


def _quoted(printed: str, file: PlanFile | None, stderr: IO[bytes]) -> str:
    stderr.seek(max(0, stderr.seek(0, os.SEEK_END) - QUOTED - 1))
    texts = {"on stderr": stderr.read().decode(errors="replace"), "it printed": printed}
    texts["it wrote"] = file.text.tail if file else ""
    texts = {where: text.replace("\r\n", "\n") for where, text in texts.items()}
    shown = {
        where: "…" * (len(text) > QUOTED) + text[-QUOTED:].strip() for where, text in texts.items() if text.strip()
    }
    return "".join(f"; {where} {text!r}" for where, text in shown.items())
