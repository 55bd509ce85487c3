"""Tables as LaTeX that fits the page and needs only `booktabs`.

Widths are estimated here, so that the result is a plain `tabular` that its user can edit. A table gets the largest type
in which it fits; then its names wrap; and then it is cut into tables of fewer columns. A long one is cut into several
that a page can break between, since `longtable` works neither in a float nor in two columns.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from . import figures
from .tables import Bold, Group, Table

WIDTH, HEIGHT = 340, 500  # points. The article class gives 345 by 598 on A4, and 345 by 550 on letter paper
SIZES = {9: 8.2, 8: 7.5, 7: 7.0}  # of type, each with the points in one of our ems: small type is cut wider
LONGEST_WORD = 14  # in ems, that stays whole in a paragraph
PADDING = 3  # points on each side of a column
NARROWEST_NAME, LONGEST_HEADING_WORD = 8.0, 5.8  # in ems. A longer word may be broken
# The widths of Computer Modern at 7 points, rounded up. Times is narrower.
_WIDTHS = {".,:;'!|il[]": 0.33, " -jf": 0.39, "()tsr": 0.46, "ecz": 0.52, "0123456789aog/*": 0.57, "w": 0.82}
_WIDTHS |= {"m%@&≥≤+=<>#": 0.95, "MW…": 1.2}
_EMS = {sign: width for signs, width in _WIDTHS.items() for sign in signs}

_SIGNS = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
_SIGNS |= {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}", "≥": r"$\geq$", "≤": r"$\leq$"}
_SIGNS |= {'"': r"\texttt{\char34}", "†": r"\dag{}", "…": r"\dots{}", "−": "$-$", "×": r"$\times$", "±": r"$\pm$"}
_SIGNS |= {"λ": r"$\lambda$", "Λ": r"$\Lambda$", "µ": r"$\mu$"} | {sign: "\\" + sign for sign in "&%$#_{}"}
_SIGNS |= {
    sign: f"$\\{name.lower() if sign.islower() else name.title()}$"
    for sign in "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΦΨΩ"
    for name in unicodedata.name(sign).split()[-1:]
}


def _sign(sign: str) -> str:
    """pdfLaTeX stops at a character that it has no letter for, so only other engines get it."""
    if sign in _SIGNS or sign.isascii():
        return _SIGNS.get(sign, sign if sign.isprintable() else "?")
    parts = unicodedata.normalize("NFD", sign)
    if sign in "ßæÆøØœŒłŁ–—‘’“”" or (ord(sign) < 0x180 and len(parts) == 2 and parts[1] != "\N{COMBINING OGONEK}"):
        return sign
    return rf"\ifdefined\Umathchar {sign}\else ?\fi{{}}" if sign.isprintable() else "?"


def escaped(text: str, ems: float = math.inf) -> str:
    """A word that is wider than `ems` may break after its punctuation, and within long runs of letters."""
    words = []
    for word in unicodedata.normalize("NFC", text).split():
        piece = rf"(?:[^\W_]|(?<=\d)\.(?=\d)){{1,{int(min(ems, 99) / 0.7) or 1}}}[\W_]?|."
        pieces = [word] if _ems(word) <= ems else re.findall(piece, word)
        words.append(r"\allowbreak{}".join("".join(map(_sign, piece)).replace("--", "-{}-") for piece in pieces))
    joined = " ".join(words)
    return rf"\textbf{{{joined}}}" if isinstance(text, Bold) else joined


def _ems(text: str) -> float:
    return sum(_EMS.get(sign, 0.86 if sign.isupper() else 0.64) for sign in text) * (
        1.15 if isinstance(text, Bold) else 1
    )


class _Column(NamedTuple):
    """In ems: its width with nothing wrapped, with only its heading wrapped, and the least that wrapping leaves."""

    place: int
    natural: float
    body: float
    least: float


def _columns(table: Table) -> list[_Column]:
    columns = []
    for place, heading in enumerate(table.headings):
        body = max((_ems(row[place]) for group in table.groups for row in group.rows), default=0)
        word = min(max(map(_ems, heading.split() or [""])), LONGEST_HEADING_WORD)
        least = max(word, min(body, NARROWEST_NAME) if place in table.names else body)
        columns.append(_Column(place, max(body, _ems(heading)), max(body, word), least))
    return columns


def _room(columns: Sequence[_Column], size: int) -> float:
    return (WIDTH - 2 * PADDING * (len(columns) - 1)) / SIZES[size]


def _fitted(columns: list[_Column], fixed: int) -> tuple[int, list[list[_Column]]]:
    """The size of type, and the columns of each part."""
    for size, width in ((9, "natural"), (8, "natural"), (8, "body"), (7, "body")):
        if sum(getattr(column, width) for column in columns) <= _room(columns, size):
            return size, [columns]
    rest = columns[fixed:]
    for count in range(1, len(rest) + 1):
        step = math.ceil(len(rest) / count)
        parts = [columns[:fixed] + rest[start : start + step] for start in range(0, len(rest), step)]
        for size in (8, 7):
            if all(sum(column.least for column in part) <= _room(part, size) for part in parts):
                return size, parts
    return 7, parts


def _widths(columns: list[_Column], size: int, names: Sequence[int]) -> dict[int, float]:
    """Those that wrap, by place. Spare room goes to the columns of names first, as every row gains by it."""
    spare, widths = max(0, _room(columns, size) - sum(column.least for column in columns)), {}
    for named in (True, False):
        own = sorted((c for c in columns if (c.place in names) == named), key=lambda c: c.natural - c.least)
        for done, column in enumerate(own):
            added = min(column.natural - column.least, spare / (len(own) - done))
            spare -= added
            if column.least + added < column.natural - 1e-9:
                widths[column.place] = column.least + added
    return widths


class _Part:
    """Some of a table's columns."""

    def __init__(self, table: Table, columns: list[_Column], size: int) -> None:
        self.table, self.size, self.places = table, size, [column.place for column in columns]
        self.widths = _widths(columns, size, table.names)

    def _field(self, place: int, text: str, align: str = "t") -> str:
        if _ems(text) <= (width := self.widths.get(place, math.inf)):
            return re.sub(r"^-(?=$|\{)", "--", re.sub(r"(^|\()-(?=\d)", r"\1$-$", escaped(text)))
        side = r"\raggedright" if place in self.table.names else r"\raggedleft"
        points, broken = width * SIZES[self.size], escaped(text, width)
        return rf"\parbox[{align}]{{{points:.1f}pt}}{{{side}\strut {broken}\strut}}"

    def _line(self, row: Sequence[str], align: str = "t") -> str:
        return " & ".join(self._field(place, row[place], align) for place in self.places) + r" \\"

    def _height(self, row: Sequence[str]) -> int:
        shares = (_ems(row[place]) / width for place, width in self.widths.items())
        return max((math.ceil(1.3 * share) for share in shares if share > 1), default=1)

    def _units(self, group: Group) -> Iterator[tuple[list[str], float]]:
        """Lines that stay together, and their height in lines."""
        start, height = [r"\midrule"], 0.5
        if group.comparison is not None:
            name, about = group.comparison.instance, figures.about(group.comparison)
            text = rf"\raggedright\textbf{{{escaped(name, LONGEST_WORD)}}}: {escaped(about)}\strut"
            box = rf"\rlap{{\parbox[t]{{{WIDTH}pt}}{{{text}}}}}"  # of no width, or the last column would get it all
            start.append(rf"\multicolumn{{{len(self.places)}}}{{@{{}}l@{{}}}}{{{box}}} \\")
            height += math.ceil(_ems(name + about) * SIZES[self.size] / WIDTH)
        step = 12 if group.comparison else 1
        for first in range(0, len(group.rows) or 1, step):
            rows = group.rows[first : first + step]
            opening = start if group.comparison or not first else []
            yield [*opening, *map(self._line, rows)], height * bool(opening) + sum(map(self._height, rows))

    def tabulars(self) -> Iterator[str]:
        pages: list[list[str]] = [[]]
        used, most = 0.0, HEIGHT / (1.2 * self.size) - self._height(self.table.headings)
        for lines, height in (unit for group in self.table.groups for unit in self._units(group)):
            if used + height > most and pages[-1]:
                pages.append([] if lines[:1] == [r"\midrule"] else [r"\midrule"])
                used = 0
            pages[-1] += lines
            used += height
        kinds = "".join("l" if place in self.table.names else "r" for place in self.places)
        start, end = rf"\begin{{tabular}}{{@{{}}{kinds}@{{}}}}", r"\end{tabular}"
        if any(group.comparison for group in self.table.groups):  # as wide as the lines that name the instances
            start, end = (
                rf"\begin{{tabular*}}{{{WIDTH}pt}}{{@{{\extracolsep{{\fill}}}}{kinds}@{{}}}}",
                r"\end{tabular*}",
            )
        for page in pages:
            lines = [start, r"\toprule", self._line(self.table.headings, "b"), *page, r"\bottomrule", end]
            yield "\n".join(lines) + r"\par\medskip"


def latex(table: Table) -> str:
    """With its notes, so that they go wherever it is put."""
    size, parts = _fitted(_columns(table), table.fixed)
    style = rf"\centering\fontsize{{{size}}}{{{1.2 * size:g}}}\selectfont\setlength{{\tabcolsep}}{{{PADDING}pt}}"
    body = [text for columns in parts for text in _Part(table, columns, size).tabulars()]
    notes = [rf"{escaped(note, LONGEST_WORD)}\par" for note in table.notes]
    lines = [rf"% {table.title}. Needs \usepackage{{booktabs}}", r"\begingroup", style, *body, r"\raggedright", *notes]
    return "\n".join([*lines, r"\endgroup", ""])
