"""Every format both ways, files saved in other ways, the limits, and the schema."""

import dataclasses
import gzip
import json
import subprocess
import tempfile
from pathlib import Path

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from freqbench.instances import Cell, InputError, Parameters, Problem, check, read, write
from freqbench.instances.formats import native
from freqbench.instances.formats.output import FORMATS
from freqbench.instances.pair_model.interference import paid_interference
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem.objectives import OBJECTIVES
from tests.instances.formats.test_cost259_and_celar import LINKS, SCENARIO
from tests.instances.formats.test_reading import BAND, MATRIX, NATIVE
from tests.strategies import problems
from tests.support import CASES, COMMAND, ROOT, cli, cli_json, limited, truth


def through(problem, format, **settings):
    with tempfile.TemporaryDirectory() as folder:
        lost = write(problem, path := Path(folder, "x" + FORMATS[format][0]), format, **settings)
        return read(path), lost


@pytest.mark.parametrize("format", ["csv", "xlsx"])
@given(problems(list(OBJECTIVES)), st.sampled_from(["007", "Zürich-3", "=1+1", 'a,"b";c', "1e3", "to", "-"]))
@settings(max_examples=settings.default.max_examples // 2)
def test_tables_hold_everything(format, problem, name):
    problem = Problem(
        **json.loads(native.dumps(problem).replace('"A"', json.dumps(name)).replace('"format": "freqbench/1",', ""))
    )
    assert through(problem, format) == (problem, [])


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_cell_may_have_the_name_of_a_column(format):
    problem = Problem(
        [Cell("to"), Cell("B")], handovers=[("to", "B")], channels=5, parameters={"handover_separation": (2, 1, 2, 1)}
    )
    assert through(problem, format) == (problem, [])


def fitted(problem, format):
    """Without what the format has no room for."""
    net = network(problem.replace(handovers=(), soft_separations=()))
    if format == "cost259":
        rows = [(a, b, co[:1], adjacent[:1]) for a, b, co, adjacent in problem.interference]
        cells = [Cell(cell.id, demand=cell.demand, site=cell.site, blocked=cell.blocked) for cell in problem.cells]
        separations = [row for row in problem.separations if row[0] != row[1] and not problem.handovers]
        given = {name: value for name, value in vars(problem.parameters).items() if name.endswith("separation")}
        return Problem(
            cells,
            separations,
            objective="interference",
            channels=problem.channels,
            interference=rows,
            parameters=given,
            handovers=problem.handovers,
        )
    if format == "celar":
        cells = [Cell(cell.id, blocked=tuple(set(cell.blocked) & set(problem.channels))) for cell in problem.cells]
        soft = [row for row in problem.soft_separations if row[2]]
        rows = [(net.ids[a], net.ids[b], distance) for a, b, distance in net.pairs()]
        objective = "interference" if soft else "order"
        return Problem(
            cells,
            rows,
            objective=objective,
            channels=problem.channels,
            soft_separations=soft,
            equalities=problem.equalities,
        )
    if format == "dimacs-binary":
        return Problem([Cell(str(c + 1)) for c in range(len(net))], [(a + 1, b + 1, 1) for a, b, _ in net.pairs()])
    rows = [(a + 1, b + 1, s) for a, b, s in [*net.pairs(), *((c, c, own) for c, own in enumerate(net.co_cell))]]
    return Problem([Cell(str(c + 1), demand=demand) for c, demand in enumerate(net.demand)], rows)


@pytest.mark.slow
@pytest.mark.parametrize("format", ["dimacs", "dimacs-binary", "matrix", "cost259", "celar"])
@given(problems(["interference"]))
def test_a_public_format_gives_back_what_fits_it_and_names_the_rest(format, problem):
    fitting = fitted(problem, format)
    copy, lost = through(fitting, format)
    assert (network(copy), copy.channels, lost) == (network(fitting), fitting.channels, [])
    try:
        copy, lost = through(problem, format, allow_loss=True)
    except InputError as error:  # the sum over the periods is beyond the largest amount
        assert format == "cost259" and "cannot hold" in str(error) and paid_interference(problem).damage.max() > 1e11
        return
    if lost:
        with pytest.raises(InputError, match="would lose"):
            through(problem, format)
    elif plan := truth(problem).plan:
        assert check(copy, plan).value == pytest.approx(truth(problem).value)


def test_convert_refuses_to_drop_and_to_overwrite(here):
    outcome = cli("convert", CASES / "robust-1.json", "x.col")
    assert (outcome.exit_code, list(here.iterdir())) == (2, [])
    assert "the objective robust" in outcome.stderr and "interference; use .json, or --allow-loss" in outcome.stderr
    assert "the channels" in cli_json("convert", CASES / "robust-1.json", "-o", "x.col", "--allow-loss")["lost"]
    assert cli("convert", CASES / "robust-1.json", "tables").exit_code == 0
    assert "give a new or empty folder" in cli("convert", "P1", "tables").stderr
    assert read("tables") == read(CASES / "robust-1.json")


def test_convert_takes_plans_and_code_pages(here):
    (here / "old.csv").write_bytes("id;channels\nŁódź;1 2\n".encode("cp1250"))
    assert "--encoding" in cli("convert", "old.csv", "plan.json").stderr
    assert cli("convert", "old.csv", "plan.json", "--encoding", "cp1250").exit_code == 0
    assert json.loads((here / "plan.json").read_text())["plan"] == {"Łódź": [1, 2]}


def test_info():
    facts = cli_json("info", "P1", "--channels", 500)
    assert [facts[key] for key in ("cells", "transceivers", "channels", "objective")] == [21, 481, 500, "span"]
    assert facts["constraints"] == len(read("P1").separations)
    assert "without end" in cli("info", "P1").stdout


SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "spaces and empty rows": lambda text: text.replace("\n", " \t\n\n  ").replace("\0", "").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "a trailing NUL": lambda text: text.encode() + b"\0",
}


@pytest.mark.parametrize("kind", SAVED_AS)
@pytest.mark.parametrize("files", [{"x": BAND}, {"x": MATRIX}, {"x": NATIVE}, {"x": SCENARIO}, LINKS])
def test_every_way_of_saving_gives_the_same_problem(tmp_path, files, kind):
    found = []
    for save in (str.encode, SAVED_AS[kind]):
        for name, text in files.items():
            (tmp_path / name).write_bytes(save(text))
        found.append(read(tmp_path / "x" if "x" in files else tmp_path))
    assert found[0] == found[1]


@pytest.mark.parametrize(("text", "comment"), [(BAND, "c Zürich\n"), (MATRIX, "Zürich\n"), (SCENARIO, "# Zürich\n")])
def test_letter_case_and_a_code_page_in_a_comment_change_nothing(tmp_path, text, comment):
    (tmp_path / "clean").write_text(text)
    (tmp_path / "other").write_bytes((comment + (text.lower() if text is SCENARIO else text.upper())).encode("cp1252"))
    assert read(tmp_path / "other") == read(tmp_path / "clean")


def test_a_decimal_comma_is_not_taken_for_two_numbers(tmp_path):
    (tmp_path / "x.scen").write_text(SCENARIO.replace("DA 0.005 0.5", "DA 0,5"))
    with pytest.raises(InputError, match="line 17: a relation has no commas"):
        read(tmp_path / "x.scen")
    for name, text in (LINKS | {"cst.txt": "a1 = 1,000\nb2 = 7"}).items():
        (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match="line 1: a1 should be a plain number"):
        read(tmp_path)


def native_file(cells, **more):
    return json.dumps({"format": "freqbench/1", "cells": cells, **more}).encode()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "why"),
    [
        (lambda: b"p edge 2000000000 1\n", "1 to 1,000,000 vertices"),
        (lambda: gzip.compress(b" " * 10**6) * 5000, "over 100 MB, unpacked"),
        (lambda: gzip.compress(BAND.encode())[:-9], "damaged or cut short"),
        (lambda: b'{"cells": ' + b"[" * 10**6, "nested too deeply"),
        (lambda: native_file([{"id": "A"}], channels=10**12), "channels: should be less"),
        (lambda: native_file([{"id": "A", "demand": 10**9}]), "demand: should be less"),
        (lambda: native_file([{"id": n, "demand": 9000} for n in range(300)]), "demands add up to"),
        (lambda: native_file([{"id": "\ud800"}]), "cells[0].id"),
    ],
)
def test_past_a_limit_a_file_is_refused_in_little_memory(tmp_path, content, why):
    (tmp_path / "big").write_bytes(content())
    done = subprocess.run(
        [*COMMAND, "info", tmp_path / "big"],
        capture_output=True,
        text=True,
        **limited("AS", 2**31),
    )
    assert (done.returncode, why in done.stderr, len(done.stderr.splitlines())) == (2, True, 1), done.stderr


SCHEMA = json.loads((ROOT / "docs/instance.schema.json").read_text())
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)


@given(problems(list(OBJECTIVES)))
def test_the_schema_accepts_what_we_write(problem):
    VALIDATOR.validate(json.loads(native.dumps(problem)))


def test_the_schema_has_our_keys_and_no_others():
    VALIDATOR.check_schema(SCHEMA)
    assert set(SCHEMA["properties"]) == {"$schema", *native.KEYS}
    assert SCHEMA["properties"]["objective"]["enum"] == list(OBJECTIVES)
    for name, kind in (("cell", Cell), ("parameters", Parameters)):
        assert set(SCHEMA["$defs"][name]["properties"]) == {field.name for field in dataclasses.fields(kind)}
    assert all(VALIDATOR.is_valid(json.loads(path.read_text())) for path in CASES.glob("*.json"))
    assert not VALIDATOR.is_valid(json.loads(native_file([{"id": "A", "demnd": 1}])))


@pytest.mark.parametrize("format", list(FORMATS))
def test_a_cell_may_be_fixed_on_more_channels_than_a_demand_that_the_objective_ignores(format, tmp_path):
    cells = [Cell("A", load=1, current=(1, 2), fixed=True), Cell("B", load=2)]
    problem = Problem(cells, [("A", "B", 1)], objective="blocking", channels=4)
    lost = write(problem, tmp_path / ("x" + FORMATS[format][0]), format, allow_loss=True)
    assert ("the cells' fixed" in lost) == (format not in ("native", "csv", "xlsx"))


@pytest.mark.parametrize(
    ("name", "format", "cause"),
    [("a.pdf", None, "the name should end in one of .json"), ("a.col", "dimax", "did you mean 'dimacs'")],
)
def test_an_unknown_ending_or_format_writes_nothing(tmp_path, name, format, cause):
    with pytest.raises(InputError, match=cause):
        write(read("P1"), tmp_path / name, format)
    assert not list(tmp_path.iterdir())
