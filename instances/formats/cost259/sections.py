"""The syntax of both kinds of COST 259 file: sections in braces, which hold statements or entries in braces."""

import re
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any, NamedTuple, NoReturn

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.formats.text import without_comments
from freqbench.instances.formats.writer_support import file_of
from freqbench.instances.problem.validation import MAX_CELLS, MAX_CHANNEL, MAX_RELATIONS

COMMENTS = r"\|[^|]*\||#[^\n]*"

_HEAD = re.compile(r"\s*([^{};]*)\{")
_ENTRY = re.compile(r"\s*([^{};]*)\{([^{}]*)\}")
_BODY = re.compile(r"([^{}]*)\}")
_END = re.compile(r"\s*\}")
_LAST_ENTRY_AND_END = re.compile(r"\}\s*\}")
_WORD = re.compile(r"[^\s(),]+")
_MOST_WORDS = MAX_CHANNEL + 1000  # in one block: every channel, and its other statements
_LARGEST_REAL = 1e12


class BracedBlock(NamedTuple):
    """`head { body }`, with where the body starts in `text`."""

    text: str
    head: list[str]
    body: str
    start: int

    @property
    def quoted_head(self) -> str:
        """The start of the head, for a message."""
        return " ".join(self.head)[:40]

    def fail(self, cause: str, word: str = "") -> NoReturn:
        """Raise an error at the line where `word` first stands in the body."""
        offset = max(0, self.body.find(word))
        _fail(self.text, self.start + offset, cause)

    def statements(self) -> list[list[str]]:
        """The words of each statement in the body."""
        if len(self.body) > _MOST_WORDS:
            surplus_words = islice(_WORD.finditer(self.body), _MOST_WORDS, None)
            if any(surplus_words):
                self.fail(f"{self.quoted_head} lists over {MAX_CHANNEL:,} channels, which is the limit")
        *finished, rest = self.body.split(";")
        rest = rest.strip()
        if rest:
            self.fail(f"a ';' is missing after {rest[:40]!r}", rest)
        return [words for words in map(_WORD.findall, finished) if words]

    def numbers(self, words: list[str], counts: tuple[int, ...] | None, kind: type = int) -> list[Any]:
        """The numbers after a statement's keyword. Only coordinates may be negative.

        `counts` says how many there may be, and None allows any number of them.
        """
        keyword, *arguments = words
        try:
            values = [kind(word.replace("_", "?")) for word in arguments]  # Python would read 1_0 as 10
        except ValueError:
            values = [float("nan")]
        lowest = -_LARGEST_REAL if keyword.upper() == "LOC" else 0
        highest = MAX_CHANNEL if kind is int else _LARGEST_REAL
        count_fits = counts is None or len(values) in counts
        if count_fits and all(lowest <= value <= highest for value in values):
            return values
        wanted = "whole numbers" if kind is int else "numbers"
        if counts is not None:
            how_many = " or ".join(map(str, counts))
            wanted = f"{how_many} {wanted}"
        stated = " ".join(arguments)
        self.fail(f"{keyword} takes {wanted} from {lowest:g} up, got {stated!r}", keyword)


def _fail(text: str, position: int, cause: str) -> NoReturn:
    line = text.count("\n", 0, position) + 1
    raise InputError(f"line {line}: {cause}")


def is_cost259(text: str) -> bool:
    return re.match(r"(\s|#[^\n]*\n)*+FORMAT\s*\{", text, re.IGNORECASE) is not None


def read_sections(text: str, kind: str, lists: tuple[str, ...]) -> dict[str, list[BracedBlock]]:
    """The blocks of each section, in a file whose TYPE must be `kind`.

    A section of statements is one block. The sections named in `lists` have a block for each entry.
    """
    text = without_comments(text, COMMENTS)
    known = ["FORMAT", "GENERAL_INFORMATION", *lists]
    sections: dict[str, list[BracedBlock]] = {}
    position = 0
    end = len(text.rstrip())
    while position < end:
        head = _HEAD.match(text, position)
        if not head:
            rest = text[position:end].lstrip()
            _fail(text, end - len(rest), "expected a section, NAME { ... }")
        name = head[1].strip().upper()
        position = head.end()
        if name in sections:
            _fail(text, position, f"a second {name}")
        if name not in known:
            _fail(text, position, f"unknown section {name!r}{suggest(name, known)}")
        read_blocks = _read_entries if name in lists else _read_statements
        sections[name], position = read_blocks(text, position, name)
        if name == "FORMAT":
            _require_type(sections[name][0], kind)
    for name in known:
        if name not in sections:
            raise InputError(f"the section {name} is missing")
    return sections


def _read_entries(text: str, position: int, name: str) -> tuple[list[BracedBlock], int]:
    """The entries that begin at `position`, and where their section ends."""
    _require_few_entries(text, position, name)
    blocks = []
    while entry := _ENTRY.match(text, position):
        head = entry[1].split()
        blocks.append(BracedBlock(text, head, entry[2], entry.start(2)))
        position = entry.end()
    return blocks, _closing(_END, text, position, name).end()


def _read_statements(text: str, position: int, name: str) -> tuple[list[BracedBlock], int]:
    """The one block of the statements that begin at `position`, and where their section ends."""
    body = _closing(_BODY, text, position, name)
    block = BracedBlock(text, [name], body[1], position)
    return [block], body.end()


def _closing(pattern: re.Pattern[str], text: str, position: int, name: str) -> re.Match[str]:
    """The match of a pattern that runs up to the section's closing brace."""
    closing = pattern.match(text, position)
    if not closing:
        _fail(text, position, f"{name} does not close after this; a brace is missing or the file is cut short")
    return closing


def _require_type(format_block: BracedBlock, kind: str) -> None:
    for keyword, *arguments in format_block.statements():
        stated = " ".join(arguments)
        if keyword.upper() == "TYPE" and stated.upper() != kind:
            format_block.fail(f"expected TYPE {kind}, but this file is of TYPE {stated}", keyword)


def _require_few_entries(text: str, start: int, name: str) -> None:
    """Refuse the section whose entries begin at `start` if it has too many cells, or relations of one kind."""
    most = MAX_CELLS if name == "CELLS" else MAX_RELATIONS
    is_empty = _END.match(text, start)
    if is_empty or text.count("{", start) <= most:
        return
    closing = _LAST_ENTRY_AND_END.search(text, start)
    end = closing.end() if closing else len(text)
    entries = text.count("{", start, end)
    if entries <= most:
        return
    if name == "CELLS":
        _fail(text, start, f"there are {entries:,} cells; the limit is {most:,}")
    for keyword in ("DA", "S", "H"):
        if text.count(f"{keyword} ", start, end) > most:
            _fail(text, start, f"over {most:,} relations have {keyword}, which is the limit of one kind")


def write_sections(kind: str, scenario: str, general: Iterable[str], lists: Mapping[str, Iterable[str]]) -> bytes:
    """A file of TYPE `kind`, from its general statements and the entries of each further section."""
    scenario_id = re.sub(r"[^A-Za-z0-9_.-]", "_", scenario)
    sections = {
        "FORMAT": [f"TYPE {kind};", "VERSION 1.0;"],
        "GENERAL_INFORMATION": [f"SCENARIO_ID {scenario_id};", *general],
        **lists,
    }
    lines = []
    for name, entries in sections.items():
        lines.append(f"{name} {{")
        lines.extend(f"  {entry}" for entry in entries)
        lines.append("}")
    return file_of(lines)
