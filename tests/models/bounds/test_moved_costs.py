"""The bound from moved costs, and its certificate. `tests/forgeries.py` holds forged ones to brute force."""

import json
import random
from itertools import combinations

import pytest
from hypothesis import given

from freqbench.harness import bound, solve
from freqbench.instances import Cell, Problem, check_bound, check_result, read
from freqbench.instances.checking.certificates import Refused, TooMuchToCheck, verify
from freqbench.instances.checking.certificates.packed_numbers import unpacked
from freqbench.models.bounds.moved_costs import limits, rounds
from freqbench.models.bounds.semidefinite.certificate import packed
from tests.forgeries import assert_true, moved_costs, problems_with_costs
from tests.support import new_run, truth


def links(seed, count=7, share=0.9):
    """Pairs of radio links with soft separations of four weights."""
    rng = random.Random(seed)
    cells = [Cell(f"{end}{number}") for number in range(count) for end in "ab"]
    soft = []
    for one, two in combinations(cells, 2):
        if one.id[0] == two.id[0] and rng.random() < share:
            soft.append((one.id, two.id, rng.randint(1, 5), rng.choice([1, 10, 100, 1000])))
    equalities = [(f"a{number}", f"b{number}", 20) for number in range(count)]
    channels = [*range(1, 6), *range(21, 26)]
    return Problem(cells, objective="interference", channels=channels, soft_separations=soft, equalities=equalities)


def proved(problem, plan):
    run = new_run(problem)
    run.findings.offer(plan)
    rounds.prove(run)
    return run.findings


@pytest.mark.slow
@given(problems_with_costs())
def test_it_never_passes_the_optimum(problem):
    best = truth(problem)
    if best.value:
        assert assert_true(problem, proved(problem, best.plan).evidence.certificate) is not None


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_triples_take_it_far_beyond_what_pairs_prove(seed, monkeypatch):
    problem = links(seed)
    best = solve(problem, "cpsat", workers=1)
    with_triples = proved(problem, best.plan).bound
    monkeypatch.setattr(rounds, "MOST_TRIPLES", 0)
    assert 2 * proved(problem, best.plan).bound < with_triples <= best.value


def test_on_a_tree_pairs_alone_prove_the_optimum_with_move_costs_and_fixed_links():
    cells = [Cell("A", current=(1,), fixed=True), Cell("B", current=(1,), move_cost=5), Cell("C", allowed=(2, 3))]
    soft = [("A", "B", 2, 9), ("B", "C", 2, 3)]
    problem = Problem(cells, objective="interference", channels=3, soft_separations=soft)
    findings = proved(problem, {"A": [1], "B": [1], "C": [2]})  # which costs 12, so the best plan is its own
    assert (findings.bound, findings.value, findings.assurance) == (8, 8, "certificate")


@pytest.mark.parametrize("sweeps", [0, rounds.OF_PAIRS.sweeps + 20], ids=["among pairs", "among triples"])
def test_a_far_better_plan_makes_it_start_again(sweeps, monkeypatch):
    problem = links(0)
    run = new_run(problem)
    run.findings.offer({cell.id: [2 if cell.id[0] == "a" else 22] for cell in problem.cells})
    best = solve(problem, "cpsat", workers=1)
    ceilings = []

    class Watched(rounds.MovedTables):
        def __init__(self, network, ceiling):
            super().__init__(network, ceiling)
            ceilings.append(ceiling)
            self.sweeps = 0

        def sweep(self, temperature, momentum):
            super().sweep(temperature, momentum)
            self.sweeps += 1
            if self.sweeps > sweeps:
                run.findings.offer(best.plan)

    monkeypatch.setattr(rounds._CostRounds, "_offer_plan", lambda self: None)
    monkeypatch.setattr(rounds, "MovedTables", Watched)
    rounds.prove(run)
    assert len(ceilings) == 2 and 0 < run.findings.bound <= ceilings[1] == best.value


def test_it_keeps_to_radio_links_whose_tables_fit(monkeypatch):
    assert limits.suits(links(0)) and not limits.suits(read("RGG_10"))
    assert not limits.suits(links(0).replace(channels=129))
    monkeypatch.setattr(limits, "MOST_PAIRS", 5)
    assert not limits.suits(links(0))


@pytest.mark.parametrize(
    ("change", "why"),
    [
        (lambda _: {"pairs": packed([1, 0])}, "pairs: each should be 2 variables in rising order"),
        (lambda _: {"pairs": packed([0, 1, 0, 1]), "triples": packed([])}, "listed twice"),
        (lambda _: {"pairs": packed([0, 99])}, "from 0 to 3"),
        (lambda _: {"pairs": packed([0, 1]), "triples": packed([0, 1, 2])}, "should be a listed pair"),
        (lambda numbers: {"to_variables": packed(numbers[1:])}, "the instance needs"),
        (lambda numbers: {"to_variables": packed([10**13, *numbers[1:]])}, "each number should be"),
        (lambda _: {"to_triples": "junk"}, "not a packed list"),
    ],
)
def test_what_the_checker_refuses(change, why):
    problem = links(0, count=4)
    certificate = moved_costs(problem, 100)
    numbers = unpacked(certificate["to_variables"], "", 10**6, -(10**12), 10**12).tolist()
    with pytest.raises(Refused, match=why):
        verify(problem, certificate | change(numbers))


def test_it_ends_quietly_where_the_checker_would_take_too_long(monkeypatch):
    monkeypatch.setattr("freqbench.instances.checking.certificates.moved_costs.MOST_STEPS", 1000)
    problem = links(0)
    assert proved(problem, solve(problem, "best", iterations=100).plan).bound is None


def test_the_checker_names_its_limits():
    problem = links(0, count=4)
    with pytest.raises(TooMuchToCheck, match="256 channels"):
        verify(problem.replace(channels=257), moved_costs(problem, 100))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "optimum"), [("graph05", 221), ("graph07", 4324), ("scen10", 31516)])
def test_it_proves_celar_optima(data, name, optimum):
    problem = read(data / "celar" / name, objective="interference")
    result = solve(problem, certify=True)
    assert (result.value, result.proof, result.assurance) == (optimum, "moved costs", "certificate")
    assert check_result(problem, json.loads(json.dumps(result.to_dict()))).optimal


@pytest.mark.slow
def test_with_certify_a_weaker_certified_bound_is_given_where_a_solver_has_proved_more(monkeypatch):
    monkeypatch.setattr(rounds, "MOST_TRIPLES", rounds.BATCHES)
    problem = links(0, count=8)
    result = solve(problem, "cpsat", certify=True)
    assert (result.status, result.assurance, result.certificate) == ("optimal", "one solver", None)
    assert 0 < result.certified_bound["bound"] < result.bound and "certified: the bound" in str(result)
    verdict = check_result(problem, result.to_dict(), require_certificate=False)
    assert (verdict.valid, verdict.optimal, verdict.bound.bound) == (True, None, result.certified_bound["bound"])
    assert "certificate is for a weaker bound" in verdict.unverified[0]
    for forged in (result.certified_bound | {"bound": result.bound}, "none"):
        document = result.to_dict() | {"certified_bound": forged}
        assert not check_result(problem, document, require_certificate=False).valid

    certified = bound(problem, certify=True)
    assert 0 < certified.bound < result.bound and check_bound(problem, certified.to_dict()).valid
