"""The map of a network's sites."""

import pytest

from freqbench.harness import plot
from freqbench.harness.reports.pictures.sites import beams_of
from freqbench.instances import Cell, Problem


@pytest.mark.parametrize(
    ("azimuths", "beams"),
    [
        ((None, None, None), [(0, 120), (120, 120), (240, 120)]),
        ((90, 90), [(90, 180), (270, 180)]),
        ((200, None, 20), [(260, 120), (20, 120), (140, 120)]),
    ],
)
def test_sectors_with_no_azimuths_of_their_own_share_the_circle(azimuths, beams):
    assert beams_of([Cell(str(number), azimuth=azimuth) for number, azimuth in enumerate(azimuths)]) == beams


@pytest.mark.slow
@pytest.mark.parametrize("site_count", [3, 40])
def test_a_site_that_breaks_a_rule_is_named(tmp_path, site_count):
    cells = [
        Cell(f"site{site}_{sector}", site=f"site{site}", x=site % 7, y=site // 7, current=(1 + 2 * sector,))
        for site in range(site_count)
        for sector in range(3)
    ]
    problem = Problem(cells, channels=6, parameters={"co_site_separation": 2})
    plan = {cell.id: list(cell.current) for cell in cells} | {"site2_1": [2]}
    plot(problem, plan, tmp_path / "map.svg")
    drawn = (tmp_path / "map.svg").read_text(encoding="utf-8")
    assert "site2" in drawn and "breaks a rule" in drawn
