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

from .command import FIELD, INSTANCE_FORMS, Command, files_named
from .execution import ProgramCall, ProgramFollower
from .words import has_folder, to_start


class ProgramRunner:
    """The host's side of a heuristic that is a program."""

    def __init__(self, command: Command, parent: Parent, scratch: str) -> None:
        self._command = command
        self._parts = command.parts()
        self._program = self._parts.words[0]
        self._parent = parent
        self._scratch = scratch
        self._run_folder = Path(scratch, "run")
        self._forms = {name: form for name, form in INSTANCE_FORMS.items() if command.uses(name)}
        self._problem: Problem | None = None
        self._contents: dict[str, bytes] = {}  # of that problem, in each of the forms
        self._enter_root()

    def prepare(self, _: Preparation) -> None:
        """See to it that a program that is rebuilt during a study does not pass for the one that it began with."""
        if self._digest_of_program() == self._digest:
            return
        if self._program not in self._command.bundle.files:
            raise HeuristicFailure(f"{self._program} has changed since the first run")
        self._enter_root()

    def run(self, problem: Problem, request: RunRequest) -> bool:
        """Run the program once. Returns True, as this process is fit for another run. Writing files is not timed."""
        numbering = self._numbering(problem)
        call = self._prepare_call(problem, request)
        self._parent.send(Used(self._further_use()))
        self._parent.send(RunStarted(fork=None))
        with closing(ProgramFollower(call, numbering, request)) as follower:
            for report in follower:
                self._parent.send(report)
                reply = self._parent.receive()
                if not isinstance(reply, Proceed):
                    break
                follower.stop_at = reply.stop_at
        return True

    def _enter_root(self) -> None:
        """Work in the study's folder, or in a copy of the bundle if the files there are not these."""
        self._root = self._command.bundle.unpacked(self._scratch)
        os.chdir(self._root)
        self._digest = self._digest_of_program()

    def _program_file(self) -> str:
        return shutil.which(self._program) or self._program

    def _digest_of_program(self) -> str | None:
        return digest_of_file(Path(self._program_file()).absolute())

    def _further_use(self) -> str:
        """What a run uses beyond the program and the files that its command names, which are in its identity."""
        is_copy = self._root != self._command.bundle.root
        arguments = self._parts.words[1:]
        if is_copy or any(os.path.isdir(name) for name in files_named(arguments)):
            return UNSEEN
        return f"binary {os.path.abspath(self._program_file())}"

    def _numbering(self, problem: Problem) -> Numbering:
        """How the program counts channels, and what its instance file calls the cells."""
        options = self._parts.options
        count_from = int(options["count_from"]) if "count_from" in options else None
        first_form = next(iter(self._forms.values()))
        names = None
        if first_form.first_cell is not None:
            places = range(len(problem.cells))
            names = [str(first_form.first_cell + place) for place in places]
        return Numbering(problem, count_from, names)

    def _prepare_call(self, problem: Problem, request: RunRequest) -> ProgramCall:
        """Write the files of a run, and fill in the command's fields."""
        values = {
            "seed": request.seed,
            "time_limit": f"{request.seconds:g}",
            "channels": len(problem.channels or ()),
            "output": self._run_folder / "plan.txt",
            **self._write_instance(problem),
        }

        def fill(word: str) -> str:
            return FIELD.sub(lambda field: str(values[field[1]]), word)

        options, words, stdin = self._parts
        working_folder = None
        output = None
        if "output" in options:  # it works in the run's folder, or two runs would write one file
            working_folder = self._run_folder
            output = self._run_folder / fill(options["output"])
            words = _with_absolute_paths(words, options["output"])
        elif self._command.uses("output"):
            output = self._run_folder / fill("{output}")
        return ProgramCall(
            words=to_start([fill(word) for word in words]),
            folder=working_folder,
            stdin=None if stdin is None else fill(stdin),
            output=output,
            knows_limit=self._command.uses("time_limit"),
        )

    def _write_instance(self, problem: Problem) -> dict[str, Path]:
        """Write the problem in each form that the command uses, and return the paths by field.

        Each run gets a new folder, as programs append to their output and write beside their input.
        """
        if problem is not self._problem:
            self._contents = {name: form.encode(problem) for name, form in self._forms.items()}
            self._problem = problem
        shutil.rmtree(self._run_folder, ignore_errors=True)
        self._run_folder.mkdir(exist_ok=True)
        paths = {}
        for name, form in self._forms.items():
            paths[name] = self._run_folder / form.file_name
            paths[name].write_bytes(self._contents[name])
        return paths


def _with_absolute_paths(words: list[str], output: str) -> list[str]:
    """The words of a command that is to work in another folder, with the files of this one named in full."""
    changed = []
    for place, word in enumerate(words):
        is_on_search_path = place == 0 and not has_folder(word)
        if os.path.isfile(word) and not is_on_search_path and word != output:
            word = os.path.abspath(word)
        changed.append(word)
    return changed
