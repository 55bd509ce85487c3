"""Which reading of the paper gives its figures, and which part of the reactive search does the work."""

from collections.abc import Iterator, Sequence
from itertools import product
from statistics import fmean

import numpy as np

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import values
from freqbench.harness.papers.estimates import sample
from freqbench.harness.papers.experiments import Experiments, limit_series, optimum
from freqbench.harness.papers.sections import Figure, Panel, Section, Series, mean_series, with_spread
from freqbench.harness.papers.verdicts import PaperClaim, on_average, question

from .published_values import TABLES
from .scenarios import FEWER, LAYOUT, READINGS, GozupekScenario, batch_of, runs_of

PARTS = {
    "M1": "variant=M1",
    "M3": "variant=M3",
    "M3, no tenure growth": "variant=M3,inc=1",
    "M3, no chaos escape": "variant=M3,chaos=0",
}
# Places in PARTS.
WHOLE_M3 = 1
NO_TENURE_GROWTH = 2
NO_CHAOS_ESCAPE = 3


def nearness(scenarios: Sequence[GozupekScenario]) -> Section:
    """The table of how near each reading comes to the paper's figures."""
    compared = [scenario for scenario in scenarios if scenario.is_hard and scenario.kind != "unbalanced"]
    published = np.array([scenario.published.violations for scenario in compared])
    rows = [_nearness_row("paper", published, published)]
    for reading in READINGS:
        means = [scenario.violations[reading].mean(axis=1) for scenario in compared]
        rows.append(_nearness_row(reading, np.array(means), published))
    note = (
        "Outside chaos only an improving move is made, unless worsening=true. Section IV does say that tabu search "
        "allows a worse solution, but then the classical and the reactive variants do alike, unlike the paper's. In "
        "chaos a cell may swap channels with one random partner, within random pairs, or with all cells. The distance "
        "is the root mean square over M1 to M6, on the scenarios whose demands are the paper's. The first reading was "
        "picked for its small distance."
    )
    names = [scenario.name for scenario in compared]
    return Section(
        "Our readings against the paper: mean violations of the classical / the reactive variants",
        ("Reading", *names, "Distance"),
        rows,
        note=note,
    )


def _nearness_row(name: str, means: np.ndarray, published: np.ndarray) -> tuple[str, ...]:
    """A reading's row. Both arrays hold mean violations, [scenario, variant]."""
    texts = []
    for by_variant in means:
        classical = fmean(by_variant[:2])
        reactive = fmean(by_variant[2:])
        texts.append(f"{classical:.1f} / {reactive:.1f}")
    distance = np.sqrt(np.mean((means - published) ** 2))
    return name, *texts, f"{distance:.2f}"


def ablation(experiments: Experiments) -> Iterator[Section]:
    """Run M3 without each of its parts, on the last row of Table IV."""
    table = TABLES["IV"]
    methods = [
        f"reactive:{part},max_iterations={table.most_iterations},{reading}"
        for reading, part in product(READINGS, PARTS.values())
    ]
    (comparison,) = experiments.run(["gozupek:balanced=4"], methods, runs_of(experiments), batch=batch_of("IV"))
    by_method = np.array([values(summary) for summary in comparison.heuristics])
    by_reading = by_method.reshape(len(READINGS), len(PARTS), -1)
    violations = dict(zip(READINGS, by_reading))  # [part, run]

    published_m1, _, published_m3, *_ = table.rows[-1].violations
    published = [published_m1, published_m3, None, None]
    published_texts = [str(value or "-") for value in published]
    rows = [("paper", *published_texts, "")]
    for reading, by_part in violations.items():
        texts = map(with_spread, by_part.tolist())
        rows.append((reading, *texts, optimum(comparison.reference)))
    yield Section(
        f"The parts of M3, on {comparison.instance} with Nmax = {table.most_iterations}: mean violations ± SD",
        ("Reading", *PARTS, "Optimum"),
        rows,
        [
            _part_helps("a tenure that grows on a cycle helps", violations, NO_TENURE_GROWTH),
            _part_helps("the escape from chaos helps", violations, NO_CHAOS_ESCAPE),
        ],
        "The paper has no such experiment. Its 15.6 is the lowest of its four classical means on this scenario, which "
        "reach 17.4, and a mean of its 10 runs has a standard error of about 0.8.",
        [_ablation_figure(violations, published, comparison.reference)],
    )


def _part_helps(text: str, violations: dict[str, np.ndarray], without_part: int) -> PaperClaim:
    judgements = {}
    for reading, by_part in violations.items():
        lead = sample(by_part[without_part] - by_part[WHOLE_M3], step=1)
        judgements[reading] = on_average(FEWER, {reading: lead})
    return question(text, judgements, LAYOUT)


def _ablation_figure(
    violations: dict[str, np.ndarray],
    published: Sequence[float | None],
    reference: Result,
) -> Figure:
    series = []
    for reading, by_part in violations.items():
        series.append(mean_series(reading, by_part.tolist(), "bars"))
    series.append(Series("paper", published, kind="marks"))
    series.append(limit_series([reference] * len(PARTS)))
    panel = Panel("", "", "violations", list(PARTS), series)
    caption = "What each part of the reactive search adds: mean violations, and one standard deviation."
    return Figure("ablation", caption, [panel])
