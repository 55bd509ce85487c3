"""Running a program again and again within its host: the files and words that it gets in each run."""

import os
import shutil
from contextlib import closing
from pathlib import Path

from freqbench.harness.plugins.dependencies import UNSEEN
from freqbench.harness.plugins.kinds import HeuristicFailure
from freqbench.harness.plugins.messages import Preparation, Proceed, RunRequest, RunStarted, Used
from freqbench.harness.plugins.places import digest_of_file
from freqbench.instances.formats.plans.translation import Numbering
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.processes.child_side import Parent

from .command import FIELD, FORMS, Command, files_named
from .execution import Call, Follower
from .words import to_start


class ProgramRunner:
    def __init__(self, command: Command, parent: Parent, scratch: str) -> None:
        self._command, self._parent, self._scratch = command, parent, scratch
        self._folder = Path(scratch, "run")
        self._forms = [form for form in FORMS if command.uses(form)]
        self._problem: Problem | None = None
        self._contents: dict[str, bytes] = {}
        self._program = command.parts()[1][0]
        self._enter()

    def _enter(self) -> None:
        """Work in the study's folder, or in a copy of the bundle if the files there are not these."""
        self._root = self._command.bundle.unpacked(self._scratch)
        os.chdir(self._root)
        self._digest = self._digest_of_program()

    def _digest_of_program(self) -> str | None:
        path = shutil.which(self._program) or self._program
        return digest_of_file(Path(path).absolute())

    def prepare(self, _: Preparation) -> None:
        """See to it that a program that is rebuilt during a study does not pass for the one that it began with."""
        if self._digest_of_program() == self._digest:
            return
        if self._program not in self._command.bundle.files:
            raise HeuristicFailure(f"{self._program} has changed since the first run")
        self._enter()

    def run(self, problem: Problem, request: RunRequest) -> bool:
        """Returns True, as this process is fit for another run. Writing the program's files is not timed."""
        options = self._command.parts()[0]
        count_from = int(options["count_from"]) if "count_from" in options else None
        first = FORMS[self._forms[0]][2]
        names = None if first is None else [str(first + place) for place in range(len(problem.cells))]
        call = self._call(problem, request)
        self._tell_uses()
        self._parent.send(RunStarted(None))
        with closing(Follower(call, Numbering(problem, count_from, names), request)) as follower:
            for report in follower:
                self._parent.send(report)
                if not isinstance(answer := self._parent.receive(), Proceed):
                    break
                follower.stop_at = answer.stop_at
        return True

    def _tell_uses(self) -> None:
        """Those beyond the program and the files that its command names, which are in its identity."""
        is_copy = self._root != self._command.bundle.root
        arguments = self._command.parts()[1][1:]
        if is_copy or any(map(os.path.isdir, files_named(arguments))):
            self._parent.send(Used(UNSEEN))
        else:
            self._parent.send(Used(f"binary {os.path.abspath(shutil.which(self._program) or self._program)}"))

    def _call(self, problem: Problem, request: RunRequest) -> Call:
        """Each run gets a new folder, as programs append to their output and write beside their input."""
        if problem is not self._problem:
            self._problem, self._contents = problem, {form: FORMS[form][1](problem) for form in self._forms}
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder.mkdir(exist_ok=True)
        given = {"seed": request.seed, "time_limit": f"{request.seconds:g}", "channels": len(problem.channels or ())}
        given["output"] = self._folder / "plan.txt"
        for form, content in self._contents.items():
            given[form] = path = self._folder / FORMS[form][0]
            path.write_bytes(content)

        def filled(word: str) -> str:
            return FIELD.sub(lambda field: str(given[field[1]]), word)

        options, words, stdin = self._command.parts()
        output = options.get("output", "{output}" if self._command.uses("output") else None)
        if "output" in options:  # it works in the run's folder, or two runs would write one file
            for place, word in enumerate(words):
                if os.path.isfile(word) and (place or os.path.dirname(word)) and word != output:
                    words[place] = os.path.abspath(word)
        return Call(
            to_start(list(map(filled, words))),
            self._folder if "output" in options else None,
            stdin and filled(stdin),
            None if output is None else self._folder / filled(output),
            self._command.uses("time_limit"),
        )
