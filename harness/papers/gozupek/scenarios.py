"""The runs of M1 to M6 on each row of the tables, under each reading of the paper."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import values
from freqbench.harness.papers.estimates import Estimate, sample
from freqbench.harness.papers.experiments import Experiments
from freqbench.harness.papers.verdicts import Claim, Measure, claim, on_average
from freqbench.instances.formats.sources import read
from freqbench.instances.problem import Problem

from .published_values import HELSINKI, TABLES, Row

VARIANTS = [f"M{number}" for number in range(1, 7)]
# Options of `reactive`. The first comes nearest to the paper's figures, and fills its tables.
READINGS = ("swaps=partner", "swaps=pairs", "swaps=all", "swaps=partner,worsening=true")
FEWER = Measure("fewer violations:", form="{:.2f}".format)
LAYOUT = "our layout"


class Scenario(NamedTuple):
    table: str
    problem: Problem
    reference: Result
    published: Row
    violations: dict[str, np.ndarray]  # by reading: [variant, run]
    iterations: dict[str, np.ndarray]

    @property
    def name(self) -> str:
        return f"{self.table}: {self.problem.name.removeprefix('gozupek:')}"

    @property
    def kind(self) -> str:
        return TABLES[self.table].scenario

    @property
    def is_hard(self) -> bool:
        """By the paper's figures, so that our runs do not pick their own cases."""
        return bool(self.published.violations[0])

    def lead(self, reading: str, better: Sequence[int], worse: Sequence[int]) -> Estimate:
        """Of some variants over others, by their numbers. Runs with one seed share their start."""
        one, two = (self.violations[reading][[number - 1 for number in own]].mean(axis=0) for own in (better, worse))
        return sample(two - one, step=1)


def runs_of(experiments: Experiments) -> int:
    return experiments.runs(40, 200)


def helsinki_file() -> Path | None:
    path = Path(os.environ.get("FREQBENCH_DATA", "."), "kunz", "kunz.col")
    return path if path.is_file() else None


def scenarios_of(experiments: Experiments, table: str) -> list[Scenario]:
    """Each table has seeds of its own."""
    kind, limit, rows = TABLES[table]
    if kind != HELSINKI:
        problems = [read(f"gozupek:{kind}={number}") for number in range(1, len(rows) + 1)]
    elif path := helsinki_file():
        kunz = read(path, objective="violations", channels=73)
        co_channel = [(a, b, 1) for a, b, _ in kunz.separations if a != b]  # the paper counts no other rule
        problems = [kunz.replace(name=HELSINKI, separations=co_channel)]
    else:
        return []
    methods = [f"reactive:variant={each},max_iterations={limit},{own}" for own in READINGS for each in VARIANTS]
    results = experiments.run(problems, methods, runs_of(experiments), batch=list(TABLES).index(table))

    def by_reading(lists: Iterable[Sequence[float]]) -> dict[str, np.ndarray]:
        return dict(zip(READINGS, np.split(np.array(list(lists), float), len(READINGS))))

    return [
        Scenario(
            table,
            problem,
            each.reference,
            row,
            by_reading(map(values, each.heuristics)),
            by_reading([run.iterations or 0 for run in summary.runs] for summary in each.heuristics),
        )
        for problem, each, row in zip(problems, results, rows)
    ]


def under_each_reading(
    text: str,
    scenarios: Sequence[Scenario],
    lead: Callable[[Scenario, str], Estimate],
    measure: str = FEWER.name,
) -> Claim:
    cases = {own: {each.name: lead(each, own) for each in scenarios if each.is_hard} for own in READINGS}
    kinds = {each.kind for each in scenarios}
    ours = "" if kinds == {HELSINKI} else LAYOUT + " and our unbalanced demands" * ("unbalanced" in kinds)
    return claim(text, {own: on_average(FEWER._replace(name=measure), cases[own]) for own in READINGS}, ours)
