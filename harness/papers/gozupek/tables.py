"""Tables II to VI, and the conclusions that the paper draws from them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean

from freqbench.harness.papers.estimates import Estimate, sample
from freqbench.harness.papers.experiments import Experiments, limit, optimum
from freqbench.harness.papers.sections import Figure, Panel, Section, Series, means
from freqbench.harness.papers.verdicts import Claim, Measure, claim, in_every

from .published_values import HELSINKI, TABLES
from .readings import nearness
from .scenarios import LAYOUT, READINGS, VARIANTS, Scenario, scenarios_of, under_each_reading

CLASSICAL, REACTIVE, WITHOUT_MEMORY, WITH_MEMORY = (1, 2), (3, 4, 5, 6), (3, 4), (5, 6)
MAIN = READINGS[0]


def tables(experiments: Experiments) -> Iterator[Section]:
    every: list[Scenario] = []
    for table in TABLES:
        scenarios = scenarios_of(experiments, table)
        every += scenarios
        yield _table(table, scenarios)
    yield _iterations(every)
    yield _conclusions(every)
    yield nearness(every)


def _beside(ours: Iterable[float], theirs: Iterable[float]) -> list[str]:
    return [f"{one:.1f} ({two:g})" for one, two in zip(ours, theirs)]


def _table(table: str, scenarios: Sequence[Scenario]) -> Section:
    kind, most, _ = TABLES[table]
    title = f"Table {table}: {kind}" + " demands" * (kind != HELSINKI)
    if not scenarios:
        return Section(title, (), (), note="Not run: FREQBENCH_DATA should name a folder with kunz/kunz.col.")
    rows = [
        (e.problem.name, optimum(e.reference), *_beside(e.violations[MAIN].mean(axis=1), e.published.violations))
        for e in scenarios
    ]
    text = "the reactive variants beat the classical ones"
    better = under_each_reading(text, scenarios, lambda each, reading: each.lead(reading, REACTIVE, CLASSICAL))
    return Section(f"{title}, Nmax = {most}; ours (paper)", ("Instance", "Optimum", *VARIANTS), rows, [better])


def _iterations(scenarios: Sequence[Scenario]) -> Section:
    rows = [(e.name, *_beside(e.iterations[MAIN].mean(axis=1), e.published.iterations)) for e in scenarios]
    balanced = [each for each in scenarios if each.kind == "balanced"]
    steps = [(one, two) for one, two in pairwise(balanced) if one.table == two.table]

    def rising(figure: str, among: Sequence[tuple[Scenario, Scenario]]) -> Claim:
        def rise(one: Scenario, two: Scenario, reading: str) -> Estimate:
            before, after = (sample(getattr(each, figure)[reading].mean(axis=0), step=1) for each in (one, two))
            return after - before

        cases = {own: {two.name: rise(one, two, own) for one, two in among} for own in READINGS}
        verdicts = {own: in_every(Measure(f"more {figure}:"), cases[own]) for own in READINGS}
        return claim(f"the {figure} rise with the balanced demand", verdicts, LAYOUT)

    claims = [rising("iterations", steps), rising("violations", [step for step in steps if step[1].is_hard])]
    return Section("Tables II to VI: mean iterations; ours (paper)", ("Scenario", *VARIANTS), rows, claims)


def _conclusions(scenarios: Sequence[Scenario]) -> Section:
    hard = [each for each in scenarios if each.is_hard]
    balanced, unbalanced = ([each for each in hard if each.kind == kind] for kind in ("balanced", "unbalanced"))
    lighter = {two.name: one for one, two in pairwise(balanced) if one.table == two.table}
    shorter, longer = (each for each in balanced if each.name in lighter)
    claims = [
        under_each_reading(
            "at a demand of 4, an Nmax of 100 gives fewer violations than one of 50",
            [longer],
            lambda each, own: sample(shorter.violations[own].mean(0), 1) - sample(each.violations[own].mean(0), 1),
        ),
        under_each_reading(
            "the lead of the reactive variants is larger at a demand of 4 than of 3",
            [shorter, longer],
            lambda each, own: each.lead(own, REACTIVE, CLASSICAL) - lighter[each.name].lead(own, REACTIVE, CLASSICAL),
            "a larger lead:",
        ),
        under_each_reading(
            "long-term memory makes the reactive search worse",
            hard,
            lambda each, reading: each.lead(reading, WITHOUT_MEMORY, WITH_MEMORY),
            "more violations:",
        ),
        under_each_reading(
            "under balanced demands, M3 does better than the other reactive variants",
            balanced,
            lambda each, reading: each.lead(reading, (3,), (4, 5, 6)),
        ),
        under_each_reading(
            "under unbalanced demands, M6 does better than the other reactive variants",
            unbalanced,
            lambda each, reading: each.lead(reading, (6,), (3, 4, 5)),
        ),
    ]
    theirs = [fmean(each.published.violations[4:]) - fmean(each.published.violations[2:4]) for each in hard]
    alike = fmean((each.violations[MAIN][4] == each.violations[MAIN][5]).mean() for each in hard)
    note = (
        f"The cases are the {len(hard)} rows of Tables II to VI in which the paper's M1 leaves violations. By its own "
        f"figures, long-term memory adds {fmean(theirs):.2f} violations on average, and is worse in "
        f"{sum(more > 0.01 for more in theirs)} of them. Slow reduction seldom acts in so few iterations: our M5 and "
        f"M6 end alike in {alike:.0%} of the runs."
    )
    return Section("The paper's conclusions", (), (), claims, note, [_figure(hard)])


def _figure(scenarios: Sequence[Scenario]) -> Figure:
    panels = [
        Panel(
            f"Table {each.name}",
            "",
            "violations",
            VARIANTS,
            [
                means("ours", each.violations[MAIN].tolist(), "bars"),
                Series("paper", each.published.violations, kind="marks"),
                limit([each.reference] * len(VARIANTS)),
            ],
        )
        for each in scenarios
        if TABLES[each.table].limit >= 100
    ]
    return Figure("violations", f"Tables IV to VI under {MAIN}: mean violations, and one standard deviation.", panels)
