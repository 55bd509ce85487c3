"""The files of an export, and their sheets."""

from collections.abc import Iterator
from pathlib import Path

from freqbench.instances.files import naming, note_input
from freqbench.instances.formats.spreadsheets import workbooks
from freqbench.instances.formats.spreadsheets.network_tables import CSV_ENDINGS, WORKBOOK_ENDINGS
from freqbench.instances.formats.spreadsheets.sheets import Sheet
from freqbench.instances.formats.spreadsheets.unknown_tables import is_named_as_rules
from freqbench.instances.formats.text import decode, ending_of, read_bytes, require_decoded

from .choices import ImportChoices, ignore_flag
from .faults import noting

_READ_ENDINGS = (*CSV_ENDINGS, ".txt", ".xlsx", ".xlsm")


def read_sheets(path: Path, choices: ImportChoices, faults: list[str]) -> list[Sheet]:
    """The sheets, whose rows can be gone through again and again. One that cannot be read is a fault."""
    sheets = []
    for sheet in _sheets_of(path, choices, faults):
        with noting(faults, sheet.name):
            sheet.rows = list(sheet.rows)
            sheets.append(sheet)
    return sheets


def _sheets_of(path: Path, choices: ImportChoices, faults: list[str]) -> Iterator[Sheet]:
    """The sheets of a workbook, a CSV file, or a folder of either."""
    note_input(path)
    if not path.is_dir():
        yield from _sheets_in_file(path, choices)
        return
    for file in _files_in(path, choices, faults):
        with naming(file.name):
            yield from _sheets_in_file(file, choices)


def _files_in(folder: Path, choices: ImportChoices, faults: list[str]) -> Iterator[Path]:
    """The files to read. One of another type that may hold rules is a fault."""
    for file in sorted(folder.iterdir()):
        is_hidden = file.name.startswith((".", "~"))
        if is_hidden or not file.is_file() or choices.ignores_file(file.name):
            continue
        if ending_of(file) in _READ_ENDINGS:
            yield file
        elif ending_of(file) in WORKBOOK_ENDINGS or is_named_as_rules(file.name):
            faults.append(
                f"{file.name} may hold rules, and would not be read; save it as .csv or .xlsx, "
                f"or set it aside with {ignore_flag(file.name)}"
            )


def _sheets_in_file(file: Path, choices: ImportChoices) -> Iterator[Sheet]:
    data = read_bytes(file)
    if not workbooks.is_workbook(data):
        yield Sheet(file.name, require_decoded(decode(data)))
        return
    for sheet in workbooks.parse(data, as_shown=True):
        if not choices.ignores(sheet.name):
            yield sheet
