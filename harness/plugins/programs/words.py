"""The words of a command, and what Windows needs of them. They keep a form that a Linux cluster can run too."""

import os
import shlex
import shutil
import sys
from pathlib import Path

WINDOWS = sys.platform == "win32"


def split(text: str) -> list[str]:
    """Either kind of quotes holds a word together. On Windows a backslash is part of a path, and escapes nothing."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    lexer.escape = "" if WINDOWS else "\\"
    return list(lexer)


def quoted(word: str) -> str:
    """For a command that the user is told to type."""
    return (f'"{word}"' if set(word) & set(" &()'^;,") else word) if WINDOWS else shlex.quote(word)


def with_slashes(word: str, root: Path) -> str:
    """If it names a file that travels with the command."""
    return word.replace("\\", "/") if WINDOWS and not Path(word).anchor and os.path.isfile(root / word) else word


def program_in(root: Path, word: str) -> str:
    """Windows finds a program without its ending, and in the current folder. The word is made to say both."""
    for ending in ("", *os.environ.get("PATHEXT", ".EXE").lower().split(";")) if WINDOWS else ():
        if os.path.isfile(path := root / (word + ending)) and can_run(str(path)):
            return with_slashes(word + ending if os.path.dirname(word) else f"./{word}{ending}", root)
    return word


def can_run(program: str) -> bool:
    if not WINDOWS or not os.path.dirname(program):
        return shutil.which(program) is not None
    ending = Path(program).suffix.lower()
    return os.path.isfile(program) and (ending in (".exe", ".com", ".bat", ".cmd") or _is_python_script(program))


def to_start(words: list[str]) -> list[str]:
    """Windows knows no #!, so a Python script gets our interpreter. A batch file needs its path in full."""
    if not WINDOWS:
        return words
    program = os.path.abspath(words[0] if os.path.dirname(words[0]) else shutil.which(words[0]) or words[0])
    return [*[sys.executable] * _is_python_script(program), program, *words[1:]]


def _is_python_script(program: str) -> bool:
    try:
        with open(program, "rb") as file:
            first = file.readline(500)
    except OSError:
        return False
    return program.lower().endswith(".py") or (first.startswith(b"#!") and b"python" in first)
