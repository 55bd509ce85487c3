"""Which column each of our fields comes from, by the headings and by `--column`."""

import re
from collections.abc import Iterable, Sequence

from freqbench.instances.errors import InputError, suggest
from freqbench.instances.problem.cautions import name_key

from .vocabularies import ANY_TECHNOLOGY, PCI, RSI

ALL_FIELDS = ANY_TECHNOLOGY.pairs | ANY_TECHNOLOGY.cells
PCI_WORDS = r"pcis?|nrpci|phy\w* ?(layer )?(sub )?cell ?\w*"
RSI_WORDS = r"rsis?|roots?|root ?seq\w*"
HOPPING_WORDS = r"hop|hop(type|mode)|\w*hopping\w*|hsn|maio\w*|ma|mal|malist|mobile ?allocation\w*|fh|sfh"
# The fields that may come from several columns, and their headings with a number.
_NUMBERED = {
    "tch": re.compile(r"(tch|tcharfcn|tchfreq|dchno)\d{1,2}"),
    "neighbours": re.compile(r"(neighbou?r|ncell)\d{1,2}"),
    "blocked": re.compile(r"(forbidden|blocked)(channel)?\d{1,2}"),
}
ADDING_UP = ("blocked", "status", "floor", "ma_list")  # every column of these counts
_RATIOS = {"c/i": "cir", "c/a": "adjacentdb"}  # without the stroke, CI is a cell's identity

FieldColumns = dict[str, list[int]]  # the numbers of each field's columns, from 0
ChosenHeadings = dict[str, list[str]]  # the user's headings by field; none to leave a field out


def plain(heading: str) -> str:
    """The heading in lower case, with no unit in brackets, and letters and digits alone."""
    bare = re.sub(r"\(.*?\)|\[.*?\]|\s", "", name_key(heading))
    if bare == "ci" and "db" in heading.lower():
        return "cir"
    return _RATIOS.get(bare) or re.sub(r"[\W_]", "", bare)


def words_of(heading: str) -> str:
    """The heading with its unit, as words in lower case with a space between them: `maList2` is `ma list 2`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", heading)
    words = re.findall(r"[^\W_]+|[%<]", spaced.lower())
    return " ".join(words)


def chosen_headings(options: Iterable[str]) -> ChosenHeadings:
    """The headings that texts such as `OURS=THEIRS` choose for our fields."""
    chosen: ChosenHeadings = {}
    for text in options:
        ours, sign, theirs = text.partition("=")
        heading = theirs.strip()
        if heading in ALL_FIELDS and ours.strip() not in ALL_FIELDS:
            raise InputError(f"--column {text}: our field comes first, as in --column '{theirs}={ours}'")
        field = _field_called(ours)
        if not sign or field is None:
            hint = suggest(ours, ALL_FIELDS) if sign else ", as in --column id=CellName"
            raise InputError(f"--column {text}: expected OURS=THEIRS with one of our fields{hint}")
        field = _field_meant(field, heading)
        headings = chosen.setdefault(field, [])
        takes_several = field in _NUMBERED or field in ADDING_UP
        if headings and not takes_several:
            raise InputError(f"--column {text}: {field} comes from one column, and that is {headings[0]!r} already")
        if heading:
            headings.append(heading)
    return chosen


def _field_called(name: str) -> str | None:
    """Our field of that name. A field goes by its usual headings too, as `demand` does by `trx`."""
    if name.strip().lower() in ALL_FIELDS:
        return name.strip().lower()
    word = plain(name)
    for fields in ANY_TECHNOLOGY:
        for field, usual_words in fields.items():
            if word in usual_words:
                return field
    return None


def _field_meant(field: str, heading: str) -> str:
    """The field for a column that is given as today's channels, but whose heading says which kind they are."""
    if field == "current" and has_words(heading, PCI_WORDS):
        return PCI
    if field == "current" and has_words(heading, RSI_WORDS):
        return RSI
    names_hopping = has_words(heading, HOPPING_WORDS) and not has_words(heading, "no|non|not|hsn|maio")
    return "ma_list" if field in ("tch", "current") and names_hopping else field


def has_words(heading: str, words: str) -> bool:
    """Whether the heading has one of the words, which are a regular expression."""
    return re.search(rf"\b({words})\b", words_of(heading)) is not None


def columns_of(header: Sequence[str], fields: dict[str, list[str]], chosen: ChosenHeadings) -> FieldColumns:
    """The columns of each field that the header has.

    A field that the user has named a column for comes from no other, in any sheet that has that column,
    unless it is one of `ADDING_UP`.
    """
    folded = [heading.casefold() for heading in header]
    words = list(map(plain, header))
    columns = _chosen_columns(folded, fields, chosen)
    for field, usual_words in fields.items():
        is_settled = field in columns and field not in ADDING_UP
        is_left_out = chosen.get(field) == []
        if is_settled or is_left_out:
            continue
        taken = set().union(*columns.values())
        free = [column for column in range(len(header)) if column not in taken]
        matches = []
        for word in usual_words:
            matches += [column for column in free if words[column] == word]
        if field == "tch" and matches:
            likeliest = folded[matches[0]]
            matches = [column for column in matches if folded[column] == likeliest]
        elif field not in ADDING_UP:
            matches = matches[:1]
        if field in _NUMBERED:
            numbered = _NUMBERED[field]
            matches += [column for column in free if numbered.fullmatch(words[column])]
        if matches:
            columns.setdefault(field, []).extend(matches)
    if "tch" in columns and "current" in columns:
        surplus = "current" if "bcch" in columns else "tch"
        del columns[surplus]
    return columns


def _chosen_columns(folded_header: list[str], fields: Iterable[str], chosen: ChosenHeadings) -> FieldColumns:
    """The columns that the user has named, as far as this header has them."""
    columns: FieldColumns = {}
    for field in fields:
        for heading in chosen.get(field, ()):
            if heading.casefold() in folded_header:
                column = folded_header.index(heading.casefold())
                columns.setdefault(field, []).append(column)
    return columns
