"""The text after `cmd:`, the files in which a program gets its instance, and what those would lose."""

import logging
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from freqbench.harness.plugins.bundle import Bundle, with_local_imports
from freqbench.harness.plugins.kinds import Plugin
from freqbench.harness.plugins.places import digest_of_file
from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import note_input
from freqbench.instances.formats import graph_writers, native, numbers_only
from freqbench.instances.formats.matrix_limits import beyond_a_matrix
from freqbench.instances.formats.output import MOST_SQUARE_CELLS
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem

from .words import can_run, program_in, split, with_slashes

MOST_PROGRAM_BYTES = 200_000_000
# By field: the file's name, its content, and the number of the first cell if it has no ids.
FORMS: dict[str, tuple[str, Callable[[Problem], bytes], int | None]] = {
    "instance": ("instance.json", lambda problem: native.dumps(problem).encode(), None),
    "dimacs": ("instance.col", graph_writers.dimacs, 1),
    "matrix": ("matrix.txt", partial(graph_writers.matrix, heading=False), 1),
    "text": ("instance.txt", numbers_only.dumps, 0),
}
FIELDS = (*FORMS, "channels", "seed", "time_limit", "output")
OPTIONS = ("count_from", "output")
FIELD = re.compile(r"\{(\w+)\}")
_OPTION = re.compile(r"([a-z_]+)=(.*)")


@dataclass(frozen=True)
class Command(Plugin):
    """`words` are all that follow `cmd:`, with the options at their start and `< FILE` for stdin.

    `elsewhere` has the path and hash of each file that it names and that does not travel in its bundle.
    """

    words: tuple[str, ...]
    elsewhere: dict[str, str | None] = field(default_factory=dict, repr=False)

    def uses(self, name: str) -> bool:
        return any(f"{{{name}}}" in word for word in self.words)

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
            lost = numbers_only.beyond_numbers(problem)
            return f"{{text}} would lose {', '.join(lost)}; {{instance}} holds every rule" if lost else None
        form = "{dimacs}" if self.uses("dimacs") else "{matrix}"
        if lost := beyond_a_matrix(problem):
            whole = "{instance} holds" if numbers_only.beyond_numbers(problem) else "{text} and {instance} hold"
            return f"{form} would lose {', '.join(lost)}; {whole} every rule"
        # To use as few channels as it can, and the lowest, a program need not know how many there are.
        lowest = problem.objective == "span" or (problem.objective == "order" and network(problem).co_channel_only())
        if not lowest and not self.uses("channels"):
            return f"{form} would lose the number of channels; pass {{channels}} too"
        return None


def command_of(spec: str, root: Path) -> Command:
    try:
        every = split(spec.removeprefix("cmd:"))
    except ValueError as error:
        raise InputError(str(error).lower()) from None
    every = [with_slashes(word, root) for word in every]
    if (first := next((place for place, word in enumerate(every) if not _OPTION.fullmatch(word)), None)) is not None:
        every[first] = program_in(root, every[first])
    command = Command(spec, Bundle(str(root), {}), str(root), (), tuple(every))
    options, words, stdin = command.parts()
    for name in (name for name in FIELD.findall(" ".join(every)) if name not in FIELDS):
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
    if stdin is not None and not FIELD.search(stdin) and not (root / stdin).is_file():
        raise InputError(f"there is no file {stdin} for its stdin")
    program = words[0] if os.path.dirname(words[0]) else shutil.which(words[0]) or words[0]
    for name in [program, *files_named([*words[1:], stdin or ""])]:
        if os.path.isfile(root / name):
            _add_file(command, root, name)
    return command


def files_named(arguments: Iterable[str]) -> Iterator[str]:
    """What may be paths among them: each argument, and the value in one such as `--settings=my.ini`."""
    for argument in arguments:
        yield from filter(None, [argument, argument.partition("=")[2]])


def _add_file(command: Command, root: Path, name: str) -> None:
    """Only what lies below the study's folder may travel to a cluster."""
    path = root / name
    note_input(path)
    is_below = not Path(name).anchor and os.pardir not in Path(os.path.normpath(name)).parts
    if not is_below or path.stat().st_size > MOST_PROGRAM_BYTES:
        command.elsewhere[name] = digest_of_file(path)
        return
    command.bundle.files[name] = path.read_bytes()
    if name.endswith(".py"):
        for imported, source in with_local_imports(path.parent, path).items():
            command.bundle.files[(Path(name).parent / imported).as_posix()] = source


def _require_options(options: dict[str, str]) -> None:
    for name in (name for name in options if name not in OPTIONS):
        raise InputError(f"unknown option {name!r} before the program{suggest(name, OPTIONS)}")
    if options.get("count_from", "0") not in ("0", "1"):
        raise InputError(f"count_from is 0 or 1, got {options['count_from']!r}")
    output = options.get("output", "plan")
    if not output or Path(output).anchor or ".." in Path(output).parts:
        raise InputError("output names the file that the program writes in its working folder, such as solution.txt")
