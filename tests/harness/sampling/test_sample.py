"""Pieces keep their network's rules, are not trivial, and stay the same."""

import json
import random
from dataclasses import replace
from itertools import combinations

import jsonschema
import networkx as nx
import pytest

from freqbench.harness import Interrupted, read_store, run_study, sample
from freqbench.harness.engine.attempt import run_method
from freqbench.harness.sampling import candidates, short_search
from freqbench.harness.sampling.cuts import cell_groups
from freqbench.harness.sampling.triviality import triviality_test
from freqbench.instances import Cell, Contradiction, Problem, from_graph, read, write
from freqbench.instances.problem.relations import RELATIONS
from tests.support import ROOT, cli, cli_json, close_to, truth

SCHEMA = json.loads((ROOT / "docs/instance.schema.json").read_text())


def network(objective="interference"):
    """Ten cells in a row, each related to the next three."""
    rng, costs = random.Random(1), objective in ("interference", "robust")
    pairs = [(str(a), str(b)) for a, b in combinations(range(10), 2) if b - a <= 3]
    current = {"changes": lambda: (rng.randint(1, 3),)}.get(objective, lambda: None)
    return Problem(
        [Cell(str(cell), current=current()) for cell in range(10)],
        [] if costs else [(a, b, rng.randint(1, 2)) for a, b in pairs],
        interference=[(a, b, [rng.randint(5, 9), 6], [rng.random(), 0]) for a, b in pairs] if costs else [],
        objective=objective,
        channels=7,
        name="row",
    )


@pytest.fixture(autouse=True)
def proofs(monkeypatch):
    """Brute force stands in for `auto`, whose solvers take seconds to start. `changes[n]` alters the nth call."""

    class Proofs:
        def __init__(self):
            self.calls, self.changes = 0, {}

        def __call__(self, choice, findings, limits):
            self.calls += 1
            return self.changes.get(self.calls, lambda result: result)(truth(findings.problem))

    monkeypatch.setattr(candidates, "run_method", stand_in := Proofs())
    monkeypatch.setattr(short_search, "ITERATIONS", 300)
    return stand_in


def unproved(result):
    return replace(result, status="feasible", bound=0)


def ctrl_c(result):
    raise KeyboardInterrupt


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["span", "order", "violations", "interference", "robust", "changes"])
def test_each_piece_is_on_the_widest_band_with_an_optimum_that_is_not_trivial(objective):
    found = sample(network(objective), cells=4, count=2)
    assert len({piece.cells for piece in found.pieces}) == 2
    for piece, result in zip(found.pieces, found.results):
        assert (len(piece.cells), result.status, result.instance) == (4, "optimal", piece.name)
        assert result.value > 0 and not triviality_test(piece, 0)(result.value)
        for wider in (piece.replace(channels=width) for width in range(len(piece.channels) + 1, 8)):
            assert triviality_test(wider, 0)(truth(wider).value)


def test_what_is_trivial():
    costs = Problem(map(Cell, "abc"), interference=[("a", "b", 2, 0.1), ("b", "c", 4, 0)], channels=2)
    assert [triviality_test(costs.replace(objective="robust"), 0)(value) for value in (0, 7, 7.5)] == [
        True,
        True,
        False,
    ]
    assert [triviality_test(costs.replace(objective="interference"), 0)(value) for value in (2.9, 3)] == [True, False]
    moved = Problem([Cell("a", current=(9,)), Cell("b", current=(1,))], objective="changes", channels=2)
    assert [triviality_test(moved, 0)(value) for value in (2, 4)] == [True, False]
    crowded = Problem([Cell("a", demand=2), Cell("b")], [("a", "a", 3)], objective="violations", channels=2)
    assert [triviality_test(crowded, 0)(value) for value in (1, 2)] == [True, False]
    assert [triviality_test(from_graph(nx.complete_graph(3)), 0)(value) for value in (3, 2)] == [True, False]


def test_where_hard_rules_end_the_narrowing_any_cost_will_do():
    apart = Problem(
        map(Cell, "abc"),
        [("a", "b", 2), ("b", "c", 1), ("a", "c", 1)],
        interference=[("a", "c", 0, 1), ("b", "c", 0, 0.25)],
        objective="interference",
        channels=9,
    )
    wide = sample(apart, cells=3, count=1)
    assert (wide.pieces[0].channels, wide.results[0].value) == ((1, 2, 3), 1.25)
    # With c on 5, a and b need 2 and 4, and no narrower band has a plan.
    held = apart.replace(cells=[Cell("a", blocked=(1,)), Cell("b", blocked=(1,)), Cell("c", blocked=(1, 2, 3, 4))])
    narrowest = sample(held, cells=3, count=1)
    assert (narrowest.pieces[0].channels, narrowest.results[0].value) == ((1, 2, 3, 4, 5), 0.25)


def test_a_piece_keeps_every_rule_among_its_cells(tmp_path):
    cells = [
        Cell(str(n), site=f"s{n // 2}", blocked=(2 + n % 2,), current=(n % 5 + 1,), move_cost=0.5, period_loads=(1, n))
        for n in range(10)
    ]
    whole = network("robust").replace(
        cells=cells,
        channels=[1, 2, 3, 4, 6, 7],
        parameters={"co_site_separation": 1, "handover_separation": (1, 1, 1, 1), "period_weights": (1, 2)},
        separations=[(str(n), str(n + 2), 1) for n in range(0, 8, 2)],
        soft_separations=[(str(n), str(n + 1), 3, 4.0) for n in range(9)],
        equalities=[(str(n), str(n + 1), 2) for n in range(0, 10, 2)],
        handovers=[(str(n), str(n + 1)) for n in range(9)],
        distance_costs=[(str(n), str(n + 1), [0.5, 0, 0.25]) for n in range(9)],
        confusions=[(str(n), str(n + 1)) for n in range(9)],
        modular_separations=[(str(n), str(n + 1), 5) for n in range(9)],
        modular_costs=[(str(n), str(n + 1), 2, 0.5) for n in range(9)],
        max_distances=[(str(n), str(n + 1), 5) for n in range(9)],
    )
    found = sample(whole, cells=3, count=1, seed=4, folder=tmp_path)
    piece, document = read(found.files[0]), json.loads(found.files[0].read_text())
    ids = [cell.id for cell in piece.cells]
    assert piece == found.pieces[0] and set(piece.cells) < set(whole.cells) and piece.parameters == whole.parameters
    assert len(ids) == 4 and piece.channels == whole.channels[: len(piece.channels)]
    for key in RELATIONS:
        assert getattr(piece, key) == tuple(row for row in getattr(whole, key) if {*row[:2]} <= {*ids}) != ()
    assert document["origin"] == {"source": "row", "cells": ids, "band": [1, piece.channels[-1]], "seed": 4}
    jsonschema.validate(document, SCHEMA)


def test_groups_are_connected_different_and_fixed_by_the_seed():
    graph = nx.disjoint_union(nx.random_geometric_graph(60, 0.2, seed=1), nx.path_graph(3))
    one, again, other = (list(cell_groups(from_graph(graph), 6, seed)) for seed in (0, 0, 1))
    assert one == again != other and len({tuple(group) for group in one}) == len(one) > 10
    assert all(len(group) == 6 and nx.is_connected(graph.subgraph(group)) for group in one)
    assert all(len({*a} & {*b}) <= 3 for a, b in combinations(one[:5], 2))


def test_a_search_that_misses_a_trivial_plan_changes_no_piece(monkeypatch):
    expected = sample(network(), cells=4, count=2).pieces
    monkeypatch.setattr("freqbench.harness.sampling.bands.short_search", lambda *_: None)
    assert sample(network(), cells=4, count=2).pieces == expected


def test_a_proof_that_the_search_beats_is_an_error(proofs):
    proofs.changes[1] = lambda result: replace(result, value=1000, bound=1000)
    with pytest.raises(Contradiction, match="beats the bound 1000"):
        sample(network(), cells=4)


def test_the_command_and_gap_on_its_folder(here, monkeypatch):
    monkeypatch.setattr(candidates, "run_method", run_method)
    document = cli_json("sample", "8.75.25.3", "--cells", 15, "--count", 1, "-o", "new/pieces", "--workers", 2)
    (piece,) = document["pieces"]
    assert (piece["file"], piece["result"]["status"], document["note"]) == ("new/pieces/piece-1.json", "optimal", None)
    (row,) = cli_json("gap", "new/pieces", "--heuristic", "dsatur", "--seeds", 1)["results"]
    assert (row["instance"], row["reference"]["value"]) == ("8.75.25.3 piece 1", piece["result"]["value"])


def test_too_few_pieces_and_ctrl_c_keep_what_is_done(here, proofs):
    write(network(), "row.json")
    proofs.changes = dict.fromkeys(range(2, 99), unproved)
    short = cli("sample", "row.json", "--cells", 4, "-o", "short")
    assert short.exit_code == 1 and "short/piece-1.json" in short.stdout
    assert "proved 1 of 5 pieces. Dropped 3 not proved in 20 s." in short.stderr and "longer time" in short.stderr
    proofs.calls, proofs.changes = 0, {2: ctrl_c}
    assert len(cli_json("sample", "row.json", "--cells", 4, "-o", "cut", code=130)["pieces"]) == 1
    assert [path.read_text() for path in here.glob("cut/*")] == [(here / "short/piece-1.json").read_text()]
    proofs.calls, proofs.changes = 0, dict.fromkeys(range(1, 99), unproved)
    assert sample(network(), cells=3).to_dict()["dropped"]["unproved"] == 3
    none = cli("sample", "hex:rings=1", "--cells", 3, "-o", "none")
    assert "trivial on every band" in none.stderr and "more cells" in none.stderr and not (here / "none").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("tzifa --cells 3 -o new", "tzifa: under blocking cells have no demands"),
        ("kamal --cells 3 -o new", "kamal: under reward cells have no demands"),
        ("P1 --cells 22 -o new", "P1: cells: a piece of 22 was asked for, but only 21"),
        ("P1 --cells 1 -o new", "cells: should be greater than or equal to 2"),
        ("P1 --cells 3 --count 0 -o new", "count: should be greater"),
        ("P1 --cells 3 --time-limit 0 -o new", "time limit: should be greater"),
        ("apart.json --cells 3 -o new", "no 3 cells that are connected"),
        ("origin.json --cells 2 -o new", "origin.json: origin: should be an object"),
        ("P1 --cells 3 -o .", ".: it is there already"),
        ("P1 --cells 3 -o apart.json", "apart.json: it is there already"),
        ("P1 --cells 3 -o apart.json/new", "apart.json/new: not a directory"),
    ],
)
def test_bad_input(here, arguments, message):
    write(from_graph(nx.Graph([(1, 2), (3, 4)])), "apart.json")
    (here / "origin.json").write_text('{"format": "freqbench/1", "origin": 3, "cells": [{"id": "a"}]}')
    outcome = cli("sample", *arguments.split())
    assert outcome.exit_code == 2 and message in outcome.stderr and not (here / "new").exists()


def study(folder, settings):
    write(network(), folder / "row.json")
    instances = f'instances = [{{name = "row.json", sample = {{{settings}}}}}]'
    (folder / "s.toml").write_text(f'seeds = 1\niterations = 50\nmethods = ["best"]\n{instances}')
    return folder / "s.toml"


def test_a_study_goes_on_with_the_pieces_that_it_began_with(here, proofs):
    every = sample(network(), cells=4, count=4).results
    proofs.calls, proofs.changes = 0, {1: unproved, 3: ctrl_c}
    with pytest.raises(Interrupted) as caught:
        run_study(study(here, "cells = 4, count = 2"), workers=1)
    assert not caught.value.result.finished
    # By now the first candidate could be proved, as on a faster machine.
    for count, calls in ((2, 4), (2, 4), (3, 5)):
        report = run_study(study(here, f"cells = 4, count = {count}"), workers=1)
        references = [row.reference for row in report.results]
        assert [(r.value, r.proof) for r in references] == [(close_to(r.value), r.proof) for r in every[1 : count + 1]]
        assert proofs.calls == calls and [r.instance for r in references[:2]] == ["row piece 1", "row piece 2"]
    assert str(read_store("s.sqlite")) == str(report)


def test_a_study_names_the_place_of_a_bad_sample(here):
    assert "s.toml: instances[0].sample: unknown key 'cell'" in cli("run", study(here, "cell = 4")).stderr
    assert "s.toml: instances[0].sample: row: cells: a piece of 40" in cli("run", study(here, "cells = 40")).stderr
    assert not (here / "s.sqlite").exists()
