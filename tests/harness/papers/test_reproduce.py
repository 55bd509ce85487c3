"""The papers' experiments, cut down further so that they fit a test run."""

import json
from functools import partial
from types import SimpleNamespace

import pytest

from freqbench.harness import Interrupted, read_store, reproduce
from freqbench.harness.papers import experiments
from freqbench.harness.papers.gozupek import paper as gozupek
from freqbench.harness.papers.hao import comparisons, runs
from freqbench.harness.papers.kamal import access, convergence
from freqbench.harness.papers.mabed import algorithms, published_values
from freqbench.harness.papers.sections import Panel
from freqbench.harness.papers.tzifa import changes, scenarios, spectrum, transitions
from freqbench.harness.studies.store import Store
from freqbench.instances import read
from tests.support import cli, cli_json


@pytest.fixture
def brief(monkeypatch):
    """Runs of a few iterations, and references that have little more than a first plan."""
    run = experiments.Experiments.run

    def briefly(self, instances, methods, runs, batch=0, seconds=None):
        return run(self, instances, methods, 2, batch=batch, seconds=seconds and 0.02)

    monkeypatch.setattr(experiments.Experiments, "run", briefly)
    monkeypatch.setattr(experiments.Experiments, "exact_seconds", 0.02)
    monkeypatch.setattr(experiments, "LONGER_FOR_A_BOUND", 1)
    monkeypatch.setattr(experiments, "UNLIMITED", 10)
    monkeypatch.setattr(runs, "QUICK", ("8.150.30", "8.75.25.3"))
    monkeypatch.setattr(comparisons, "SMALL", ("8.75.25.3",))
    monkeypatch.setattr(access, "CAPS", (20,))
    monkeypatch.setattr(convergence, "ITERATIONS", (100, 200, 240, 320))
    monkeypatch.setattr(
        algorithms, "BY_METHOD", {name: published_values.BY_METHOD[name] for name in ("B_63_1", "RGG_50_2")}
    )
    for name in scenarios.SCENARIOS:  # one network under three names, whose optima are then sought once
        monkeypatch.setitem(scenarios.SCENARIOS, name, "tzifa:scenario=highway")
    monkeypatch.setattr(transitions, "PARTS", 1)
    monkeypatch.setattr(spectrum, "simulate", partial(spectrum.simulate, duration=600))
    monkeypatch.setattr(spectrum, "fewest_carriers", partial(spectrum.fewest_carriers, method="afa-greedy"))
    scenarios.scenario_of.cache_clear()
    yield
    scenarios.scenario_of.cache_clear()


@pytest.mark.slow
def test_gozupek_as_a_page_and_as_json(tmp_path, monkeypatch):
    monkeypatch.delenv("FREQBENCH_DATA", raising=False)
    found = cli_json("reproduce", "Gözüpek", "--runs", 4, "-o", tmp_path / "out", "--store", tmp_path / "runs.sqlite")
    table, helsinki = found["sections"][0], found["sections"][4]
    assert table["rows"][3][:2] == ["gozupek:balanced=4", "0"] and table["rows"][3][2].endswith("(17.3)")
    better = table["claims"][0]
    assert better["holds"] and better["depends_on_reading"] and better["readings"][-1]["holds"] is None
    assert "stand-ins" in found["caveat"] and "Not run" in helsinki["note"]
    assert "Table VI" in [each["what"] for each in found["left_out"]]
    page = (tmp_path / "out/index.html").read_text("utf-8")
    assert page.count("data:image/svg+xml") == 2 and "(17.3)" in page and "Holds (depends on the reading)" in page
    assert json.loads((tmp_path / "out/reproduction.json").read_text("utf-8")) == found
    assert (tmp_path / "out/ablation.pdf").read_bytes().startswith(b"%PDF")
    assert "reactive:variant=M3" in str(read_store(tmp_path / "runs.sqlite").results[0].heuristics[2].method)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("paper", "sections", "figures"), [("hao", 6, 2), ("mabed", 8, 2), ("tzifa", 7, 4), ("kamal", 3, 3)]
)
def test_every_table_is_whole_and_has_its_verdicts_and_figures(paper, sections, figures, brief, tmp_path):
    found = reproduce(paper, runs=2)
    assert len(found.sections) == sections and found.left_out and found.finished
    assert sum(not section.claims for section in found.sections) == 2 * (paper == "mabed")
    text = " ".join(str(found).split())
    for section in found.sections:
        assert {len(row) for row in section.rows} == {len(section.headings)}
        assert all(claim.rests_on and f"{claim.verdict}: {claim.text}" in text for claim in section.claims)
        panels = [panel for figure in section.figures for panel in figure.panels if isinstance(panel, Panel)]
        assert all(len(series.y) == len(panel.x) for panel in panels for series in panel.series)
        assert not panels or any(series.kind == "limit" for series in panels[-1].series)
    assert "≥ 0 " not in text
    found.save(tmp_path)
    assert len(list(tmp_path.glob("*.svg"))) == figures


def test_seeds_batches_and_instances_share_no_run():
    seeds = [
        experiments.Experiments(Store(None), (1, 1), seed=seed).seeds(name, experiments.MOST_RUNS, batch)
        for name in ("B_63_1", "B_63_1_log")
        for seed in (0, 1)
        for batch in (0, 1, experiments.MOST_BATCHES - 1)
    ]
    assert len(set().union(*seeds)) == sum(map(len, seeds))


def test_an_interrupted_run_keeps_its_tables_and_lists_the_rest(monkeypatch):
    def interrupted(given):
        yield from gozupek.ablation(given)
        raise KeyboardInterrupt

    parts = {"Later": gozupek.tables, "Urgent": interrupted}
    monkeypatch.setattr(gozupek, "PAPER", gozupek.PAPER._replace(experiments=parts, first=["Urgent"]))
    with pytest.raises(Interrupted) as caught:
        reproduce("gozupek", runs=2)
    found = caught.value.result
    assert len(found.sections) == 1 and not found.finished
    assert "Urgent: the run was interrupted partway.\nLater: the run was interrupted.\n" in str(found)


def test_the_time_to_match_is_that_of_the_median_run():
    def chaser(*traces):
        return SimpleNamespace(runs=[SimpleNamespace(objective="interference", trace=trace) for trace in traces])

    leader, early, late = SimpleNamespace(mean=7, seconds=10), [(0.1, 9), (1, 7), (3, 5)], [(0.1, 8), (2, 6)]
    assert algorithms._time_to_match(chaser(early, late, []), leader) == "20.0%"
    assert algorithms._time_to_match(chaser(early, [(1, 8)], []), leader) == "never"
    assert algorithms._time_to_match(chaser(early), SimpleNamespace(mean=None, seconds=10)) == "-"


def test_a_result_that_breaks_a_hard_rule_does_not_win():
    assert [algorithms._winner(published_values.BY_METHOD[name]) for name in ("B_63_1", "B_63_1_log")] == ["GTS", "TS"]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "carriers"), list(zip(scenarios.SCENARIOS, (15, 13, 36))))
def test_the_light_loads_need_the_papers_carriers_and_leave_the_cell_level_phase_idle(name, carriers):
    found = scenarios.scenario_of(name, "light")
    assert len(found.steps[0].channels) == len(read(f"{scenarios.SCENARIOS[name]},loads=light").channels) == carriers
    assert all(each.unnecessary[1] == each.unnecessary[2] for each in changes.transitions(found))


def test_the_cell_level_phase_acts_where_cells_give_back_spare_carriers():
    found = changes.transitions(scenarios.scenario_of("4x4 highway", "light"), changes._without_spare_carriers)
    assert any(each.unnecessary[1] > each.unnecessary[2] for each in found)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["kamel"], "did you mean 'kamal'"),
        (["hao", "--runs", 1], "runs"),
        (["hao", "--seed", -1], "seed"),
        (["hao", "-o", __file__], "give a folder"),
    ],
)
def test_bad_arguments_fail_at_once(arguments, message):
    assert message in cli("reproduce", *arguments).stderr
