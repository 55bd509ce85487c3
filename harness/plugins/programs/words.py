"""The words of a command, and what Windows needs of them. They keep a form that a Linux cluster can run too."""

import os
import shlex
import shutil
import sys
from pathlib import Path

WINDOWS = sys.platform == "win32"

_SPECIAL_ON_WINDOWS = frozenset(" &()'^;,")
_PROGRAM_ENDINGS_ON_WINDOWS = (".exe", ".com", ".bat", ".cmd")
_MOST_SHEBANG_BYTES = 500


def split(text: str) -> list[str]:
    """The words of a command.

    Either kind of quotes holds a word together. On Windows a backslash is part of a path, and escapes nothing.
    """
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    lexer.escape = "" if WINDOWS else "\\"
    return list(lexer)


def quoted(word: str) -> str:
    """The word as it must stand in a command that the user is told to type."""
    if not WINDOWS:
        return shlex.quote(word)
    if _SPECIAL_ON_WINDOWS.isdisjoint(word):
        return word
    return f'"{word}"'


def has_folder(word: str) -> bool:
    """Whether it is a path with a folder, and not a bare name that the system looks up."""
    return os.path.dirname(word) != ""


def with_slashes(word: str, root: Path) -> str:
    """The word with / for Windows's backslashes, if it names a file that travels with the command."""
    if WINDOWS and not Path(word).anchor and os.path.isfile(root / word):
        return word.replace("\\", "/")
    return word


def program_in(root: Path, word: str) -> str:
    """The word for a program, with the ending and the current folder that Windows would supply by itself."""
    if not WINDOWS:
        return word
    endings = os.environ.get("PATHEXT", ".EXE").lower().split(";")
    for ending in ("", *endings):
        name = word + ending
        path = root / name
        if os.path.isfile(path) and can_run(str(path)):
            explicit_name = name if has_folder(word) else f"./{name}"
            return with_slashes(explicit_name, root)
    return word


def can_run(program: str) -> bool:
    if not WINDOWS or not has_folder(program):
        return shutil.which(program) is not None
    if not os.path.isfile(program):
        return False
    ending = Path(program).suffix.lower()
    return ending in _PROGRAM_ENDINGS_ON_WINDOWS or _is_python_script(program)


def looked_up(program: str) -> str:
    """The file that a bare name stands for on the PATH. A path, or a name that is not there, stays as it is."""
    if has_folder(program):
        return program
    return shutil.which(program) or program


def to_start(words: list[str]) -> list[str]:
    """The words with which this system can start a command.

    Windows knows no #!, so a Python script gets our interpreter. A batch file needs its path in full.
    """
    if not WINDOWS:
        return words
    program, *arguments = words
    program = os.path.abspath(looked_up(program))
    if _is_python_script(program):
        return [sys.executable, program, *arguments]
    return [program, *arguments]


def _is_python_script(program: str) -> bool:
    try:
        with open(program, "rb") as file:
            first_line = file.readline(_MOST_SHEBANG_BYTES)
    except OSError:
        return False
    if program.lower().endswith(".py"):
        return True
    return first_line.startswith(b"#!") and b"python" in first_line
