"""The papers' studies, cut down further so that they fit a test run."""

import pytest

from freqbench.harness import reproduce
from freqbench.harness.papers import experiments, hao, kamal, mabed, tzifa
from tests.support import cli, cli_json


def test_gozupek_beside_the_published_figures(monkeypatch):
    monkeypatch.delenv("FREQBENCH_DATA", raising=False)
    found = cli_json("reproduce", "Gözüpek")
    table, *_, helsinki = found["sections"]
    assert table["rows"][3][:2] == ["gozupek:balanced=4", "0"] and table["rows"][3][2].endswith("(17.3)")
    assert table["claims"][0]["holds"] and "stand-ins" in found["caveat"] and "Not run" in helsinki["note"]


@pytest.mark.parametrize(("paper", "sections"), [("hao", 4), ("mabed", 4), ("tzifa", 3), ("kamal", 3)])
def test_every_table_is_whole_and_has_its_verdicts(paper, sections, monkeypatch):
    run = experiments.Experiments.run

    def briefly(experiments, instances, methods, seeds, **limits):
        return run(experiments, instances, methods, 1, iterations=300, time_limit=1, exact_time_limit=0.2)

    monkeypatch.setattr(experiments.Experiments, "run", briefly)
    monkeypatch.setattr(hao, "QUICK", ("8.150.30", "8.75.25.3"))
    monkeypatch.setattr(mabed, "_size", lambda experiments: (5, 1, 0.2))
    monkeypatch.setattr(tzifa, "PUBLISHED", dict(list(tzifa.PUBLISHED.items())[:1]))
    monkeypatch.setattr(kamal, "ITERATIONS", (200, 240, 320))
    found = reproduce(paper)
    assert len(found.sections) == sections
    for section in found.sections:
        assert section.claims and {len(row) for row in section.rows} == {len(section.headings)}
        assert all(("DOES NOT HOLD" in str(found)) or claim.holds is not False for claim in section.claims)


def test_an_unknown_paper():
    assert "did you mean 'kamal'" in cli("reproduce", "kamel").stderr
