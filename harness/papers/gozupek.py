"""Tables II to VI of Gözüpek, Genç and Ersoy."""

import os
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from freqbench.instances.formats.reading import read
from freqbench.instances.problem import Problem

from .experiments import Claim, Experiments, Section, in_most, mean, optimum

TITLE = 'Gözüpek, Genç and Ersoy, "Channel Assignment Problem in Cellular Networks: A Reactive Tabu Search Approach"'

# By table: the scenario, Nmax, and for each demand type the mean violations of M1 to M6.
PUBLISHED: dict[str, tuple[str, int, list[list[float]]]] = {
    "II": ("balanced", 50, [[0] * 6, [0] * 6, [2.6, 2.3, 0.1, 0.5, 0.6, 0.5], [17.3, 17.4, 11.5, 12.6, 12.8, 13.2]]),
    "III": (
        "unbalanced",
        50,
        [[5.3, 5, 2.1, 2.8, 2.3, 1.7], [2.2, 2.9, 1.4, 0.6, 1.1, 0.6], [4.8, 5.3, 1.8, 2.1, 1.9, 1.9]],
    ),
    "IV": (
        "balanced",
        100,
        [[0] * 6, [0, 0, 0, 0.1, 0.1, 0], [3.3, 3.5, 0.2, 0.3, 0.2, 0.5], [15.6, 17.2, 8.9, 10.7, 8.9, 8.1]],
    ),
    "V": (
        "unbalanced",
        100,
        [[4.7, 4.4, 1.3, 2.4, 2.2, 1.7], [2, 2.3, 1, 0.6, 0.8, 0.7], [5.5, 6.4, 1.5, 1.1, 1.6, 1.6]],
    ),
}
HELSINKI = [4.6, 4.5, 2.8, 2.9, 3.1, 3.3]


def caveat(full: bool) -> str:
    return (
        "The paper's layout and unbalanced demands are lost, so the planar scenarios are stand-ins: 21 hexagons with "
        "neighbours interfering, and unbalanced demands of our own. The Helsinki network is the paper's own. "
        f"Each figure is the mean violations of {100 if full else 10} runs; the paper has 10."
    )


def sections(experiments: Experiments) -> Iterator[Section]:
    for table, (scenario, limit, means) in PUBLISHED.items():
        problems = [read(f"gozupek:{scenario}={kind}") for kind in range(1, len(means) + 1)]
        yield _table(experiments, f"Table {table}: {scenario} demands", problems, limit, means)
    path = Path(os.environ.get("FREQBENCH_DATA", "."), "kunz", "kunz.col")
    if path.is_file():
        yield _table(
            experiments, "Table VI: Helsinki", [read(path, objective="violations", channels=73)], 200, [HELSINKI]
        )
    else:
        yield Section(
            "Table VI: Helsinki", (), (), note="Not run: FREQBENCH_DATA should name a folder with kunz/kunz.col."
        )


def _table(
    experiments: Experiments, title: str, problems: list[Problem], limit: int, published: list[list[float]]
) -> Section:
    methods = [f"reactive:variant=M{variant},max_iterations={limit}" for variant in range(1, 7)]
    results = experiments.run(problems, methods, 100 if experiments.full else 10, exact_time_limit=10)
    means = [list(map(mean, each.heuristics)) for each in results]
    rows = [
        (each.instance, optimum(each.reference), *(f"{ours:.1f} ({theirs:g})" for ours, theirs in zip(own, paper)))
        for each, own, paper in zip(results, means, published)
    ]
    claims: list[Claim] = []
    if hard := [own for own in means if any(own)]:
        better = (fmean(own[2:]) < fmean(own[:2]) for own in hard)
        claims.append(in_most("the reactive variants beat the classical ones", better, "scenarios that any run fails"))
    return Section(
        f"{title}, Nmax = {limit}; ours (paper)", ("Instance", "Optimum", *(f"M{n}" for n in range(1, 7))), rows, claims
    )
