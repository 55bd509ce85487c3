"""Which reading of the paper gives its figures, and which part of the reactive search does the work."""

from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from freqbench.harness.engine.summaries import values
from freqbench.harness.papers.estimates import sample
from freqbench.harness.papers.experiments import Experiments, limit, optimum
from freqbench.harness.papers.sections import Figure, Panel, Section, Series, means, with_spread
from freqbench.harness.papers.verdicts import on_average, question

from .published_values import TABLES
from .scenarios import FEWER, LAYOUT, READINGS, Scenario, runs_of

PARTS = {
    "M1": "variant=M1",
    "M3": "variant=M3",
    "M3, no tenure growth": "variant=M3,inc=1",
    "M3, no chaos escape": "variant=M3,chaos=0",
}


def nearness(scenarios: Sequence[Scenario]) -> Section:
    own = [each for each in scenarios if each.is_hard and each.kind != "unbalanced"]
    theirs = np.array([each.published.violations for each in own])

    def row(name: str, figures: np.ndarray) -> tuple[str, ...]:
        distance = np.sqrt(np.mean((figures - theirs) ** 2))
        return name, *(f"{fmean(six[:2]):.1f} / {fmean(six[2:]):.1f}" for six in figures), f"{distance:.2f}"

    rows = [row(reading, np.array([each.violations[reading].mean(axis=1) for each in own])) for reading in READINGS]
    note = (
        "Outside chaos only an improving move is made, unless worsening=true. Section IV does say that tabu search "
        "allows a worse solution, but then the classical and the reactive variants do alike, unlike the paper's. In "
        "chaos a cell may swap channels with one random partner, within random pairs, or with all cells. The distance "
        "is the root mean square over M1 to M6, on the scenarios whose demands are the paper's. The first reading was "
        "picked for its small distance."
    )
    return Section(
        "Our readings against the paper: mean violations of the classical / the reactive variants",
        ("Reading", *(each.name for each in own), "Distance"),
        [row("paper", theirs), *rows],
        note=note,
    )


def ablation(experiments: Experiments) -> Iterator[Section]:
    _, most, (*_, published) = TABLES["IV"]
    methods = [f"reactive:{part},max_iterations={most},{reading}" for reading in READINGS for part in PARTS.values()]
    (result,) = experiments.run(["gozupek:balanced=4"], methods, runs_of(experiments), batch=list(TABLES).index("IV"))
    figures = np.array(list(map(values, result.heuristics))).reshape(len(READINGS), len(PARTS), -1)
    theirs = [published.violations[0], published.violations[2], None, None]
    rows = [(name, *map(with_spread, own.tolist()), optimum(result.reference)) for name, own in zip(READINGS, figures)]
    claims = [
        question(
            text,
            {name: on_average(FEWER, {name: sample(own[part] - own[1], 1)}) for name, own in zip(READINGS, figures)},
            LAYOUT,
        )
        for part, text in ((2, "a tenure that grows on a cycle helps"), (3, "the escape from chaos helps"))
    ]
    series = [means(name, own.tolist(), "bars") for name, own in zip(READINGS, figures)]
    series += [Series("paper", theirs, kind="marks"), limit([result.reference] * len(PARTS))]
    caption = "What each part of the reactive search adds: mean violations, and one standard deviation."
    yield Section(
        f"The parts of M3, on {result.instance} with Nmax = {most}: mean violations ± SD",
        ("Reading", *PARTS, "Optimum"),
        [("paper", *(f"{value or '-'}" for value in theirs), ""), *rows],
        claims,
        "The paper has no such experiment. Its 15.6 is the lowest of its four classical means on this scenario, which "
        "reach 17.4, and a mean of its 10 runs has a standard error of about 0.8.",
        [Figure("ablation", caption, [Panel("", "", "violations", list(PARTS), series)])],
    )
