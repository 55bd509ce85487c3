"""What the user says about an export: its technology, `--column`, `--ignore` and `--where`."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from freqbench.instances.errors import InputError
from freqbench.instances.problem.cautions import name_key

from .headings import RSI_WORDS, ChosenHeadings, chosen_headings, has_words
from .vocabularies import LTE, NR, PCI, RSI, TECHNOLOGY_NAMES, WIFI

_OTHER_SPELLINGS = {"4g": LTE, "5g": NR, "5gnr": NR, "wlan": WIFI}


@dataclass
class ImportChoices:
    """The options, parsed.

    `ignored` has the text of each `--ignore`, and `where` the wanted values by column. `set_aside` collects the keys
    of the columns and tables that `--ignore` has matched, so that a misspelt name can be reported.
    """

    columns: ChosenHeadings
    ignored: list[str]
    where: dict[str, list[str]]
    technology: str | None = None
    identity: str | None = None
    set_aside: set[str] = field(default_factory=set)

    @classmethod
    def of(
        cls,
        columns: Sequence[str] = (),
        ignored: Iterable[str] = (),
        where: Iterable[str] = (),
        technology: str | None = None,
        identity: str | None = None,
    ) -> "ImportChoices":
        """The choices that the options' texts state."""
        wanted = _wanted_values(where)
        technology = _one_of(list(TECHNOLOGY_NAMES), technology, "--technology")
        identity = _one_of([PCI, RSI], identity, "--identity")
        chosen = chosen_headings(columns)
        if identity is None and any(map(_gives_rsis_as_current, columns)):
            identity = RSI
        return cls(chosen, list(ignored), wanted, technology, identity)

    def ignores(self, name: str) -> bool:
        """Whether a column or sheet of this name is set aside. One `--ignore` may list several, with commas."""
        key = name_key(name)
        if not key:
            return False
        for text in self.ignored:
            names = [text, *text.split(",")]
            if key in map(name_key, names):
                self.set_aside.add(key)
                return True
        return False

    def ignores_file(self, name: str) -> bool:
        """Whether the file is set aside, by its name with or without the ending."""
        return self.ignores(name) or self.ignores(Path(name).stem)

    def leaves_out(self, our_field: str) -> bool:
        """Whether the field is to come from no column, as `--column band=` says."""
        return self.columns.get(our_field) == []

    def unmatched_ignores(self) -> list[str]:
        """The names given to `--ignore` that no column or table has."""
        unmatched = []
        for text in self.ignored:
            if name_key(text) in self.set_aside:
                continue
            for name in text.split(","):
                if name_key(name) not in self.set_aside:
                    unmatched.append(name.strip())
        return unmatched


def _gives_rsis_as_current(column: str) -> bool:
    ours, _, theirs = column.partition("=")
    return ours.strip() == "current" and has_words(theirs, RSI_WORDS)


def _one_of(names: list[str], text: str | None, flag: str) -> str | None:
    if text is None:
        return None
    word = re.sub(r"[\W_]", "", text.lower())
    word = _OTHER_SPELLINGS.get(word, word)
    if word not in names:
        raise InputError(f"{flag} {text}: expected {', '.join(names[:-1])} or {names[-1]}")
    return word


def _wanted_values(where: Iterable[str]) -> dict[str, list[str]]:
    """The values of each `COLUMN=VALUE`, by the first spelling of their column."""
    wanted: dict[str, list[str]] = {}
    spellings: dict[str, str] = {}
    for text in where:
        column, sign, value = text.partition("=")
        if not sign or not column.strip():
            raise InputError(f"--where {text}: expected COLUMN=VALUE, as in --where Band=GSM900")
        heading = spellings.setdefault(name_key(column), column.strip())
        wanted.setdefault(heading, []).append(value.strip())
    return wanted


def as_argument(text: str) -> str:
    """The text as it is typed on a command line."""
    return text if re.fullmatch(r"[\w.,=/-]+", text) else f'"{text}"'


def ignore_flag(*names: str) -> str:
    arguments = map(as_argument, dict.fromkeys(names))
    return " ".join(f"--ignore {argument}" for argument in arguments)


def column_flag(ours: str, theirs: str) -> str:
    return f"--column {as_argument(f'{ours}={theirs}')}"


def where_flag(column: str, value: str) -> str:
    return f"--where {as_argument(f'{column}={value}')}"
