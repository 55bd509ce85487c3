"""Tables that would be misread are refused, and limits are counted before anything is built."""

import re
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.instances import InputError, Problem, read, write
from freqbench.instances.formats.spreadsheets import cell_table, csv_files, delimited_text, matrices, relations
from freqbench.instances.problem import consistency
from tests.support import cli

CELLS = "id,demand\nC1,2\nC2,1\n"


def folder_of(path, **files):
    path.mkdir()
    for name, text in files.items():
        (path / name.replace("__", ".")).write_text(text, encoding="utf-8")
    return path


def workbook(path, **tables):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def edit_members(path, edit):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, edit(content))


@pytest.mark.parametrize(("stored", "awaits_excel", "is_read"), [(0, True, False), (3, True, True), (0, False, True)])
def test_the_placeholder_for_a_formula_is_no_result(stored, awaits_excel, is_read, tmp_path):
    path = tmp_path / "net.xlsx"
    workbook(path, cells=[["id"], ["A"], ["B"]], separations=[["from", "to", "separation"], ["A", "B", "=1+2"]])
    edit_members(path, lambda content: re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>%d</v>" % stored, content))
    if not awaits_excel:
        edit_members(path, lambda content: content.replace(b'fullCalcOnLoad="1"', b""))
    if is_read:
        assert read(path).separations == (("A", "B", stored),)
    else:
        with pytest.raises(InputError, match="C2 is a formula with no stored result"):
            read(path)


@pytest.mark.parametrize(
    ("tables", "command"),
    [
        ({"cells": [["id", "blocked"], ["A", 512513]]}, "info book.xlsx"),
        ({"cells": [["id"], ["A"]], "parameters": [["parameter", "value"], ["channels", 512513]]}, "info book.xlsx"),
        ({"plan": [["id", "channels"], ["1", 512513]]}, "check hex:rings=0 book.xlsx"),
        ({"Cells": [["Cell", "TCH"], ["A", 512513]]}, "import book.xlsx -o net.json --channels 512-520"),
    ],
)
def test_a_list_that_excel_has_made_one_number_is_refused(tables, command, here):
    book = workbook("book.xlsx", **tables)
    book.worksheets[-1]["B2"].number_format = "#,##0"
    book.save("book.xlsx")
    outcome = cli(*command.split())
    assert outcome.exit_code == 2 and "shows as 512,513" in outcome.stderr


def test_grouped_numbers_that_are_no_list_are_read(tmp_path):
    book = workbook(tmp_path / "net.xlsx", cells=[["id", "blocked", "load"], ["A", 1023, 512513]])
    for cell in book["cells"][2]:
        cell.number_format = "#,##0"
    book.save(tmp_path / "net.xlsx")
    (cell,) = read(tmp_path / "net.xlsx").cells
    assert (cell.blocked, cell.load) == ((1023,), 512513)


def test_a_workbook_may_have_only_separations(tmp_path):
    workbook(tmp_path / "net.xlsx", separations=[["from", "to", "separation"], ["A", "B", 2]])
    assert read(tmp_path / "net.xlsx").separations == (("A", "B", 2),)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("params__csv", "parameter,value\nco_cell_separation,5\n"),
        ("extra__csv", "tx,rx,gap\nC1,C2,4\n"),
        ("extra__csv", "station;no go\nC1;3\n"),
        ("extra__txt", "C1 C2 4\n"),
        ("settings__txt", "co_cell_separation = 5\n"),
        ("seperations__txt", "from,to,separation\nC1,C2,4\n"),
        ("forbidden__csv", "channel\n3\n"),
        ("rules__xlsx", "not opened"),
    ],
)
def test_a_table_of_rules_under_another_name_is_refused_unless_it_is_marked(name, text, tmp_path):
    with pytest.raises(InputError, match="start its name with #"):
        read(folder_of(tmp_path / "one", cells__csv=CELLS, **{name: text}))
    assert len(read(folder_of(tmp_path / "two", cells__csv=CELLS, **{f"#{name}": text})).cells) == 2


def test_notes_and_plans_may_lie_beside_a_network(tmp_path):
    files = {"README__txt": "C1 is the cell on the hill, with 2 transceivers.\n", "best__csv": "id,channels\nC1,1 2\n"}
    assert len(read(folder_of(tmp_path / "net", cells__csv=CELLS, log__csv="who,when\nus,2026\n", **files)).cells) == 2


def test_typed_sites_are_one_in_any_letter_case_and_written_ones_stay_as_they_are(tmp_path):
    typed = read(folder_of(tmp_path / "typed", cells__csv="id,site\nA,South  Gate\nB,SOUTH GATE\n"))
    assert [cell.site for cell in typed.cells] == ["South  Gate"] * 2
    two_sites = Problem([{"id": "A", "site": "a"}, {"id": "B", "site": "A"}])
    for name in ("tables", "net.xlsx", "net.json"):
        write(two_sites, tmp_path / name)
        assert read(tmp_path / name) == two_sites


@pytest.mark.parametrize(
    "text",
    [
        'id,demand,#note\nA,1,"open\nB,1,\nC,1,\n',
        'id,demand,#note\nA,1,"open\nB,1,"other"\n',
        'id,demand,#note\nA,1,"\nB,1,"\n',
    ],
)
def test_a_stray_quote_swallows_no_row(text, tmp_path):
    with pytest.raises(InputError, match="csv: line 2: a quote"):
        read(folder_of(tmp_path / "net", cells__csv=text))


def test_a_row_is_known_by_its_first_line():
    rows = list(delimited_text.split('a,"one\n\ntwo"\n\nb,c', ","))
    assert rows == [(1, ["a", "one\n\ntwo"]), (5, ["b", "c"])]


FIELDS = st.lists(st.sampled_from(["", " ", "a", "a,b", 'say "b"', "two\nlines", "a\n\nb"]), min_size=1, max_size=2)


@given(st.lists(FIELDS, max_size=6))
def test_the_quick_count_of_rows_is_never_too_high(rows):
    text = csv_files.csv_text(rows).replace("\r\n", "\n")
    count = len(list(delimited_text.split(text, ",")))
    assert csv_files.fewest_rows(text, ",") <= count
    assert "\n\n" in text or csv_files.fewest_rows(text, ",") == count


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"cells__csv": "id\nA\nB\nC\nD\n,,,too wide"}, "over 3 cells follow"),
        ({"cells__csv": "id\nA\nB\n", "separations__csv": "from,to,separation\n" + "A,B,x\n" * 4}, "over 3 relations"),
        ({"cells__csv": "id,demand,x\nA,10000,bad\nB,10000,\n"}, "the demands add up to 20,000"),
        ({"cells__csv": "id\nA\nB\nC\n", "interference__csv": ",A,B,C\n" + "A,1,2,0.5\n" * 4}, "over 3 relations"),
    ],
)
def test_limits_are_counted_before_the_rows_are_read(files, words, tmp_path, monkeypatch):
    monkeypatch.setattr(cell_table, "MAX_CELLS", 3)
    monkeypatch.setattr(consistency, "MAX_TRANSCEIVERS", 15_000)
    monkeypatch.setattr(relations, "MAX_RELATIONS", 3)
    monkeypatch.setattr(matrices, "MAX_RELATIONS", 3)
    with pytest.raises(InputError, match=words):
        read(folder_of(tmp_path / "net", **files))
    assert len(read(folder_of(tmp_path / "full", cells__csv="A title\n\nid\nA\n,\nB\n\nC\n\n")).cells) == 3


def test_ranges_are_counted_before_they_are_expanded(here):
    rows = "".join(f"c{number},100-999999\n" for number in range(200))
    with pytest.raises(InputError, match="csv: line 12: the ranges up to here stand for over 10,000,000"):
        read(folder_of(here / "net", cells__csv=f"id,blocked\n{rows}"))
    complaint = cli("import", "net", "-o", "net.json", "--channels", 9).stderr
    assert complaint.count("over 10,000,000") == 1
