"""The checker by hand on moduli, greatest distances, confusions, pools by role and the ARFCN wrap."""

import pytest

from freqbench.instances import Cell, InputError, Problem, check, read, write

ROLES = {"handover_separation": (1, 1, 1, 1)}


def pair(demand=1, objective="interference", channels=range(40), **more):
    return Problem([Cell("A", demand=demand), Cell("B", demand=demand)], objective=objective, channels=channels, **more)


def rules_broken(problem, a, b):
    return [breach.rule for breach in check(problem, {"A": a, "B": b}).broken]


@pytest.mark.parametrize("objective", ["interference", "violations", "span"])
def test_a_modular_separation_holds_for_every_pair_of_channels_under_every_objective(objective):
    problem = pair(2, objective, modular_separations=[("A", "B", 3)])
    assert rules_broken(problem, [0, 3], [1, 38]) == []
    assert rules_broken(problem, [0, 4], [2, 37]) == ["modular separation"]


def test_modular_costs_add_up_over_moduli_and_pairs_of_channels():
    problem = pair(2, modular_costs=[("A", "B", 3, 1), ("B", "A", 30, 10)])
    assert check(problem, {"A": [0, 3], "B": [30, 6]}).value == 4 + 10
    assert check(problem, {"A": [0, 3], "B": [1, 2]}).value == 0
    assert check(problem.replace(objective="order"), {"A": [0, 3], "B": [30, 6]}).value == 4


def test_a_greatest_distance_holds_between_the_farthest_channels():
    problem = pair(2, max_distances=[("A", "B", 5)])
    assert rules_broken(problem, [10, 12], [7, 15]) == []
    assert rules_broken(problem, [10, 12], [6, 15]) == rules_broken(problem, [10, 12], [7, 16]) == ["greatest distance"]


def test_a_confusion_is_about_all_channels_or_with_roles_about_the_bcchs():
    problem = pair(2, confusions=[("A", "B")])
    with_roles = problem.replace(parameters=ROLES)
    assert rules_broken(problem, [1, 2], [2, 3]) == rules_broken(with_roles, [1, 2], [1, 3]) == ["confusion"]
    assert rules_broken(with_roles, [1, 2], [2, 1]) == rules_broken(with_roles, [1, 2], [3, 2]) == []


def test_pools_hold_by_role_and_not_for_fixed_channels():
    pooled = Cell("A", demand=2, allowed_bcch=(1, 2), allowed_tch=(2, 3))
    fixed = Cell("B", allowed_bcch=(1,), current=(9,), fixed=True)
    problem = Problem([pooled, fixed], channels=9, parameters=ROLES)
    assert rules_broken(problem, [1, 3], [9]) == rules_broken(problem, [2, 3], [9]) == []
    assert rules_broken(problem, [3, 1], [9]) == ["allowed channels"] * 2


def test_distances_follow_the_frequencies_across_the_wrap():
    channels = [1022, 1023, 0, 1, 124]
    more = {"interference": [("A", "B", 5, 2)], "max_distances": [("A", "B", 3)], "parameters": {"arfcn_wrap": True}}
    problem = pair(channels=channels, **more)
    assert check(problem, {"A": [1023], "B": [0]}).value == 2
    assert check(problem, {"A": [1022], "B": [1]}).value == 0
    (breach,) = check(problem.replace(separations=[("A", "B", 3)]), {"A": [1023], "B": [1]}).broken
    assert breach.channels == (1023, 1)
    assert "cell B on channel 1 " in breach.message


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"modular_separations": [("A", "B", 0)]},
            r"modular_separations\[0\]\[2\]: should be greater than or equal to 1",
        ),
        ({"modular_costs": [("A", "B", 3)]}, r"should be \[cell, cell, modulus, cost\]"),
        ({"max_distances": [("A", "B", 3)], "objective": "span", "channels": None}, "they need a set of channels"),
        ({"parameters": {"fewest_changes": "yes"}}, "should be true or false"),
        ({"parameters": {"arfcn_wrap": True}, "channels": [5, 1024]}, "ARFCNs end at 1023"),
        ({"parameters": {"arfcn_wrap": True}, "modular_costs": [("A", "B", 3, 1)]}, "rules with a modulus"),
    ],
)
def test_a_faulty_rule_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        pair(**arguments)


def test_a_pool_needs_roles():
    with pytest.raises(InputError, match="'allowed_tch' needs roles"):
        Problem([Cell("A", allowed_tch=(1,))], channels=3)


def test_our_own_formats_hold_the_rules_and_no_other_loses_them(tmp_path):
    cells = [Cell("A", demand=2, allowed_bcch=(1,), allowed_tch=(), floor="1", width=40), Cell("B", current=(2,))]
    rules = {
        "confusions": [("A", "B")],
        "modular_separations": [("A", "B", 3)],
        "modular_costs": [("A", "B", 30, 0.5)],
        "max_distances": [("B", "A", 7)],
    }
    parameters = ROLES | {"fewest_changes": True, "channel_kind": "pci"}
    problem = Problem(cells, objective="interference", channels=9, parameters=parameters, **rules)
    for name in ("network.json", "network.xlsx", "tables"):
        write(problem, tmp_path / name)
        assert read(tmp_path / name) == problem
    for key, rows in rules.items():
        with pytest.raises(InputError, match=key.replace("_", " ")):
            write(pair(channels=9, **{key: rows}), tmp_path / "network.txt", "text")
