"""A text file as rows of fields, whatever separates them."""

import re
from collections.abc import Sequence

from freqbench.instances.formats.spreadsheets.delimited_text import (
    MOST_TITLE_ROWS,
    SAMPLE_ROWS,
    SheetRow,
    delimiter_of,
    leading_rows,
    split,
)

from .number_words import are_numbers

COMMENTS = r"(?m)^[ \t]*(?:#|%|//).*"
SAMPLE_LENGTH = 200_000  # the characters that suffice to show a layout, if the lines are long
_COMMENT_SIGNS = ("#", "%", "//")
_BRACKETS = tuple("[({})]")
_BRACKETED = re.compile(r"\s*[\[({ ]*+([^\[\](){}]*+)[\])} ]*+[,;]?\s*")  # a row as Python prints it, or as C states it
_ATTRIBUTES = re.compile(r"[ \t,;|](\{(?:\}|'[^']*': .*))\s*$")  # as NetworkX ends a line
SPREADSHEET_ERROR = re.compile(r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)")
_BOOLEANS = {"True": "1", "False": "0", "TRUE": "1", "FALSE": "0"}


def rows_in(text: str) -> list[SheetRow]:
    """The rows that are not comments or empty. NetworkX's `{'weight': 3}` at the end of a line is one field."""
    delimiter = graph_delimiter(text)
    lines, attributes = _bare_lines(text, delimiter)
    table = "\n".join(lines)
    if delimiter is None:
        table = re.sub(r"[^\S\n ]", " ", table)
    is_boolean = _has_booleans(text)
    rows = list(split(table, delimiter or " "))
    for line, fields in rows:
        while not fields[-1]:
            fields.pop()
        if line in attributes:
            fields.append(attributes[line])
        if is_boolean:
            fields[:] = [_BOOLEANS.get(field, field) for field in fields]
    return rows


def _has_booleans(text: str) -> bool:
    """Whether the text has both truth values, as Python or as a spreadsheet spells them."""
    if "True" in text and "False" in text:
        return True
    return "TRUE" in text and "FALSE" in text


def graph_delimiter(text: str) -> str | None:
    """The delimiter, or None for white space. A tab is that, unless fields have spaces or some are left empty."""
    lines, _ = _bare_lines(leading_lines(text), None)
    telling_lines = [line for line in lines if not re.fullmatch(r"\w*", line.strip())]  # one word shows nothing
    sample = "\n".join(telling_lines)
    delimiter = delimiter_of(sample)
    if delimiter == "\t" and _are_tabs_white_space(sample):
        return None
    return delimiter


def _are_tabs_white_space(sample: str) -> bool:
    rows = leading_rows(sample, "\t", SAMPLE_ROWS)
    filled_rows = [list(filter(None, fields)) for fields in rows]
    divided_count = sum(len(filled) > 1 for filled in filled_rows)
    if 2 * divided_count < len(rows):  # the tabs only pad the lines
        return True
    for filled in filled_rows:
        if any(re.search(r"[^\W\d] +\w", field) for field in filled):
            return False
    # A gap is an empty field before a filled one.
    has_gaps = any(fields[: len(filled)] != filled for fields, filled in zip(rows, filled_rows))
    return not (has_gaps and _is_grid(rows))


def _is_grid(rows: Sequence[Sequence[str]]) -> bool:
    """Whether all rows are equally wide, and no column is empty but perhaps the last."""
    widths = set(map(len, rows))
    columns = list(zip(*rows))
    has_empty_column = not all(map(any, columns[:-1]))
    return len(widths) == 1 and not has_empty_column


def leading_lines(text: str) -> str:
    """The start of a text, up to enough lines of data to show its layout."""
    data_lines = re.finditer(r"(?m)^[ \t]*+(?!#|%|//).+", text)
    for count, line in enumerate(data_lines, 1):
        is_long_enough = count > 2 and line.end() > SAMPLE_LENGTH
        if count == SAMPLE_ROWS or is_long_enough:
            return text[: line.end()]
    return text


def _bare_lines(text: str, delimiter: str | None) -> tuple[list[str], dict[int, str]]:
    """Each line without its comment, brackets and attributes; and those attributes by line.

    Within a table a row may well start with a # or a %, so there a comment starts with a word and a space.
    """
    lines = text.split("\n")
    attributes: dict[int, str] = {}
    remark = re.compile(r"\s#\s.*" if delimiter else r"\s#.*")
    within_table = False
    for index, content in enumerate(lines):
        start = content.lstrip()[:2]
        if start.startswith(_COMMENT_SIGNS) and not SPREADSHEET_ERROR.match(content):
            is_row = delimiter and within_table and re.match(rf"\s*.\S+?{re.escape(delimiter)}", content)
            if not is_row:
                lines[index] = ""
            continue
        if start:
            within_table = True
        if "{" in content:
            dictionary = _ATTRIBUTES.search(content)
            if dictionary:
                attributes[index + 1] = dictionary[1].strip()
                content = content[: dictionary.start()]
        if "#" in content and '"' not in content:
            content = remark.sub("", content)
        if start.startswith(_BRACKETS) and '"' not in content:
            bracketed = _BRACKETED.fullmatch(content)
            if bracketed:
                content = bracketed[1]
        lines[index] = content
    return lines, attributes


def below_title(rows: Sequence[SheetRow]) -> Sequence[SheetRow]:
    """The rows without those of words at the top, if all the others start with numbers."""
    for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
        if not are_numbers(row.fields[:1]):
            continue
        if index == 0:
            return rows
        body = rows[index:]
        is_numeric = all(are_numbers(below.fields[:2]) for below in body)
        return body if is_numeric else rows
    return rows
