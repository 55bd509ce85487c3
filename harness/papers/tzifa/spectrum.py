"""The carriers that reconfiguration saves, and Tables II and IV: blocking with and without LCAR."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, product
from typing import Any

from scipy import special

from freqbench.harness.papers.estimates import Estimate, between
from freqbench.harness.papers.experiments import Experiments
from freqbench.harness.papers.sections import Section
from freqbench.harness.papers.verdicts import Measure, Verdict, claim, in_every, on_average
from freqbench.harness.traffic.carriers import CarrierCount, fewest_carriers, peak_blocking, worst_case_of
from freqbench.harness.traffic.simulation import Outcome, simulate
from freqbench.instances.display import number

from .scenarios import (
    GRIDS,
    LOADS,
    SCENARIOS,
    STAND_INS,
    TARGET,
    WITH_TARGET,
    Scenario,
    allocated,
    grid_of,
    least_blocking,
    scenario,
    scenarios,
)

PUBLISHED = dict(zip(SCENARIOS, ("15 against 17", "13 against 16", "36 against more")))
SAVED = Measure("carriers saved:", 0.5)


def _fixed_plan(each: Scenario, least: int) -> int:
    """The carriers with which the greedy plan for the worst case is acceptable under every real load."""
    worst = worst_case_of(each.steps)
    return next(n for n in count(least) if peak_blocking(each.steps, n, allocated(worst.replace(channels=n))) <= TARGET)


def _shown(need: CarrierCount | None) -> str:
    return "-" if need is None else f"{need.bound} to " * (not need.proved) + number(need.carriers)


def carriers(experiments: Experiments) -> Iterator[Section]:
    limits: dict[str, Any] = {"time_limit": experiments.exact_seconds, "workers": experiments.workers}
    rows = []
    saved: dict[str, dict[str, Estimate]] = defaultdict(dict)  # by reading and scenario
    for loads, name in product(LOADS, SCENARIOS):
        each = scenario(name, loads)
        needed, worst = len(each.steps[0].channels or ()), each.greedy.worst_case and each.greedy.worst_case.carriers
        fixed = _fixed_plan(each, worst or 1)
        saved[f"{loads} loads, acceptable in the worst case as in the paper"][name] = Estimate((worst or 0) - needed)
        saved[f"{loads} loads, acceptable under each real load"][name] = Estimate(fixed - needed)
        exact = fewest_carriers(each.steps[0], each.steps, target=TARGET, **limits)
        greedy = (f"{needed} against {worst}", f"{each.greedy.worst_case_peak or 0:.1%}", str(fixed))
        least = f"{_shown(exact.reconfigured)} against {_shown(exact.worst_case)}"
        rows.append((f"{name}, {loads}", *greedy, least, PUBLISHED[name]))

    def on(grid: str) -> dict[str, Verdict]:
        names = [name for name in SCENARIOS if grid_of(name) == grid]
        return {reading: in_every(SAVED, {name: own[name] for name in names}) for reading, own in saved.items()}

    yield Section(
        "Carriers with reconfiguration, against one plan for the worst case",
        ("Scenario", "Greedy AFA", "Its peak blocking", "Acceptable with", "Optimum", "Paper"),
        rows,
        [claim(f"reconfiguration saves carriers on the {grid} grid", on(grid), WITH_TARGET) for grid in GRIDS],
        "The worst case has each cell's highest load. Blocking is a mean over all traffic, so a plan that meets the "
        "target there may miss it under a real load. The fourth column has the carriers with which the greedy one is "
        "acceptable under all three. Where one load vector is much harder than the others, nothing can be saved.",
    )


def _blocking(outcome: Outcome) -> Estimate:
    """`simulate` gives a 95% interval over its replications."""
    if outcome.blocking is None:
        return between(None, None)
    freedom = outcome.replications - 1
    error = (outcome.blocking.high - outcome.blocking.mean) / float(special.stdtrit(freedom, 0.975))
    return Estimate(outcome.blocking.mean, ((error**2, freedom),))


def reallocation(experiments: Experiments) -> Iterator[Section]:
    replications, rows, verdicts = experiments.runs(5, 30), [], {}
    lower = Measure("blocking lower by", form="{:.2%}".format)
    for loads in LOADS:
        gains = {}
        for step in (step for each in scenarios(loads) for step in each.steps):
            found = simulate(step, allocated(step), replications=replications, seed=experiments.seeds(step.name, 1)[0])
            fixed, moved = map(_blocking, found.outcomes)
            gains[step.name] = fixed - moved
            figures = (f"{e.mean:.3%} ± {e.interval()[1] - e.mean:.3%}" for e in (fixed, moved))
            least = least_blocking(experiments.reference(step))
            rows.append((step.name, str(len(step.channels or ())), f"{found.erlang_b:.3%}", *figures, least))
        verdicts[f"{loads} loads"] = on_average(lower, gains)
    yield Section(
        "Tables II and IV: blocking under TRFA, without and with LCAR",
        ("Load vector", "Carriers", "Erlang B", "Simulated", "With LCAR", "Least Erlang B of any plan"),
        rows,
        [claim("LCAR lowers the blocking further", verdicts, f"{STAND_INS} and our reading of LCAR")],
        f"The plans are greedy AFA's. Each figure is of {replications} simulations of 10 hours, with its interval. "
        "Calls last 180 s and stay 120 s in a cell, as in the paper. It only sketches LCAR.",
    )
