"""Tables II to VI, and the conclusions that the paper draws from them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean

import numpy as np

from freqbench.harness.papers.estimates import Estimate, sample
from freqbench.harness.papers.experiments import Experiments, limit_series, optimum
from freqbench.harness.papers.sections import Figure, Panel, Section, Series, mean_series
from freqbench.harness.papers.verdicts import Measure, PaperClaim, claim, in_every

from .published_values import HELSINKI, TABLES
from .readings import nearness
from .scenarios import LAYOUT, READINGS, VARIANTS, GozupekScenario, claim_under_each_reading, scenarios_of

# Variants, by their numbers.
CLASSICAL = (1, 2)
REACTIVE = (3, 4, 5, 6)
WITHOUT_MEMORY = (3, 4)
WITH_MEMORY = (5, 6)

MAIN_READING = READINGS[0]
LEAST_DRAWN_NMAX = 100  # that of Tables IV to VI

DemandStep = tuple[GozupekScenario, GozupekScenario]  # a row, and the next of its table


def tables(experiments: Experiments) -> Iterator[Section]:
    all_scenarios: list[GozupekScenario] = []
    for table in TABLES:
        scenarios = scenarios_of(experiments, table)
        all_scenarios += scenarios
        yield _violations_table(table, scenarios)
    yield _iterations_table(all_scenarios)
    yield _conclusions(all_scenarios)
    yield nearness(all_scenarios)


def _means_beside(figures: dict[str, np.ndarray], published: Sequence[float]) -> list[str]:
    """Each variant's mean under the main reading, with the paper's in brackets."""
    means = figures[MAIN_READING].mean(axis=1)
    return [f"{ours:.1f} ({theirs:g})" for ours, theirs in zip(means, published)]


def _reactive_lead(scenario: GozupekScenario, reading: str) -> Estimate:
    return scenario.lead(reading, REACTIVE, CLASSICAL)


def _mean_of_variants(figures: np.ndarray) -> Estimate:
    """The mean of figures [variant, run], where the variants of one seed count as one run."""
    return sample(figures.mean(axis=0), step=1)


def _balanced_steps(scenarios: Sequence[GozupekScenario]) -> list[DemandStep]:
    balanced = [scenario for scenario in scenarios if scenario.kind == "balanced"]
    steps = []
    for lighter, heavier in pairwise(balanced):
        if lighter.table == heavier.table:
            steps.append((lighter, heavier))
    return steps


def _violations_table(table: str, scenarios: Sequence[GozupekScenario]) -> Section:
    published = TABLES[table]
    title = f"Table {table}: {published.kind}"
    if published.kind != HELSINKI:
        title += " demands"
    if not scenarios:
        return Section(title, (), (), note="Not run: FREQBENCH_DATA should name a folder with kunz/kunz.col.")
    rows = []
    for scenario in scenarios:
        texts = _means_beside(scenario.violations, scenario.published.violations)
        rows.append((scenario.problem.name, optimum(scenario.reference), *texts))
    return Section(
        f"{title}, Nmax = {published.most_iterations}; ours (paper)",
        ("Instance", "Optimum", *VARIANTS),
        rows,
        [claim_under_each_reading("the reactive variants beat the classical ones", scenarios, _reactive_lead)],
    )


def _iterations_table(scenarios: Sequence[GozupekScenario]) -> Section:
    rows = []
    for scenario in scenarios:
        texts = _means_beside(scenario.iterations, scenario.published.iterations)
        rows.append((scenario.name, *texts))
    steps = _balanced_steps(scenarios)
    hard_steps = [(lighter, heavier) for lighter, heavier in steps if heavier.is_hard]
    return Section(
        "Tables II to VI: mean iterations; ours (paper)",
        ("Scenario", *VARIANTS),
        rows,
        [_rises_with_demand("iterations", steps), _rises_with_demand("violations", hard_steps)],
    )


def _rises_with_demand(figure: str, steps: Sequence[DemandStep]) -> PaperClaim:
    """The claim that a figure, `iterations` or `violations`, rises in every step."""
    measure = Measure(f"more {figure}:")
    judgements = {}
    for reading in READINGS:
        rises = {}
        for lighter, heavier in steps:
            before = _mean_of_variants(getattr(lighter, figure)[reading])
            after = _mean_of_variants(getattr(heavier, figure)[reading])
            rises[heavier.name] = after - before
        judgements[reading] = in_every(measure, rises)
    return claim(f"the {figure} rise with the balanced demand", judgements, LAYOUT)


def _conclusions(scenarios: Sequence[GozupekScenario]) -> Section:
    hard = [scenario for scenario in scenarios if scenario.is_hard]
    return Section(
        "The paper's conclusions",
        headings=(),
        rows=(),
        claims=_claims_at_highest_demand(hard) + _claims_on_reactive_variants(hard),
        note=_note_on_conclusions(hard),
        figures=[_figure(hard)],
    )


def _claims_at_highest_demand(hard: Sequence[GozupekScenario]) -> list[PaperClaim]:
    # The hard balanced rows are those of demands 3 and 4, in Table II and in Table IV.
    steps = _balanced_steps(hard)
    at_demand_3 = {heavier.name: lighter for lighter, heavier in steps}
    with_nmax_50, with_nmax_100 = (heavier for _, heavier in steps)

    def gain_over_nmax_50(scenario: GozupekScenario, reading: str) -> Estimate:
        shorter = _mean_of_variants(with_nmax_50.violations[reading])
        longer = _mean_of_variants(scenario.violations[reading])
        return shorter - longer

    def growth_of_lead(scenario: GozupekScenario, reading: str) -> Estimate:
        lighter = at_demand_3[scenario.name]
        return _reactive_lead(scenario, reading) - _reactive_lead(lighter, reading)

    return [
        claim_under_each_reading(
            "at a demand of 4, an Nmax of 100 gives fewer violations than one of 50",
            [with_nmax_100],
            gain_over_nmax_50,
        ),
        claim_under_each_reading(
            "the lead of the reactive variants is larger at a demand of 4 than of 3",
            [with_nmax_50, with_nmax_100],
            growth_of_lead,
            "a larger lead:",
        ),
    ]


def _claims_on_reactive_variants(hard: Sequence[GozupekScenario]) -> list[PaperClaim]:
    return [
        claim_under_each_reading(
            "long-term memory makes the reactive search worse",
            hard,
            lambda scenario, reading: scenario.lead(reading, WITHOUT_MEMORY, WITH_MEMORY),
            "more violations:",
        ),
        claim_under_each_reading(
            "under balanced demands, M3 does better than the other reactive variants",
            [scenario for scenario in hard if scenario.kind == "balanced"],
            lambda scenario, reading: scenario.lead(reading, better=(3,), worse=(4, 5, 6)),
        ),
        claim_under_each_reading(
            "under unbalanced demands, M6 does better than the other reactive variants",
            [scenario for scenario in hard if scenario.kind == "unbalanced"],
            lambda scenario, reading: scenario.lead(reading, better=(6,), worse=(3, 4, 5)),
        ),
    ]


def _note_on_conclusions(hard: Sequence[GozupekScenario]) -> str:
    added_by_memory = []
    shares_alike = []
    for scenario in hard:
        *_, m3, m4, m5, m6 = scenario.published.violations
        added_by_memory.append(fmean([m5, m6]) - fmean([m3, m4]))
        *_, our_m5, our_m6 = scenario.violations[MAIN_READING]
        shares_alike.append((our_m5 == our_m6).mean())
    worse_rows = sum(added > 0.01 for added in added_by_memory)
    return (
        f"The cases are the {len(hard)} rows of Tables II to VI in which the paper's M1 leaves violations. By its own "
        f"figures, long-term memory adds {fmean(added_by_memory):.2f} violations on average, and is worse in "
        f"{worse_rows} of them. Slow reduction seldom acts in so few iterations: our M5 and "
        f"M6 end alike in {fmean(shares_alike):.0%} of the runs."
    )


def _figure(scenarios: Sequence[GozupekScenario]) -> Figure:
    panels = []
    for scenario in scenarios:
        if TABLES[scenario.table].most_iterations < LEAST_DRAWN_NMAX:
            continue
        series = [
            mean_series("ours", scenario.violations[MAIN_READING].tolist(), "bars"),
            Series("paper", scenario.published.violations, kind="marks"),
            limit_series([scenario.reference] * len(VARIANTS)),
        ]
        panels.append(Panel(f"Table {scenario.name}", "", "violations", VARIANTS, series))
    caption = f"Tables IV to VI under {MAIN_READING}: mean violations, and one standard deviation."
    return Figure("violations", caption, panels)
