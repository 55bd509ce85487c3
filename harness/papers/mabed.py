"""Tables 1 to 3 of Mabed, Caminada and Hao, and their comparison with the second busy hour."""

import math
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

from freqbench.harness.text_tables import number
from freqbench.instances.checking.plans import check
from freqbench.instances.derived.busy_hour import second_busy_hour
from freqbench.instances.formats.reading import read

from .experiments import Experiments, Section, in_all, in_most, mean, optimum

TITLE = 'Mabed, Caminada and Hao, "Genetic Tabu search for robust fixed channel assignment under dynamic traffic data"'

# Mean costs on B_63_1 and B_63_2.
BY_LIST_SIZE = {20: (557718, 504325), 50: (546582, 498448), 100: (532261, 445287), 200: (523786, 428894)}
BY_LIST_SIZE |= {500: (549305, 460561), 1000: (550681, 485127), 2000: (555640, 508254)}
BY_LENGTH = {5: (553125, 522485), 10: (529566, 491515), 30: (523486, 428894), 100: (533429, 436773)}
BY_LENGTH |= {200: (540882, 438906), 500: (547281, 465713)}
# Mean costs of GTS, GTS_NCL, GLS and TS.
BY_METHOD = {
    "B_63_1": (548327, 555786, 713941, 518558),
    "B_63_2": (489856, 605308, 781175, 510530),
    "D": (1393268, 1402166, 2710251, 1624301),
    "B_63_1_log": (20022, 20246, 21648, 19720),
    "B_63_2_log": (19590, 19447, 21376, 18300),
    "RGG_50_1": (12202501, 12102330, 12261814, 12452360),
    "RGG_50_2": (6546256, 6565898, 6575387, 6570951),
    "RGG_50_3": (4784705, 4810656, 4965218, 4973022),
    "RGG_50_4": (8964372, 9161055, 9361770, 9046809),
}
# Their Table 4 at 7% FER: Erlang lost under the classical and the dynamic model.
LOST = {"F1": (151.41, 137.66), "F2": (19.50, 17.85), "F3": (9.57, 8.14)}


def caveat(full: bool) -> str:
    size = "30 runs of 100,000 generations, as in the paper."
    size = (
        size if full else "Quick: 2 runs of 500 generations, against the paper's 30 of 100,000, which refutes nothing."
    )
    return (
        "Their networks and their simulator are not public. These are stand-ins of the same sizes with other weights, "
        f"so each mean is also given as a multiple of the best in its comparison. {size}"
    )


def _size(experiments: Experiments) -> tuple[int, int, float]:
    """Generations, runs, and seconds for the reference."""
    return (100_000, 30, 60) if experiments.full else (500, 2, 1.5)


def _relative(means: list[float], value: float) -> str:
    return f"{value:,.0f} = {value / min(means):.2f}" if value < math.inf else "no valid plan"


def sections(experiments: Experiments) -> Iterator[Section]:
    """A genetic search of a few hundred generations can bear a claim out, but is too short to refute one."""
    for section in _sections(experiments):
        claims = [c if experiments.full or c.holds else replace(c, holds=None) for c in section.claims]
        yield replace(section, claims=claims)


def _sections(experiments: Experiments) -> Iterator[Section]:
    yield _parameter(experiments, "Table 1: the tabu list's size, TLS", "tabu_size={}", BY_LIST_SIZE, (100, 200, 500))
    length = "tabu_size=200,mutation_length={}"
    yield _parameter(experiments, "Table 2: the mutation's length, TSML", length, BY_LENGTH, (10, 30, 100))
    yield _methods(experiments)
    yield _busy_hour(experiments)


def _parameter(
    experiments: Experiments, title: str, options: str, published: dict[int, tuple[int, int]], moderate: tuple[int, ...]
) -> Section:
    generations, seeds, seconds = _size(experiments)
    methods = [f"gts:generations={generations},{options.format(value)}" for value in published]
    results = experiments.run(["B_63_1", "B_63_2"], methods, seeds, exact_time_limit=seconds)
    ours, theirs = [list(map(mean, each.heuristics)) for each in results], list(map(list, zip(*published.values())))
    columns = [column for pair in zip(ours, theirs) for column in pair]
    rows = [(str(value), *(_relative(own, own[place]) for own in columns)) for place, value in enumerate(published)]
    rows.append(("our best plan", *(text for each in results for text in (number(each.reference.value), ""))))
    rows.append(("optimum", *(text for each in results for text in (optimum(each.reference), ""))))
    winners = [list(published)[own.index(min(own))] for own in ours]
    claim = in_all(f"a moderate value, {moderate[0]} to {moderate[-1]}, does best", (w in moderate for w in winners))
    return Section(title, ("Value", "B_63_1", "Paper", "B_63_2", "Paper"), rows, [claim])


def _methods(experiments: Experiments) -> Section:
    generations, seeds, seconds = _size(experiments)
    names = list(BY_METHOD) if experiments.full else ["B_63_1", "B_63_2", "B_63_1_log", "RGG_50_2"]
    methods = [f"{name}:generations={generations}" for name in ("gts", "gts-ncl", "gls")]
    results = experiments.run(
        names, [*methods, f"mabed-ts:max_iterations={generations}"], seeds, exact_time_limit=seconds
    )
    means, rows = [list(map(mean, each.heuristics)) for each in results], []
    for each, own in zip(results, means):
        paper = list(map(float, BY_METHOD[each.instance]))
        rows.append(
            (each.instance, *(_relative(own, v) for v in own), number(each.reference.value), optimum(each.reference))
        )
        rows.append(("  paper", *(_relative(paper, value) for value in paper), "", ""))
    claims = [
        in_most("GTS beats GTS without the common list", (own[0] < own[1] for own in means)),
        in_most("GTS beats tabu search alone", (own[0] < own[3] for own in means)),
        in_most("genetic local search does worst", (own[2] >= max(own) for own in means)),
    ]
    note = "In the paper's own table, tabu search alone beats the mean of GTS on three of the five networks B and D."
    headings = ("Instance", "GTS", "GTS_NCL", "GLS", "TS", "Our best plan", "Optimum")
    return Section("Table 3: the four algorithms", headings, rows, claims, note)


def _busy_hour(experiments: Experiments) -> Section:
    generations, seeds, seconds = _size(experiments)
    problem = read("D" if experiments.full else "B_63_2")
    method = f"gts:generations={generations if experiments.full else 4 * generations},population=8"
    results = experiments.run(
        [second_busy_hour(problem), problem], [method], 10 if experiments.full else seeds, exact_time_limit=seconds
    )
    scores = [[check(problem, run.plan).details for run in each.heuristics[0].runs if run.plan] for each in results]
    rows, gains = [], []
    for (key, (classical, dynamic)), what in zip(LOST.items(), ("total", "worst period", "worst station")):
        before, after = (fmean(own[key] for own in runs) if runs else math.nan for runs in scores)
        gains.append(after < before)
        rows.append(
            (
                f"{key}, {what}",
                f"{before:,.0f}",
                f"{after:,.0f}",
                f"{1 - after / before:.1%}",
                f"{1 - dynamic / classical:.1%}",
            )
        )
    return Section(
        f"Table 4: planning {problem.name} for the second busy hour, and for every period",
        ("Criterion", "Second busy hour", "Every period", "Gain", "Paper's gain"),
        rows,
        [in_all("planning for every period is better", gains, "criteria")],
        "We measure interference. The paper's gains are in traffic lost at 7% FER, from its simulator. "
        f"The optimum of F1 + F2 + F3 is {optimum(results[1].reference)}.",
    )
