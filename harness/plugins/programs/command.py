"""The text after `cmd:`, the files in which a program gets its instance, and what those would lose."""

import logging
import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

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

from .words import can_run, has_folder, looked_up, program_in, split, with_slashes


class InstanceForm(NamedTuple):
    """A kind of file in which a program gets its instance."""

    file_name: str
    encode: Callable[[Problem], bytes]
    first_cell: int | None  # the number of the first cell, if the file has no ids


MOST_PROGRAM_BYTES = 200_000_000
INSTANCE_FORMS = {  # by field
    "instance": InstanceForm("instance.json", lambda problem: native.dumps(problem).encode(), first_cell=None),
    "dimacs": InstanceForm("instance.col", graph_writers.dimacs, first_cell=1),
    "matrix": InstanceForm("matrix.txt", partial(graph_writers.matrix, heading=False), first_cell=1),
    "text": InstanceForm("instance.txt", numbers_only.dumps, first_cell=0),
}
FIELDS = (*INSTANCE_FORMS, "channels", "seed", "time_limit", "output")
OPTIONS = ("count_from", "output")
FIELD = re.compile(r"\{(\w+)\}")
_OPTION = re.compile(r"([a-z_]+)=(.*)")
_SHELL_SIGNS = {">", ">>", "|", "2>&1", "&&"}


class CommandParts(NamedTuple):
    options: dict[str, str]
    words: list[str]  # the program and its arguments
    stdin: str | None  # a file's name


@dataclass(frozen=True)
class Command(Plugin):
    """A heuristic that is a program.

    `words` are all that follow `cmd:`, with the options at their start and `< FILE` for stdin.
    `elsewhere` has the path and hash of each file that it names and that does not travel in its bundle.
    """

    words: tuple[str, ...]
    elsewhere: dict[str, str | None] = field(default_factory=dict, repr=False)

    def uses(self, name: str) -> bool:
        """Whether it has the field of that name."""
        return any(f"{{{name}}}" in word for word in self.words)

    def parts(self) -> CommandParts:
        options = {}
        words = list(self.words)
        while words and _OPTION.fullmatch(words[0]):
            name, _, value = words.pop(0).partition("=")
            options[name] = value
        stdin = None
        if "<" in words[1:-1]:
            place = words.index("<", 1)
            stdin = words[place + 1]
            del words[place : place + 2]
        return CommandParts(options, words, stdin)

    def obstacle(self, problem: Problem) -> str | None:
        if self.uses("channels") and problem.channels is None:
            return "{channels} needs a set of channels; give --channels N"
        if self.uses("matrix") and len(problem.cells) > MOST_SQUARE_CELLS:
            return f"{{matrix}} is limited to {MOST_SQUARE_CELLS:,} cells"
        if self.uses("instance"):
            return None
        if self.uses("text"):
            return _loss_in_text(problem)
        return self._loss_in_matrix(problem)

    def _loss_in_matrix(self, problem: Problem) -> str | None:
        """What {dimacs} or {matrix} would lose of the problem, in words."""
        form = "{dimacs}" if self.uses("dimacs") else "{matrix}"
        lost = beyond_a_matrix(problem)
        if lost:
            whole_forms = "{instance} holds" if numbers_only.beyond_numbers(problem) else "{text} and {instance} hold"
            return f"{form} would lose {', '.join(lost)}; {whole_forms} every rule"
        if not _wants_lowest_channels(problem) and not self.uses("channels"):
            return f"{form} would lose the number of channels; pass {{channels}} too"
        return None


def _loss_in_text(problem: Problem) -> str | None:
    lost = numbers_only.beyond_numbers(problem)
    if not lost:
        return None
    return f"{{text}} would lose {', '.join(lost)}; {{instance}} holds every rule"


def _wants_lowest_channels(problem: Problem) -> bool:
    """Whether a program should use the fewest and lowest channels, and so need not know how many there are."""
    if problem.objective == "order":
        return network(problem).co_channel_only()
    return problem.objective == "span"


def command_of(spec: str, root: Path) -> Command:
    """The checked command in `spec`, with the files that it names. It works in `root`."""
    all_words = _split_command(spec, root)
    bundle = Bundle(str(root), {})
    command = Command(spec, bundle, folder=str(root), search_path=(), words=tuple(all_words))
    options, words, stdin = command.parts()
    _require_known_fields(all_words)
    _require_valid_options(options)
    if not words or not any(command.uses(name) for name in INSTANCE_FORMS):
        raise InputError(
            "a command needs {instance}, {dimacs}, {matrix} or {text}, as in 'cmd:./solver {dimacs} {seed}'"
        )
    program, *arguments = words
    _require_runnable(program, root)
    for sign in _SHELL_SIGNS.intersection(words):
        logging.getLogger("freqbench").warning(
            "%s: there is no shell, so the program gets %s as an argument", spec, sign
        )
    if stdin is not None:
        if not FIELD.search(stdin) and not (root / stdin).is_file():
            raise InputError(f"there is no file {stdin} for its stdin")
        arguments.append(stdin)
    for name in [looked_up(program), *files_named(arguments)]:
        if os.path.isfile(root / name):
            _add_file(command, root, name)
    return command


def files_named(arguments: Iterable[str]) -> Iterator[str]:
    """What may be paths among them: each argument, and the value in one such as `--settings=my.ini`."""
    for argument in arguments:
        if argument:
            yield argument
        _, _, value = argument.partition("=")
        if value:
            yield value


def _split_command(spec: str, root: Path) -> list[str]:
    """The words after `cmd:`, in a form that any system can run."""
    try:
        words = split(spec.removeprefix("cmd:"))
    except ValueError as error:
        raise InputError(str(error).lower()) from None
    words = [with_slashes(word, root) for word in words]
    for place, word in enumerate(words):
        if not _OPTION.fullmatch(word):  # the first that is no option is the program
            words[place] = program_in(root, word)
            break
    return words


def _require_known_fields(words: list[str]) -> None:
    for name in FIELD.findall(" ".join(words)):
        if name not in FIELDS:
            raise InputError(f"unknown field {{{name}}}{suggest(name, FIELDS)}")


def _require_valid_options(options: dict[str, str]) -> None:
    for name in options:
        if name not in OPTIONS:
            raise InputError(f"unknown option {name!r} before the program{suggest(name, OPTIONS)}")
    if options.get("count_from", "0") not in ("0", "1"):
        raise InputError(f"count_from is 0 or 1, got {options['count_from']!r}")
    output = options.get("output")
    if output is None:
        return
    if not output or Path(output).anchor or ".." in Path(output).parts:
        raise InputError("output names the file that the program writes in its working folder, such as solution.txt")


def _require_runnable(program: str, root: Path) -> None:
    path = root / program
    if can_run(str(path) if has_folder(program) else program):
        return
    advice = "check its path and its permissions"
    if not has_folder(program) and path.is_file():
        advice = f"write ./{program}"
    raise InputError(f"{program} is not a program that can be run; {advice}")


def _add_file(command: Command, root: Path, name: str) -> None:
    """Add a file to the command's bundle, or else only its hash. Only what lies below `root` may go to a cluster."""
    path = root / name
    note_input(path)
    leads_upwards = os.pardir in Path(os.path.normpath(name)).parts
    if Path(name).anchor or leads_upwards or path.stat().st_size > MOST_PROGRAM_BYTES:
        command.elsewhere[name] = digest_of_file(path)
        return
    files = command.bundle.files
    files[name] = path.read_bytes()
    if name.endswith(".py"):
        folder = Path(name).parent
        for imported, source in with_local_imports(path.parent, path).items():
            files[(folder / imported).as_posix()] = source
