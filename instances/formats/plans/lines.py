"""What one line of a program's output may be: a whole plan, a row of one, or a log line.

Numbers count as a plan only bare or among words that say so. Otherwise a list of degrees, or the order of the
vertices, would pass for a colouring and could hide that the real one is wrong.
"""

import re
from collections.abc import Container
from typing import NamedTuple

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
_ROW_WORDS = {*_CELL_WORDS, *_CLASS_WORDS, "colors", "colours", "channels", "frequencies", "colored", "coloured"}
_ROW_WORDS |= {"l", "v", "of", "is", "has", "gets", "with", "to", "the", "assigned", "on", "for", "none"}
_SAYS_PLAN = re.compile(r"(?i)colou?ring|solution|assignment|plan")
_MAY_SAY_PLAN = re.compile(r"(?i)colo|chan|freq|best|result|\bsol\b|^\W*[vsl]\W*$")
_SAYS_ANSWER = re.compile(r"(?i)final|answer")
_LABELS_ROW = re.compile(rf"(?i)^\s*[lv]\s|\b({'|'.join(sorted(_CLASS_WORDS))})(s|ed)?(?![a-z])|frequencies")
_SAYS_OTHER = re.compile(r"(?i)order|degree|adjacen|clique|matrix|neighbo|saturation|sizes|permutation")
_TOKEN = re.compile(r'"[^"]*"|[^\s,;:=|\[\](){}>#→]+')
_INTEGER = re.compile(r"-?\d{1,9}(?:\.0*(?:e\+?00?)?)?|\d\.\d{1,18}e\+0[1-6]", re.ASCII)
# Numbers in groups, which a flat list would lose.
_NESTED = re.compile(r"[\])}]\s*,?\s*[\[({]\s*\d.*[\])}]|\d\s*[;|]\s*\d+\s+\d|\d\s+\d+\s*[;|]\s*\d")
_LISTS = re.compile(r"\d[\s,]+-?\d|[\[{]")
_PREFIXED = re.compile(r"([^\W\d_]+)_?(\d{1,9})", re.ASCII)


class Line(NamedTuple):
    """`fields` are a cell's name or a number, and then numbers. `kind` is the same for the rows of one table:

    `bare` with no words, a `cell` and its channels, a `class` with its colour and cells, or a `labelled` plan.
    """

    kind: str
    fields: list[str]


def _plain(token: str) -> str:
    """NumPy saves 3 as 3.000e+00."""
    return token if token.isdigit() else str(round(float(token)))


def _is_number(token: str) -> bool:
    return bool(_INTEGER.fullmatch(token)) and ("e" not in token or abs(float(token) - round(float(token))) < 1e-6)


def classified(text: str, names: Container[str]) -> Line | None:
    """None for a log line."""
    tokens = [token.strip('"') for token in _TOKEN.findall(text) if token.strip("-.")]
    if not tokens or text.strip().lower() == "none":
        return Line("bare", []) if tokens or len(text.strip()) < 3 else None
    if text.lstrip().startswith("#") or _NESTED.search(text):
        return None
    if (tokens[0] in names or _is_number(tokens[0])) and all(map(_is_number, tokens[1:])):
        keyed = re.match(r"\s*[^\s,]+?\s*(:|=|-*>|→)", text) is not None
        first = tokens[0] if tokens[0] in names else _plain(tokens[0])
        return Line("cell" if keyed else "bare", [first, *map(_plain, tokens[1:])])
    row = _row(tokens, names)
    if row and re.match(r"\s*\w+\s*\[", text):  # color[3] = 1
        return row._replace(kind="cell")
    return row or _labelled(text)


def _labelled(text: str) -> Line | None:
    label, colon, rest = text.replace("=", ":").rpartition(":")
    if not colon:
        label = text.rstrip("0123456789-,;[]() \t")
        rest = text[len(label) :]
    numbers = _TOKEN.findall(rest)
    says = _SAYS_PLAN.search(label) or (len(numbers) > 1 and _MAY_SAY_PLAN.search(label))
    if says and not _SAYS_OTHER.search(label) and numbers and all(map(_is_number, numbers)):
        return Line("labelled", list(map(_plain, numbers)))
    return None


def are_numbers(fields: list[str]) -> bool:
    """Or else a cell's name is among them."""
    return all(field.removeprefix("-").isdecimal() and len(field) < 12 for field in fields)


def _row(tokens: list[str], names: Container[str]) -> Line | None:
    fields: list[str] = []
    before: set[str] = set()
    for token in tokens:
        if not fields and token in names:
            fields.append(token)
        elif _is_number(token):
            fields.append(_plain(token))
        elif (word := token.lower()) in _ROW_WORDS:
            before.update([] if fields else [word])
        elif (parts := _PREFIXED.fullmatch(word)) and parts[1] in _ROW_WORDS:
            before.update([] if fields else [parts[1]])
            fields.append(parts[2])
        elif token in names and before & _CLASS_WORDS:
            fields.append(token)
        else:
            return None
    if not fields or before & {"colors", "colours", "channels", "frequencies", "vertices", "nodes"}:
        return None
    return Line("class" if before & _CLASS_WORDS and not before & _CELL_WORDS else "cell", fields)


def columns_under(text: str) -> tuple[int, int] | None:
    """Those of the cell and its channel, if this is the header of a table that has others too, or has them reversed."""
    words = [token.strip('"').lower() for token in _TOKEN.findall(text)]
    cells = [place for place, word in enumerate(words) if word in _CELL_WORDS]
    channels = [place for place, word in enumerate(words) if word in _CHANNEL_WORDS]
    tabular = re.search(r"\t|  |[,;|]", text.strip()) and all(word.isalpha() for word in words)
    if not tabular or not len(cells) == len(channels) == 1 or (len(words) == 2 and cells < channels):
        return None
    return cells[0], channels[0]


def is_plainly_a_log(text: str, names: Container[str]) -> bool:
    """Whether a line that holds no plan would hold none with other digits: it has a word that no row has."""
    words = [token for token in _TOKEN.findall(text) if token.isalpha() and token not in names]
    return any(word.lower() not in _ROW_WORDS for word in words) and not _LISTS.search(text) and not columns_under(text)


def may_label_a_plan(label: str) -> bool:
    says = _SAYS_PLAN.search(label) or _MAY_SAY_PLAN.search(label) or "class" in label.lower()
    return not label.strip() or (bool(says) and not _SAYS_OTHER.search(label))


def announces_other_numbers(text: str) -> bool:
    """Such as "Degrees:", or "node" alone, above rows that are no plan."""
    if text.strip(' \t:"').lower() in _CELL_WORDS:
        return True
    return text.rstrip().endswith(":") and bool(_SAYS_OTHER.search(text)) and not _SAYS_PLAN.search(text)


def says_plan(text: str) -> bool:
    """Whether it has a word that can only mean a plan, such as "colouring"."""
    return bool(_SAYS_PLAN.search(text))


def is_labelled_row(text: str, heading: str) -> bool:
    """Whether words say that the row's numbers are channels: in the row itself, or in the heading above it."""
    if _LABELS_ROW.search(text):
        return True
    if heading.rstrip().endswith(":"):
        return may_label_a_plan(heading) or bool(_SAYS_ANSWER.search(heading))
    words = {token.strip('"').lower() for token in _TOKEN.findall(heading)}
    return all(map(str.isalpha, words)) and bool(words & _CELL_WORDS) and bool(words & _CHANNEL_WORDS)
