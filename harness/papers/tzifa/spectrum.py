"""The carriers that reconfiguration saves, and Tables II and IV: blocking with and without LCAR."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, product

from scipy import special

from freqbench.harness.papers.estimates import Estimate, between
from freqbench.harness.papers.experiments import Experiments
from freqbench.harness.papers.sections import Section
from freqbench.harness.papers.verdicts import Measure, PaperClaim, claim, in_every, on_average
from freqbench.harness.traffic.carriers import CarrierCount, fewest_carriers, peak_blocking, worst_case_of
from freqbench.harness.traffic.simulation import UPPER_QUANTILE, SimulatedCase, simulate
from freqbench.instances.display import number

from .scenarios import (
    GRIDS,
    LOADS,
    SCENARIOS,
    STAND_INS,
    TARGET,
    WITH_TARGET,
    TzifaScenario,
    carrier_count,
    greedy_plan,
    grid_of,
    least_blocking,
    scenario_of,
    scenarios_under,
)

PUBLISHED = dict(zip(SCENARIOS, ("15 against 17", "13 against 16", "36 against more")))
SAVED = Measure("carriers saved:", 0.5)
LOWER_BLOCKING = Measure("blocking lower by", form="{:.2%}".format)

Savings = dict[str, dict[str, Estimate]]  # by reading and scenario


def carriers(experiments: Experiments) -> Iterator[Section]:
    rows = []
    saved: Savings = defaultdict(dict)
    for loads, name in product(LOADS, SCENARIOS):
        scenario = scenario_of(name, loads)
        greedy = scenario.greedy
        reconfigured = carrier_count(scenario.steps[0])
        worst_case = greedy.worst_case.carriers if greedy.worst_case else None
        acceptable = _carriers_of_acceptable_fixed_plan(scenario, at_least=worst_case or 1)
        saved_as_in_paper = (worst_case or 0) - reconfigured
        saved[f"{loads} loads, acceptable in the worst case as in the paper"][name] = Estimate(saved_as_in_paper)
        saved[f"{loads} loads, acceptable under each real load"][name] = Estimate(acceptable - reconfigured)
        exact = fewest_carriers(
            scenario.steps[0],
            scenario.steps,
            target=TARGET,
            time_limit=experiments.exact_seconds,
            workers=experiments.workers,
        )
        row = (
            f"{name}, {loads}",
            f"{reconfigured} against {worst_case}",
            f"{greedy.worst_case_peak or 0:.1%}",
            str(acceptable),
            f"{_count_text(exact.reconfigured)} against {_count_text(exact.worst_case)}",
            PUBLISHED[name],
        )
        rows.append(row)
    yield Section(
        "Carriers with reconfiguration, against one plan for the worst case",
        ("Scenario", "Greedy AFA", "Its peak blocking", "Acceptable with", "Optimum", "Paper"),
        rows,
        [_saves_carriers(saved, grid) for grid in GRIDS],
        "The worst case has each cell's highest load. Blocking is a mean over all traffic, so a plan that meets the "
        "target there may miss it under a real load. The fourth column has the carriers with which the greedy one is "
        "acceptable under all three. Where one load vector is much harder than the others, nothing can be saved.",
    )


def _carriers_of_acceptable_fixed_plan(scenario: TzifaScenario, at_least: int) -> int:
    """The carriers with which the greedy plan for the worst case is acceptable under every real load."""
    worst_case = worst_case_of(scenario.steps)
    count = at_least
    while True:
        plan = greedy_plan(worst_case.replace(channels=count))
        if peak_blocking(scenario.steps, count, plan) <= TARGET:
            return count
        count += 1


def _count_text(need: CarrierCount | None) -> str:
    if need is None:
        return "-"
    if need.proved:
        return number(need.carriers)
    return f"{need.bound} to {number(need.carriers)}"


def _saves_carriers(saved: Savings, grid: str) -> PaperClaim:
    names = [name for name in SCENARIOS if grid_of(name) == grid]
    judgements = {}
    for reading, by_scenario in saved.items():
        cases = {name: by_scenario[name] for name in names}
        judgements[reading] = in_every(SAVED, cases)
    return claim(f"reconfiguration saves carriers on the {grid} grid", judgements, WITH_TARGET)


def reallocation(experiments: Experiments) -> Iterator[Section]:
    replications = experiments.runs(quick=5, full=30)
    rows = []
    judgements = {}
    for loads in LOADS:
        gains = {}
        steps = chain.from_iterable(scenario.steps for scenario in scenarios_under(loads))
        for step in steps:
            (seed,) = experiments.seeds(step.name, runs=1)
            simulation = simulate(step, greedy_plan(step), replications=replications, seed=seed)
            without_lcar, with_lcar = map(_blocking_of, simulation.outcomes)
            gains[step.name] = without_lcar - with_lcar
            row = (
                step.name,
                str(carrier_count(step)),
                f"{simulation.erlang_b:.3%}",
                _with_margin(without_lcar),
                _with_margin(with_lcar),
                least_blocking(experiments.reference(step)),
            )
            rows.append(row)
        judgements[f"{loads} loads"] = on_average(LOWER_BLOCKING, gains)
    yield Section(
        "Tables II and IV: blocking under TRFA, without and with LCAR",
        ("Load vector", "Carriers", "Erlang B", "Simulated", "With LCAR", "Least Erlang B of any plan"),
        rows,
        [claim("LCAR lowers the blocking further", judgements, f"{STAND_INS} and our reading of LCAR")],
        f"The plans are greedy AFA's. Each figure is of {replications} simulations of 10 hours, with its interval. "
        "Calls last 180 s and stay 120 s in a cell, as in the paper. It only sketches LCAR.",
    )


def _blocking_of(outcome: SimulatedCase) -> Estimate:
    """The simulated blocking, with the standard error behind the 95% interval that `simulate` gives."""
    blocking = outcome.blocking
    if blocking is None:
        return between(None, None)
    freedom = outcome.replications - 1
    margin = blocking.high - blocking.mean
    standard_error = margin / float(special.stdtrit(freedom, UPPER_QUANTILE))
    return Estimate(blocking.mean, errors=((standard_error**2, freedom),))


def _with_margin(blocking: Estimate) -> str:
    _, high = blocking.interval()
    return f"{blocking.mean:.3%} ± {high - blocking.mean:.3%}"
