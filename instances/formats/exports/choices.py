"""What the user says about an export: `--column`, `--ignore` and `--where`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from freqbench.instances.errors import InputError
from freqbench.instances.problem.cautions import name_key

from .headings import Chosen, chosen_columns


@dataclass
class Choices:
    """The three options, parsed.

    `ignored` has the text of each `--ignore`, and `where` the wanted values by column. `found` collects the names of
    the columns and tables that were set aside, so that a misspelt one can be reported.
    """

    columns: Chosen
    ignored: list[str]
    where: dict[str, list[str]]
    found: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, columns: Iterable[str] = (), ignored: Iterable[str] = (), where: Iterable[str] = ()) -> "Choices":
        wanted: dict[str, list[str]] = {}
        for text in where:
            column, sign, value = text.partition("=")
            if not sign or not column.strip():
                raise InputError(f"--where {text}: expected COLUMN=VALUE, as in --where Band=GSM900")
            name = next((name for name in wanted if name_key(name) == name_key(column)), column.strip())
            wanted.setdefault(name, []).append(value.strip())
        return cls(chosen_columns(columns), list(ignored), wanted)

    def ignores(self, name: str) -> bool:
        """Whether a column or sheet of this name is set aside. One `--ignore` may list several, with commas."""
        key = name_key(name)
        is_named = any(key in map(name_key, [text, *text.split(",")]) for text in self.ignored)
        if key and is_named:
            self.found.add(key)
        return bool(key) and is_named

    def ignores_file(self, name: str) -> bool:
        return self.ignores(name) or self.ignores(Path(name).stem)

    def not_found(self) -> list[str]:
        """The names given to `--ignore` that no column or table has."""
        lists = (text for text in self.ignored if name_key(text) not in self.found)
        return [name.strip() for text in lists for name in text.split(",") if name_key(name) not in self.found]


def as_argument(text: str) -> str:
    """The text as it is typed on a command line."""
    return text if re.fullmatch(r"[\w.,=/-]+", text) else f'"{text}"'


def ignore_flag(*names: str) -> str:
    return " ".join(f"--ignore {as_argument(name)}" for name in dict.fromkeys(names))


def column_flag(ours: str, theirs: str) -> str:
    return f"--column {as_argument(f'{ours}={theirs}')}"


def where_flag(column: str, value: str) -> str:
    return f"--where {as_argument(f'{column}={value}')}"
