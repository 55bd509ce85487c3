"""The steps of the semidefinite bound, each against a plain statement of what it computes."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, strategies

from freqbench.instances import Cell, Problem, read
from freqbench.instances.checking.certificates import verify
from freqbench.instances.checking.certificates.rules import rules_of
from freqbench.instances.checking.certificates.semidefinite.pair_tables import ExactPairTables
from freqbench.instances.checking.certificates.semidefinite.units import HIGHEST_COST, in_units
from freqbench.models.bounds.semidefinite import layout
from freqbench.models.bounds.semidefinite.ascent import Ascent
from freqbench.models.bounds.semidefinite.certificate import certified_part
from freqbench.models.bounds.semidefinite.relaxation import SemidefiniteRelaxation, rules_between_cells
from freqbench.models.bounds.semidefinite.team import Team, team_of
from freqbench.models.bounds.semidefinite.worst_cases import Means
from tests.support import new_run

NETWORK = read("B_63_1").replace(objective="interference")


def ascent_of(cells, earlier=()):
    relaxation = SemidefiniteRelaxation(NETWORK, np.array(cells), rules_between_cells(NETWORK))
    return Ascent(Means(relaxation, 63, tuned=False), earlier, 10**6, 0, Team())


def test_strips_hold_each_pair_once(monkeypatch):
    monkeypatch.setattr(layout, "STRIP_HEIGHT", 3)
    strips = layout.StripLayout(8)
    numbers = np.arange(1.0, 9)
    square = np.outer(numbers, numbers)
    table = strips.flattened(square)
    lower, higher = np.triu_indices(8)
    assert len(set(strips.places(higher, lower))) == 36
    assert (table[strips.places(higher, lower)] == square[lower, higher]).all()
    assert (table == strips.outer(numbers)).all()
    assert (np.triu(strips.squares(table[None])[0]) == np.triu(square)).all()


@pytest.mark.parametrize("height", [96, 10])
def test_the_bound_in_floats_is_strong_and_is_that_of_the_checker(height, monkeypatch):
    monkeypatch.setattr(layout, "STRIP_HEIGHT", height)
    ascent = ascent_of(range(63))
    bound, multipliers = ascent.cycle(new_run(NETWORK), 16)
    certificate = {"kind": "semidefinite", "parts": [certified_part(ascent.dual, multipliers, bound)]}
    assert verify(NETWORK, certificate).bound == pytest.approx(bound, rel=1e-3)
    assert bound > 0.9 * ascent.dual.relaxed_cost()


def test_a_merged_ascent_starts_with_the_bounds_and_the_pairs_of_its_parts():
    halves = [ascent_of(range(0, 63, 2)), ascent_of(range(1, 63, 2))]
    for half in halves:
        half.cycle(new_run(NETWORK), 16)
    merged = ascent_of(range(63), halves).dual
    assert merged.bound == pytest.approx(sum(half.dual.bound for half in halves), rel=0.2)
    pairs = merged.relaxation.layout.squares(merged.pairs)
    even = halves[0].dual
    assert (pairs[:, ::2, ::2] == even.relaxation.layout.squares(even.pairs)).all()


def test_a_cut_is_added_once_wherever_it_stands_in_the_window():
    cuts = ascent_of(range(63)).dual.cuts
    signs = np.zeros((4, 3, 63), np.int8)
    signs[0, 0, :3] = signs[1, 1, :3] = signs[2, 0, :3] = 1, 1, -1
    levels = np.array([0, 0, 1, 0])
    assert cuts.add(signs, levels, np.ones(4)).tolist() == [True, False, True, False]
    assert not cuts.add(signs, levels, np.ones(4)).any()
    assert (cuts.signs(slice(0, 10)) == signs[[0, 2]]).all()


def test_a_team_keeps_the_order_of_results_and_raises_a_failure():
    with team_of(new_run(read("P1"), workers=3)) as team:
        assert team.run([number.__neg__ for number in range(50)]) == [-number for number in range(50)]
        with pytest.raises(ZeroDivisionError):
            team.run([int, lambda: 1 / 0, int])


@pytest.mark.parametrize("exponent", [-1200, -1074, -62, -58, -20, 0, 400])
@pytest.mark.parametrize("weight", [1, 0.25, 0.3, 0])
def test_the_checker_rounds_each_cost_down_and_no_sum_overflows(exponent, weight):
    damages = [5e-324, 0.1, 3.0, 1e9] * 5
    problem = Problem(
        [Cell("A"), Cell("B")],
        objective="interference",
        channels=2,
        interference=[("A", "B", damages, damages[:1] * 20)],
        parameters={"period_weights": [weight] * 20},
    )
    unit = Fraction(2) ** exponent
    costs = ExactPairTables(rules_of(problem), [["B", "A"]], (), {}).costs(0, 2, unit)
    units = [Fraction(damage) * Fraction(weight) // unit for damage in damages]
    assert costs[:, 0, 1].tolist() == [min(sum(units), HIGHEST_COST), min(20 * units[0], HIGHEST_COST)]


@given(strategies.floats(0, 1e12), strategies.integers(0, 2**62))
def test_a_cost_is_rounded_down_on_either_side_of_a_whole_number(cost, whole):
    ratio = whole / Fraction(cost or 1)
    costs = np.array([np.nextafter(cost, 0), cost, np.nextafter(cost, np.inf)])
    units = in_units(costs, [Fraction(0), ratio], np.ones(3, int))
    assert units.tolist() == [min(int(Fraction(near) * ratio), HIGHEST_COST) for near in costs]
