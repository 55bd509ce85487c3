"""The text after `cmd:`, the files in which a program gets its instance, and what those would lose."""

import logging
import os
import re
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from freqbench.harness.plugins.bundle import Bundle, with_local_imports
from freqbench.harness.plugins.kinds import Plugin
from freqbench.instances.derived.network import network
from freqbench.instances.derived.rules import beyond_separations
from freqbench.instances.errors import InputError, suggest
from freqbench.instances.formats import native, numeric, writers
from freqbench.instances.formats.plans.numbering import Numbering
from freqbench.instances.formats.writing import MOST_SQUARE_CELLS
from freqbench.instances.problem import Problem

from .following import Call, Report, follow
from .words import can_run, program_in, split, to_start, with_slashes

MOST_PROGRAM_BYTES = 200_000_000
# By field: the file's name, its content, and the number of the first cell if it has no ids.
FORMS: dict[str, tuple[str, Callable[[Problem], bytes], int | None]] = {
    "instance": ("instance.json", lambda problem: native.dumps(problem).encode(), None),
    "dimacs": ("instance.col", writers.dimacs, 1),
    "matrix": ("matrix.txt", partial(writers.matrix, heading=False), 1),
    "text": ("instance.txt", numeric.dumps, 0),
}
FIELDS = (*FORMS, "channels", "seed", "time_limit", "output")
OPTIONS = ("count_from", "output")
_FIELD = re.compile(r"\{(\w+)\}")
_OPTION = re.compile(r"([a-z_]+)=(.*)")


@dataclass(frozen=True)
class Command(Plugin):
    """`words` are all that follow `cmd:`, with the options at their start and `< FILE` for stdin."""

    words: tuple[str, ...]

    def uses(self, field: str) -> bool:
        return any(f"{{{field}}}" in word for word in self.words)

    def parts(self) -> tuple[dict[str, str], list[str], str | None]:
        """Its options, the program with its arguments, and the file for stdin."""
        options, words, stdin = {}, list(self.words), None
        while words and (option := _OPTION.fullmatch(words[0])):
            options[option[1]] = option[2]
            del words[0]
        if "<" in words[1:-1]:
            place = words.index("<", 1)
            stdin, words[place : place + 2] = words[place + 1], []
        return options, words, stdin

    def obstacle(self, problem: Problem) -> str | None:
        if self.uses("channels") and problem.channels is None:
            return "{channels} needs a set of channels; give --channels N"
        if self.uses("matrix") and len(problem.cells) > MOST_SQUARE_CELLS:
            return f"{{matrix}} is limited to {MOST_SQUARE_CELLS:,} cells"
        if self.uses("instance"):
            return None
        if self.uses("text"):
            lost = numeric.beyond_numbers(problem)
            return f"{{text}} would lose {', '.join(lost)}; {{instance}} holds every rule" if lost else None
        form = "{dimacs}" if self.uses("dimacs") else "{matrix}"
        if lost := beyond_separations(problem):
            whole = "{instance} holds" if numeric.beyond_numbers(problem) else "{text} and {instance} hold"
            return f"{form} would lose {', '.join(lost)}; {whole} every rule"
        # To use as few channels as it can, and the lowest, a program need not know how many there are.
        lowest = problem.objective == "span" or (problem.objective == "order" and network(problem).co_channel_only())
        if not lowest and not self.uses("channels"):
            return f"{form} would lose the number of channels; pass {{channels}} too"
        return None

    def load(self, scratch: str) -> Callable[..., Any]:
        os.chdir(self.bundle.unpacked(scratch))
        return _Runner(self, Path(scratch, "run"))


class _Runner:
    def __init__(self, command: Command, folder: Path) -> None:
        self._command, self._folder = command, folder
        self._forms = [form for form in FORMS if command.uses(form)]
        self._problem: Problem | None = None
        self._contents: dict[str, bytes] = {}

    def __call__(self, problem: Problem, seed: int, seconds: float) -> Iterator[Report]:
        """Each run gets a new folder, as programs append to their output and write beside their input.

        The program starts with the first step of what is returned, so that writing its files is not timed.
        """
        if problem is not self._problem:
            self._problem, self._contents = problem, {form: FORMS[form][1](problem) for form in self._forms}
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder.mkdir(exist_ok=True)
        given = {"seed": seed, "time_limit": f"{seconds:g}", "channels": len(problem.channels or ())}
        given["output"] = self._folder / "plan.txt"
        for form, content in self._contents.items():
            given[form] = path = self._folder / FORMS[form][0]
            path.write_bytes(content)

        def filled(word: str) -> str:
            return _FIELD.sub(lambda field: str(given[field[1]]), word)

        options, words, stdin = self._command.parts()
        output = options.get("output", "{output}" if self._command.uses("output") else None)
        if "output" in options:  # it works in the run's folder, or two runs would write one file
            for place, word in enumerate(words):
                if os.path.isfile(word) and (place or os.path.dirname(word)) and word != output:
                    words[place] = os.path.abspath(word)
        first = FORMS[self._forms[0]][2]
        names = None if first is None else [str(first + place) for place in range(len(problem.cells))]
        call = Call(
            to_start(list(map(filled, words))),
            self._folder if "output" in options else None,
            stdin and filled(stdin),
            None if output is None else self._folder / filled(output),
            self._command.uses("time_limit"),
        )
        count_from = int(options["count_from"]) if "count_from" in options else None
        return follow(call, Numbering(problem, count_from, names), seconds)


def command_of(spec: str, root: Path) -> Command:
    try:
        every = split(spec.removeprefix("cmd:"))
    except ValueError as error:
        raise InputError(str(error).lower()) from None
    every = [with_slashes(word, root) for word in every]
    if (first := next((place for place, word in enumerate(every) if not _OPTION.fullmatch(word)), None)) is not None:
        every[first] = program_in(root, every[first])
    command = Command(spec, Bundle(str(root), {}), (), tuple(every))
    options, words, stdin = command.parts()
    for name in (name for name in _FIELD.findall(" ".join(every)) if name not in FIELDS):
        raise InputError(f"unknown field {{{name}}}{suggest(name, FIELDS)}")
    _require_options(options)
    if not words or not any(map(command.uses, FORMS)):
        raise InputError(
            "a command needs {instance}, {dimacs}, {matrix} or {text}, as in 'cmd:./solver {dimacs} {seed}'"
        )
    if not can_run(str(root / words[0]) if os.path.dirname(words[0]) else words[0]):
        is_here = not os.path.dirname(words[0]) and (root / words[0]).is_file()
        advice = f"write ./{words[0]}" if is_here else "check its path and its permissions"
        raise InputError(f"{words[0]} is not a program that can be run; {advice}")
    for sign in {">", ">>", "|", "2>&1", "&&"}.intersection(words):
        logging.getLogger("freqbench").warning(
            "%s: there is no shell, so the program gets %s as an argument", spec, sign
        )
    if stdin is not None and not _FIELD.search(stdin) and not (root / stdin).is_file():
        raise InputError(f"there is no file {stdin} for its stdin")
    for word in [*words[not os.path.dirname(words[0]) :], *filter(None, [stdin])]:
        if os.path.isfile(path := root / word) and path.stat().st_size <= MOST_PROGRAM_BYTES:
            command.bundle.files[word] = path.read_bytes()
            for name, source in with_local_imports(path.parent, path).items() if word.endswith(".py") else ():
                command.bundle.files[(Path(word).parent / name).as_posix()] = source
    return command


def _require_options(options: dict[str, str]) -> None:
    for name in (name for name in options if name not in OPTIONS):
        raise InputError(f"unknown option {name!r} before the program{suggest(name, OPTIONS)}")
    if options.get("count_from", "0") not in ("0", "1"):
        raise InputError(f"count_from is 0 or 1, got {options['count_from']!r}")
    output = options.get("output", "plan")
    if not output or Path(output).anchor or ".." in Path(output).parts:
        raise InputError("output names the file that the program writes in its working folder, such as solution.txt")
