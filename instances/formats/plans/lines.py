"""What one line of a program's output may be: a whole plan, a row of one, or a log line.

Numbers count as a plan only bare or among words that say so. Otherwise a list of degrees, or the order of the
vertices, would pass for a colouring and could hide that the real one is wrong.
"""

import re
from collections.abc import Container
from typing import Literal, NamedTuple

LONGEST_NUMBER = 11  # in characters

_CELL_WORDS = {
    "vertex",
    "vertices",
    "node",
    "nodes",
    "cell",
    "id",
    "link",
    "nodo",
    "vertice",
    "vértice",
    "sommet",
    "knoten",
}
_CHANNEL_WORDS = {"color", "colour", "channel", "frequency", "freq", "couleur", "farbe", "cor"}
_CLASS_WORDS = {*_CHANNEL_WORDS, "class"}
_CHANNEL_PLURALS = {"colors", "colours", "channels", "frequencies"}
_LIST_WORDS = {*_CHANNEL_PLURALS, "vertices", "nodes"}  # before any number, they announce a list or a count
_FILLER_WORDS = {"l", "v", "of", "is", "has", "gets", "with", "to", "the", "assigned", "on", "for", "none"}
_ROW_WORDS = {*_CELL_WORDS, *_CLASS_WORDS, *_CHANNEL_PLURALS, *_FILLER_WORDS, "colored", "coloured"}

_SAYS_PLAN = re.compile(r"(?i)colou?ring|solution|assignment|plan")
_MAY_SAY_PLAN = re.compile(r"(?i)colo|chan|freq|best|result|\bsol\b|^\W*[vsl]\W*$")
_SAYS_ANSWER = re.compile(r"(?i)final|answer")
_ANY_CLASS_WORD = "|".join(sorted(_CLASS_WORDS))
_LABELS_ROW = re.compile(rf"(?i)^\s*[lv]\s|\b({_ANY_CLASS_WORD})(s|ed)?(?![a-z])|frequencies")
_SAYS_OTHER = re.compile(r"(?i)order|degree|adjacen|clique|matrix|neighbo|saturation|sizes|permutation")
_TOKEN = re.compile(r'"[^"]*"|[^\s,;:=|\[\](){}>#→]+')
_INTEGER = re.compile(r"-?\d{1,9}(?:\.0*(?:e\+?00?)?)?|\d\.\d{1,18}e\+0[1-6]", re.ASCII)
# Numbers in groups, which a flat list would lose.
_NESTED = re.compile(r"[\])}]\s*,?\s*[\[({]\s*\d.*[\])}]|\d\s*[;|]\s*\d+\s+\d|\d\s+\d+\s*[;|]\s*\d")
_LISTS = re.compile(r"\d[\s,]+-?\d|[\[{]")
_PREFIXED = re.compile(r"(?P<word>[^\W\d_]+)_?(?P<number>\d{1,9})", re.ASCII)  # such as v3

# A line is `bare` with no words, a `cell` and its channels, a `class` with its colour and cells, or a `labelled` plan.
LineKind = Literal["bare", "cell", "class", "labelled"]


class OutputLine(NamedTuple):
    """A line that is no log. `fields` are a cell's name or a number, and then numbers. A table's rows share a kind."""

    kind: LineKind
    fields: list[str]


def _plain(token: str) -> str:
    """A whole number as digits alone. NumPy saves 3 as 3.000e+00."""
    return token if token.isdigit() else str(round(float(token)))


def _is_number(token: str) -> bool:
    if not _INTEGER.fullmatch(token):
        return False
    if "e" not in token:
        return True
    value = float(token)
    return abs(value - round(value)) < 1e-6


def _words_of(text: str) -> list[str]:
    return [token.strip('"').lower() for token in _TOKEN.findall(text)]


def classified(text: str, names: Container[str]) -> OutputLine | None:
    """The kind and the fields of a line, or None for a log line. `names` are those of the cells."""
    tokens = [token.strip('"') for token in _TOKEN.findall(text) if token.strip("-.")]
    content = text.strip()
    if not tokens:
        is_rule = len(content) >= 3  # such as -----
        return None if is_rule else OutputLine("bare", [])
    if content.lower() == "none":
        return OutputLine("bare", [])
    if content.startswith("#") or _NESTED.search(text):
        return None
    first, *rest = tokens
    is_name = first in names
    if (is_name or _is_number(first)) and all(map(_is_number, rest)):
        key = first if is_name else _plain(first)
        is_keyed = re.match(r"\s*[^\s,]+?\s*(:|=|-*>|→)", text)
        kind: LineKind = "cell" if is_keyed else "bare"
        return OutputLine(kind, [key, *map(_plain, rest)])
    row = _row_with_words(tokens, names)
    if row is None:
        return _labelled_plan(text)
    if re.match(r"\s*\w+\s*\[", text):  # color[3] = 1
        return row._replace(kind="cell")
    return row


def _labelled_plan(text: str) -> OutputLine | None:
    """The numbers after a label that says they are a plan."""
    label, colon, rest = text.replace("=", ":").rpartition(":")
    if not colon:
        label = text.rstrip("0123456789-,;[]() \t")
        rest = text[len(label) :]
    numbers = _TOKEN.findall(rest)
    may_be_plan = _SAYS_PLAN.search(label) or (len(numbers) > 1 and _MAY_SAY_PLAN.search(label))
    if not may_be_plan or _SAYS_OTHER.search(label):
        return None
    if not numbers or not all(map(_is_number, numbers)):
        return None
    return OutputLine("labelled", list(map(_plain, numbers)))


def are_numbers(fields: list[str]) -> bool:
    """Whether all the fields are numbers. If not, a cell's name is among them."""
    return all(field.removeprefix("-").isdecimal() and len(field) <= LONGEST_NUMBER for field in fields)


def _row_with_words(tokens: list[str], names: Container[str]) -> OutputLine | None:
    """A row such as "vertex 3 has colour 2" or "colour 2: A B". None if it has a word that no row has."""
    fields: list[str] = []
    leading_words: set[str] = set()  # those before the first field
    for token in tokens:
        if not fields and token in names:
            fields.append(token)
            continue
        if _is_number(token):
            fields.append(_plain(token))
            continue
        word = token.lower()
        prefixed = _PREFIXED.fullmatch(word)
        if word in _ROW_WORDS:
            if not fields:
                leading_words.add(word)
        elif prefixed and prefixed["word"] in _ROW_WORDS:
            if not fields:
                leading_words.add(prefixed["word"])
            fields.append(prefixed["number"])
        elif token in names and leading_words & _CLASS_WORDS:
            fields.append(token)
        else:
            return None
    if not fields or leading_words & _LIST_WORDS:
        return None
    is_class = leading_words & _CLASS_WORDS and not leading_words & _CELL_WORDS
    return OutputLine("class" if is_class else "cell", fields)


def columns_under(text: str) -> tuple[int, int] | None:
    """The columns of the cell and its channel, if this heads a table that has others too, or has them reversed."""
    words = _words_of(text)
    has_columns = re.search(r"\t|  |[,;|]", text.strip())
    if not has_columns or not all(map(str.isalpha, words)):
        return None
    cell_places = [place for place, word in enumerate(words) if word in _CELL_WORDS]
    channel_places = [place for place, word in enumerate(words) if word in _CHANNEL_WORDS]
    if len(cell_places) != 1 or len(channel_places) != 1:
        return None
    columns = (cell_places[0], channel_places[0])
    is_usual = len(words) == 2 and columns == (0, 1)
    return None if is_usual else columns


def is_plainly_a_log(text: str, names: Container[str]) -> bool:
    """Whether a line that holds no plan would hold none with other digits: it has a word that no row has."""
    words = [token for token in _TOKEN.findall(text) if token.isalpha() and token not in names]
    has_other_word = any(word.lower() not in _ROW_WORDS for word in words)
    return has_other_word and not _LISTS.search(text) and not columns_under(text)


def may_label_a_plan(label: str) -> bool:
    """Whether a plan may follow this text. One may follow no text at all."""
    if not label.strip():
        return True
    if _SAYS_OTHER.search(label):
        return False
    return says_plan(label) or bool(_MAY_SAY_PLAN.search(label)) or "class" in label.lower()


def announces_other_numbers(text: str) -> bool:
    """Whether this heading stands above rows that are no plan, as "Degrees:" does, or "node" alone."""
    if text.strip(' \t:"').lower() in _CELL_WORDS:
        return True
    if not text.rstrip().endswith(":"):
        return False
    return bool(_SAYS_OTHER.search(text)) and not says_plan(text)


def says_plan(text: str) -> bool:
    """Whether the text has a word that can only mean a plan, such as "colouring"."""
    return bool(_SAYS_PLAN.search(text))


def is_labelled_row(text: str, heading: str) -> bool:
    """Whether words say that the row's numbers are channels: in the row itself, or in the heading above it."""
    if _LABELS_ROW.search(text):
        return True
    if heading.rstrip().endswith(":"):
        return may_label_a_plan(heading) or bool(_SAYS_ANSWER.search(heading))
    words = set(_words_of(heading))
    names_both = bool(words & _CELL_WORDS) and bool(words & _CHANNEL_WORDS)
    return names_both and all(map(str.isalpha, words))
