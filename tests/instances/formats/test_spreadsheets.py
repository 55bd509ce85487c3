"""Networks, plans and loads in spreadsheets, as people save them."""

import datetime
import gzip
import io
import re
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from freqbench.instances import Cell, InputError, Problem, read, read_plan, write_plan
from freqbench.instances.formats.loads import under_loads
from freqbench.instances.formats.spreadsheets import workbooks
from freqbench.instances.pair_model.network import network
from tests.strategies import damaged

TABLES = {
    "cells": [
        ["id", "demand", "load", "blocked"],
        ["007", 2, 1.5, "1 4-5"],
        ["Zürich-3", None, 0.25, None],
        ["C", 1, 3, 2],
    ],
    "separations": [["from", "to", "separation"], ["007", "Zürich-3", 2], ["C", "C", 3]],
    "interference": [["from", "to", "co", "adjacent"], ["007", "C", 0.5, 1.125], ["C", "007", 2, None]],
    "parameters": [["parameter", "value"], ["channels", 9], ["co_cell_separation", 2]],
}
EXPECTED = Problem(
    [Cell("007", demand=2, load=1.5, blocked=(1, 4, 5)), Cell("Zürich-3", load=0.25), Cell("C", load=3, blocked=(2,))],
    [("007", "Zürich-3", 2), ("C", "C", 3)],
    interference=[("007", "C", 0.5, 1.125), ("C", "007", 2, 0)],
    objective="interference",
    channels=9,
    parameters={"co_cell_separation": 2},
)


def as_text(rows, delimiter=",", mark=".", quote=""):
    def field(value):
        return quote + ("" if value is None else str(value).replace(".", mark)) + quote

    return "".join(delimiter.join(map(field, row)) + "\n" for row in rows)


def shouting(rows):
    return [[name.upper().replace("_", " ") for name in rows[0]], *rows[1:]]


SAVED_AS = {
    "clean": lambda rows: as_text(rows).encode(),
    "byte-order mark": lambda rows: as_text(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: as_text(rows, "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda rows: as_text(rows).encode("utf-16-be"),
    "CRLF": lambda rows: as_text(rows).replace("\n", "\r\n").encode(),
    "CR": lambda rows: as_text(rows).replace("\n", "\r").encode(),
    "decimal commas": lambda rows: as_text(rows, ";", ",").encode(),
    "quoted decimal commas": lambda rows: as_text(rows, ",", ",", '"').encode(),
    "semicolons and points": lambda rows: ("sep=;\n" + as_text(rows, ";")).encode(),
    "letter case": lambda rows: as_text(shouting(rows)).encode(),
    "spaces": lambda rows: as_text(rows, " , ").replace("\n", " \n").encode(),
    "empty rows and columns": lambda rows: as_text(rows).replace("\n", ",,\n\n,,,\n").encode(),
    "a title": lambda rows: ("Network north, draft\n\n" + as_text(rows)).encode(),
    "columns in another order": lambda rows: as_text([row[::-1] for row in rows]).encode(),
    "a column of remarks": lambda rows: as_text([[*rows[0], "# why"], *([*row, "x"] for row in rows[1:])]).encode(),
    "gzip": lambda rows: gzip.compress(as_text(rows).encode()),
    "a trailing NUL": lambda rows: as_text(rows).encode() + b"\0",
    "no last line end": lambda rows: as_text(rows)[:-1].encode(),
}


def folder_of(path, save=SAVED_AS["clean"], **texts):
    for name, rows in TABLES.items():
        (path / f"{name}.csv").write_bytes(save(rows))
    for name, text in texts.items():
        (path / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def workbook_of(path, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in TABLES.items():
        sheet = book.create_sheet(name.title())
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(path / "net.xlsx")
    return path / "net.xlsx"


@pytest.mark.parametrize("kind", SAVED_AS)
def test_every_way_of_saving_gives_the_same_network_plan_and_loads(tmp_path, kind):
    save = SAVED_AS[kind]
    assert read(folder_of(tmp_path, save)) == read(tmp_path / "cells.csv") == EXPECTED
    (tmp_path / "plan.csv").write_bytes(save([["id", "channels"], ["007", "9 2"], ["Zürich-3", 6], ["C", None]]))
    assert read_plan(tmp_path / "plan.csv") == {"007": [9, 2], "Zürich-3": [6], "C": []}
    (tmp_path / "loads.csv").write_bytes(
        save([["id", "day", "night"], ["007", 4.5, 1], ["Zürich-3", 2, 0], ["C", 7, 8]])
    )
    series = [[cell.load for cell in each.cells] for each in under_loads(EXPECTED, tmp_path / "loads.csv")]
    assert sorted(series) == [[1, 0, 8], [4.5, 2, 7]]


@pytest.mark.parametrize(
    "matrix", ["x,007,Zürich-3,C\n007,0,2,0\nZürich-3,2,0,0\nC,0,0,3\n", ";C;007;Zürich-3\nC;3\nZürich-3;;2\n007\n"]
)
def test_square_matrices(tmp_path, matrix):
    co, adjacent = (f",007,Zürich-3,C\n007,,,{one}\nZürich-3,,,\nC,{two},,\n" for one, two in ((0.5, 2), (1.125, 0)))
    problem = read(folder_of(tmp_path, separations=matrix, interference=co, adjacent=adjacent))
    assert (network(problem), problem.interference) == (network(EXPECTED), EXPECTED.interference)


@pytest.mark.parametrize("text", ["a,b,co,adjacent\n007,C,1 2,\n", "cell,cell,co_2,co_1\n007,C,2,1\n"])
def test_interference_by_period(tmp_path, text):
    assert read(folder_of(tmp_path, interference=text)).interference == (("007", "C", (1, 2), (0, 0)),)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("cells", "id,demnd\nA,1\n", "cells.csv: line 1: unknown column 'demnd'; did you mean 'demand'?"),
        ("cells", "name,demand\nA,1\n", "line 1: unknown column 'name'"),
        ("cells", "A,1\nB,2\n", "line 1: expected a header"),
        ("cells", "A,1\nid,demand\nB,2\n", "line 1: this looks like data"),
        ("cells", "id,demand,Demand\nA,1,2\n", "the column 'Demand' stands twice"),
        ("cells", ",id\n0,A\n", "line 2: column 1 holds '0' but has no name"),
        ("cells", "id\n007\nC\nZürich-3\nC\n", "cells.csv: line 5: the id 'C' is used twice"),
        ("cells", "id,demand\n\nA,-1\n", "line 3: demand: should be greater than or equal to 0"),
        ("cells", "id,demand\nA,1.5\n", "line 2: demand: should be a whole number"),
        ("cells", "id,load\nA,NaN\n", "line 2: load should be a plain number"),
        ("cells", "id,load\nA,1e999\n", "line 2: load: should be"),
        ("cells", "id,load\nA,1,5\n", "a decimal comma needs quotes"),
        ("cells", 'id,load\nA,"1,234"\n', "write 1234 or 1,2340"),
        ("cells", "id;load\nA;1.234\nB;0,5\n", "write 1234 or 1.2340"),
        ("cells", "id,blocked\nA,5-3\n", "such as 1 4 7-9"),
        ("cells", "id,demand\nA,1\nExported today\n", "line 3: the last line has one field"),
        ("separations", "from,to,separation\nZu\u0308rich-3,C,1\n", "its accents are stored in another way"),
        ("cells", "id,demand\n,1\n", "line 2: id is empty"),
        ("cells", "id,demand\nA,1\nTotal,1\n", "line 3: 'Total' looks like a sum"),
        ("cells", "id,demand,load\nA,1,2\nB,1", "line 3: the last line is unfinished"),
        ("cells", 'id,site\nA,"north\nB,south\n', "is a quote missing?"),
        ("cells", "id\nZürich\n".encode("cp1252"), "line 2: this is not UTF-8 text"),
        ("separations", "from,to,separation\n7,C,1\n", "separations.csv: line 2: unknown cell '7'"),
        ("separations", "from,to,separation\nc,007,1\n", "did you mean 'C'?"),
        ("separations", "from,to\nC,007\n", "the column 'separation' is missing"),
        ("separations", "from,to,separation\nC,007,\n", "line 2: separation should be a plain number"),
        ("separations", ",007,Zürich-3,C\n007,0,2,0\nZürich-3,1,0,0\nC,0,0,0\n", "line 2: the matrix is asymmetric"),
        ("separations", ",007,Zürich-3,C\n007,0,2,0\nZürich-3,2,0,0\n", "no row for cell 'C'; is it cut short?"),
        ("interference", "from,to,co\nC,007,-1\n", "interference.csv: line 2: should be greater"),
        ("parameters", "parameter,value\nchanels,9\n", "line 2: unknown parameter 'chanels'; did you mean 'channels'?"),
        ("parameters", "parameter,value\nformat,freqbench/2\n", "upgrade freqbench"),
        ("seperations", "from,to,separation\n", "seperations.csv: unknown table; did you mean 'separations'?"),
    ],
)
def test_nothing_is_guessed(tmp_path, name, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(folder_of(tmp_path, **{name: text}))


@pytest.mark.parametrize(("text", "channels"), [("9.0", 9), ("0.9E+1", 9), ("9-9", [9]), ("1 3-4", [1, 3, 4])])
def test_a_number_of_channels_or_a_list(tmp_path, text, channels):
    problem = read(folder_of(tmp_path, parameters=f"parameter,value\nchannels,{text}\n"))
    assert problem.channels == EXPECTED.replace(channels=channels).channels


def test_a_table_that_is_not_read_is_named(tmp_path, caplog):
    remarks = "from,to,separation,Notes\n007,Zürich-3,2,hill\nC,C,3,\n"
    assert read(folder_of(tmp_path, sites="site,height\n", separations=remarks)) == EXPECTED
    assert "sites.csv is not read" in caplog.text and "'Notes' is not read" in caplog.text


@pytest.mark.parametrize(
    "rules", ["Rules\nFrom;To;Gap\n007;C;2\n", "source,target\n007,C\n", ",007,Zürich-3,C\n007,,1,2\n"]
)
def test_rules_under_another_name_are_refused_until_marked_as_skipped(tmp_path, caplog, rules):
    folder = folder_of(tmp_path, rules=rules)
    with pytest.raises(InputError, match=r"rules\.csv: this table relates cells"):
        read(folder)
    (folder / "rules.csv").rename(folder / "#rules.csv")
    assert (read(folder), caplog.text) == (EXPECTED, "")


def test_a_matrix_on_a_sheet_of_another_name_is_refused(tmp_path):
    (tmp_path / "net.xlsx").write_bytes(workbooks.dumps({"cells": [["id"], [1], [2]], "Matrix": [[None, 1, 2]]}))
    with pytest.raises(InputError, match="Matrix: this table relates cells"):
        read(tmp_path / "net.xlsx")


def test_a_plan_workbook_is_text_and_no_instance(tmp_path):
    write_plan({"007": [4]}, tmp_path / "plan.xlsx")
    assert [cell.number_format for cell in openpyxl.load_workbook(tmp_path / "plan.xlsx").active[2][:2]] == ["@", "@"]
    with pytest.raises(InputError, match="this is a plan, not an instance"):
        read(tmp_path / "plan.xlsx")


def test_a_workbook_with_a_title_and_a_padded_id(tmp_path):
    def as_typed(book):
        book["Cells"]["A2"], book["Cells"]["A2"].number_format = 7, "000"
        book["Cells"].insert_rows(1, 2)
        book["Cells"]["A1"], book["Cells"]["B1"] = "Plan of", datetime.date(2026, 1, 2)

    assert read(workbook_of(tmp_path, as_typed)) == EXPECTED


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("A4", datetime.date(2026, 3, 1), "Cells: row 4: id is stored as a datetime"),
        ("D4", datetime.date(2026, 3, 1), "row 4: blocked should be channels"),
        ("B2", "=1+1", "B2 is a formula with no stored result"),
        ("B2", "#N/A", "B2 holds the error #N/A"),
        ("B2:B3", None, "B2 is merged over several rows"),
    ],
)
def test_what_a_workbook_hides(tmp_path, place, value, message):
    def change(book):
        book["Cells"].merge_cells(place) if value is None else book["Cells"].__setitem__(place, value)

    with pytest.raises(InputError, match=f"net.xlsx: .*{re.escape(message)}"):
        read(workbook_of(tmp_path, change))


def test_a_workbook_that_unpacks_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("freqbench.instances.formats.text.MAX_FILE_BYTES", 10**6)
    with zipfile.ZipFile(path := workbook_of(tmp_path), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/filler", bytes(10**6))
    with pytest.raises(InputError, match="over 1 MB, unpacked"):
        read(path)


JUNK = st.sampled_from([b"", b",", b'"', b"\n", b"-", b";", b"\0", b"9"]) | st.binary(max_size=2)


def assert_read_or_refused(path):
    try:
        assert read(path).cells
    except InputError as error:
        assert str(path) in str(error)


@given(st.sampled_from(list(TABLES)), st.data())
def test_a_damaged_table_is_read_or_refused(tmp_path, name, data):
    assert_read_or_refused(folder_of(tmp_path, **{name: data.draw(damaged(as_text(TABLES[name]).encode(), JUNK))}))


def zipped(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return content.getvalue()


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    """The files inside a workbook, without its time of saving: what Hypothesis draws must not follow the clock."""
    path = workbook_of(tmp_path_factory.mktemp("clean"))
    with zipfile.ZipFile(path) as archive:
        found = {
            name: re.sub(rb"[\d-]+T[\d:]+Z", b"2000-01-01T00:00:00Z", archive.read(name)) for name in archive.namelist()
        }
    path.write_bytes(zipped(found))
    assert read(path) == EXPECTED
    return found


@given(st.data())
def test_a_damaged_workbook_is_read_or_refused(tmp_path, parts, data):
    (path := tmp_path / "net.xlsx").write_bytes(data.draw(damaged(zipped(parts), JUNK)))
    assert_read_or_refused(path)


@given(st.data())
def test_a_whole_workbook_with_a_damaged_part_is_read_or_refused(tmp_path, parts, data):
    name = data.draw(st.sampled_from([name for name in parts if "theme" not in name]))
    (path := tmp_path / "net.xlsx").write_bytes(zipped(parts | {name: data.draw(damaged(parts[name], JUNK))}))
    assert_read_or_refused(path)


@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".ass", ".json"])
def test_plans_in_every_format(tmp_path, ending):
    plan = {"007": [9, 2], "=Zürich-3": [6], "1e3": []}
    write_plan(plan, tmp_path / f"plan{ending}")
    assert read_plan(tmp_path / f"plan{ending}") == plan


def test_a_plan_with_a_row_for_each_channel_and_one_for_another_instance(tmp_path):
    (path := tmp_path / "plan.csv").write_text("cell,channel\nA,4\nB,2\nA,1\n")
    assert read_plan(path) == {"A": [4, 1], "B": [2]}
    with pytest.raises(InputError, match=r"plan\.csv: this plan is for another instance"):
        read_plan(path, EXPECTED)
    path.write_text("cell,channels\nA,4\nA,1\n")
    with pytest.raises(InputError, match="line 3: a second row for cell 'A'"):
        read_plan(path)
