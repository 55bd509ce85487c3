"""The carriers that reconfiguration saves, and Tables II and IV: blocking with and without LCAR."""

from collections.abc import Iterator
from itertools import count

from scipy import special

from freqbench.harness.papers.estimates import Estimate, between
from freqbench.harness.papers.experiments import Experiments, optimum
from freqbench.harness.papers.sections import Section
from freqbench.harness.papers.verdicts import Measure, claim, on_average
from freqbench.harness.traffic.carriers import CarrierCount, fewest_carriers, peak_blocking, worst_case_of
from freqbench.harness.traffic.simulating import Outcome, simulate

from .scenarios import LOADS, SCENARIOS, STAND_INS, TARGET, Scenario, allocated, scenarios

PUBLISHED = dict(zip(SCENARIOS, ("15 against 17", "13 against 16", "36 against more")))
SAVED = Measure("carriers saved:", 0.5)


def _fixed_plan(each: Scenario, least: int) -> int:
    """The carriers with which the greedy plan for the worst case is acceptable under every real load."""
    worst = worst_case_of(each.steps)
    return next(n for n in count(least) if peak_blocking(each.steps, n, allocated(worst.replace(channels=n))) <= TARGET)


def _range(need: CarrierCount | None) -> tuple[str, Estimate]:
    if need is None or need.carriers is None:
        return "-", between(None, None)
    return f"{need.bound} to " * (not need.proved) + str(need.carriers), between(need.bound, need.carriers)


def carriers(experiments: Experiments) -> Iterator[Section]:
    rows = []
    savings: dict[str, dict[str, Estimate]] = {}
    for loads in LOADS:
        for each in scenarios(loads):
            needed, worst = (
                len(each.steps[0].channels or ()),
                each.greedy.worst_case and each.greedy.worst_case.carriers,
            )
            fixed = _fixed_plan(each, worst or 1)
            exact = fewest_carriers(
                each.steps[0],
                each.steps,
                target=TARGET,
                time_limit=experiments.exact_seconds,
                seed=experiments.seed,
                workers=experiments.workers,
            )
            (one, few), (two, many) = _range(exact.reconfigured), _range(exact.worst_case)
            greedy = (f"{needed} against {worst}", f"{each.greedy.worst_case_peak or 0:.1%}", str(fixed))
            rows.append((f"{each.name}, {loads}", *greedy, f"{one} against {two}", PUBLISHED[each.name]))
            for plans, saved in (("greedy", Estimate(fixed - needed)), ("optimal", many - few)):
                savings.setdefault(f"{loads} loads, {plans} plans", {})[each.name] = saved
    yield Section(
        "Carriers with reconfiguration, against one plan for the worst case",
        ("Scenario", "Greedy AFA", "Peak blocking", "Acceptable with", "Optimum", "Paper"),
        rows,
        [claim("reconfiguration saves carriers", {n: on_average(SAVED, own) for n, own in savings.items()}, STAND_INS)],
        "The worst case has each cell's highest load. Blocking is a mean over all traffic, so a plan that meets the "
        "target there may miss it under a real load. The verdict takes the carriers with which the greedy one is "
        "acceptable under all three.",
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
    seeds, share = iter(experiments.seeds(100)), Measure("", form="{:.3%}".format)
    for loads in LOADS:
        gains = {}
        for step in (step for each in scenarios(loads) for step in each.steps):
            found = simulate(step, allocated(step), replications=replications, seed=next(seeds))
            fixed, moved = map(_blocking, found.outcomes)
            gains[step.name] = fixed - moved
            figures = (share.form(found.erlang_b), share.shown(fixed), share.shown(moved))
            rows.append((step.name, str(len(step.channels or ())), *figures, optimum(experiments.reference(step), 2)))
        verdicts[f"{loads} loads"] = on_average(share._replace(name="blocking lower by"), gains)
    yield Section(
        "Tables II and IV: blocking under TRFA, without and with LCAR",
        ("Load vector", "Carriers", "Erlang B", "Simulated", "With LCAR", "Least Erlang B of any plan"),
        rows,
        [claim("LCAR lowers the blocking further", verdicts, f"{STAND_INS}, and our reading of LCAR")],
        f"The plans are greedy AFA's. Each figure is of {replications} simulations of 10 hours, with calls of 180 s "
        "that stay 120 s in a cell, as in the paper. It only sketches LCAR.",
    )
