"""The runs of M1 to M6 on each row of the tables, under each reading of the paper."""

import os
from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import values
from freqbench.harness.papers.estimates import Estimate, sample
from freqbench.harness.papers.experiments import Experiments
from freqbench.harness.papers.verdicts import Measure, PaperClaim, claim, on_average
from freqbench.instances.formats.sources import read
from freqbench.instances.problem import Problem

from .published_values import HELSINKI, TABLES, GozupekRow

VARIANTS = [f"M{number}" for number in range(1, 7)]
# Options of `reactive`. The first comes nearest to the paper's figures, and fills its tables.
READINGS = ("swaps=partner", "swaps=pairs", "swaps=all", "swaps=partner,worsening=true")
FEWER = Measure("fewer violations:", form="{:.2f}".format)
LAYOUT = "our layout"
HELSINKI_CHANNELS = 73


class GozupekScenario(NamedTuple):
    """A row of one of the paper's tables, with our runs on it."""

    table: str
    problem: Problem
    reference: Result
    published: GozupekRow
    violations: dict[str, np.ndarray]  # by reading: [variant, run]
    iterations: dict[str, np.ndarray]

    @property
    def name(self) -> str:
        return f"{self.table}: {self.problem.name.removeprefix('gozupek:')}"

    @property
    def kind(self) -> str:
        return TABLES[self.table].kind

    @property
    def is_hard(self) -> bool:
        """Whether the paper's M1 leaves violations. Its figures decide, so that our runs do not pick their cases."""
        return bool(self.published.violations[0])

    def lead(self, reading: str, better: Sequence[int], worse: Sequence[int]) -> Estimate:
        """How many fewer violations some variants leave than others. They go by their numbers, 1 for M1.

        Runs with one seed share their start, so they are compared in pairs.
        """
        differences = self._mean_by_run(reading, worse) - self._mean_by_run(reading, better)
        return sample(differences, step=1)

    def _mean_by_run(self, reading: str, variants: Sequence[int]) -> np.ndarray:
        places = [number - 1 for number in variants]
        return self.violations[reading][places].mean(axis=0)


def runs_of(experiments: Experiments) -> int:
    return experiments.runs(quick=40, full=200)


def batch_of(table: str) -> int:
    """The table's batch of seeds. Each table has its own."""
    return list(TABLES).index(table)


def helsinki_file() -> Path | None:
    folder = os.environ.get("FREQBENCH_DATA", ".")
    path = Path(folder, "kunz", "kunz.col")
    return path if path.is_file() else None


def _problems_of(table: str) -> list[Problem]:
    """The instance of each row of the table. There is none for Helsinki if its file is missing."""
    kind = TABLES[table].kind
    if kind != HELSINKI:
        demand_types = range(1, len(TABLES[table].rows) + 1)
        return [read(f"gozupek:{kind}={number}") for number in demand_types]
    path = helsinki_file()
    if path is None:
        return []
    kunz = read(path, objective="violations", channels=HELSINKI_CHANNELS)
    co_channel = [(a, b, 1) for a, b, _ in kunz.separations if a != b]  # the paper counts no other rule
    return [kunz.replace(name=HELSINKI, separations=co_channel)]


def scenarios_of(experiments: Experiments, table: str) -> list[GozupekScenario]:
    """Run every variant under every reading on each row of the table."""
    problems = _problems_of(table)
    if not problems:
        return []
    published = TABLES[table]
    methods = [
        f"reactive:variant={variant},max_iterations={published.most_iterations},{reading}"
        for reading, variant in product(READINGS, VARIANTS)
    ]
    comparisons = experiments.run(problems, methods, runs_of(experiments), batch=batch_of(table))
    scenarios = []
    for problem, comparison, row in zip(problems, comparisons, published.rows):
        violations = []
        iterations = []
        for summary in comparison.heuristics:
            violations.append(values(summary))
            iterations.append([run.iterations or 0 for run in summary.runs])
        scenario = GozupekScenario(
            table,
            problem,
            comparison.reference,
            row,
            _by_reading(violations),
            _by_reading(iterations),
        )
        scenarios.append(scenario)
    return scenarios


def _by_reading(figures: Sequence[Sequence[float]]) -> dict[str, np.ndarray]:
    """The figures of all methods, [method, run], split into those of each reading, [variant, run]."""
    parts = np.split(np.array(figures, float), len(READINGS))
    return dict(zip(READINGS, parts))


def claim_under_each_reading(
    text: str,
    scenarios: Sequence[GozupekScenario],
    lead: Callable[[GozupekScenario, str], Estimate],
    measure_name: str = FEWER.name,
) -> PaperClaim:
    """The claim that a `lead`, of a scenario under a reading, is above 0 on average over the hard scenarios."""
    measure = FEWER._replace(name=measure_name)
    hard = [scenario for scenario in scenarios if scenario.is_hard]
    judgements = {}
    for reading in READINGS:
        cases = {scenario.name: lead(scenario, reading) for scenario in hard}
        judgements[reading] = on_average(measure, cases)
    kinds = {scenario.kind for scenario in scenarios}
    if kinds == {HELSINKI}:
        rests_on = ""
    elif "unbalanced" in kinds:
        rests_on = f"{LAYOUT} and our unbalanced demands"
    else:
        rests_on = LAYOUT
    return claim(text, judgements, rests_on)
