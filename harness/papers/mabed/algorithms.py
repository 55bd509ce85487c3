"""Table 3: the four algorithms at equal time; and the same on networks that are small enough to solve."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import median

from freqbench.harness.engine.summaries import Comparison, Summary, time_to_target
from freqbench.harness.papers.experiments import Experiments, optimum
from freqbench.harness.papers.sections import Section
from freqbench.harness.papers.verdicts import Claim, claim, on_average
from freqbench.harness.text_tables import percent
from freqbench.instances.display import number
from freqbench.instances.problem.objectives import OBJECTIVES

from .published_values import BY_METHOD, LEAST, Cost
from .runs import (
    LIST_SIZE,
    LOWER_COST,
    cost_of,
    generations_of,
    gts,
    invalid_runs,
    least_cost,
    ours,
    relative_costs,
    runs_of,
    shown,
    whole_cost,
)

NAMES = ("GTS", "GTS_NCL", "GLS", "TS")
GTS, NCL, GLS, TS = range(4)
ROOMY = "_28"
SMALL_OPTIONS = ",periods=6,density=0.5"
SMALL = ("RGG_10", *(f"mabed:stations={n},transceivers={n * 5 // 3}{SMALL_OPTIONS}" for n in (12, 15, 18)))
PUBLISHED_LISTS = [
    f"gts:tabu_size={LIST_SIZE}",
    f"gts-ncl:tabu_size={LIST_SIZE}",
    "gls",
    f"mabed-ts:tenure={LIST_SIZE}",
]


def _at_equal_time(experiments: Experiments, name: str) -> Comparison:
    """GTS runs its generations, and each of the others for as long. More runs in a store leave that time as it is."""
    runs = experiments.runs(5, 10) if name == "D" else runs_of(experiments)
    (first,) = experiments.run([name], [gts(generations_of(experiments))], runs)
    seconds = round(median(run.seconds for run in first.heuristics[0].runs[:3]), 3)
    (rest,) = experiments.run([name], PUBLISHED_LISTS[1:], runs, seconds=max(seconds, 0.001))
    return replace(rest, heuristics=first.heuristics + rest.heuristics)


def _winner(costs: Sequence[Cost]) -> str:
    return min(((cost.mean, name) for cost, name in zip(costs, NAMES) if not cost.violated), default=(0, "-"))[1]


def _claims(readings: Mapping[str, Sequence[Comparison]], rests_on: str) -> list[Claim]:
    costs = {name: {each.instance: relative_costs(each.heuristics) for each in own} for name, own in readings.items()}

    def beats(text: str, one: int, two: int) -> Claim:
        leads = {name: {network: c[two] - c[one] for network, c in own.items()} for name, own in costs.items()}
        return claim(text, {name: on_average(LOWER_COST, cases) for name, cases in leads.items()}, rests_on)

    return [
        beats("GTS beats GTS without the common list", GTS, NCL),
        beats("GTS beats tabu search alone", GTS, TS),
        beats("GTS beats genetic local search", GTS, GLS),
        beats("tabu search alone beats genetic local search", TS, GLS),
    ]


def _row(name: str, costs: Sequence[Cost]) -> tuple[str, ...]:
    figures = (text for pair in zip(shown(costs), (f"{cost.violated:g}" for cost in costs)) for text in pair)
    return name, *figures, _winner(costs)


def four_algorithms(experiments: Experiments) -> Iterator[Section]:
    random = [name for name in BY_METHOD if name.startswith("RGG")]
    real = [name for name in BY_METHOD if name not in random and (experiments.full or name != "D")]
    results = {
        name: _at_equal_time(experiments, name) for name in [*real, *(n + e for n in random for e in (ROOMY, ""))]
    }
    rows = []
    for name, each in results.items():
        summary = (number(each.heuristics[0].seconds, 3), whole_cost(each.reference.value))
        rows.append((*_row(name, list(map(cost_of, each.heuristics))), *summary, least_cost(each.reference)))
        if name in BY_METHOD:
            rows.append((*_row("  paper", BY_METHOD[name]), "", "", ""))
    readings = {
        f"RGG on {channels} channels": [results[name] for name in [*real, *(name + ending for name in random)]]
        for channels, ending in ((28, ROOMY), (22, ""))
    }
    alone = [name for name, own in BY_METHOD.items() if not own[TS].violated and own[TS].mean < own[GTS].mean]
    yield Section(
        "Table 3: the four algorithms at equal time",
        ("Instance", *(text for name in NAMES for text in (name, "VC")), "Best", "Seconds", "Our best plan", "Optimum"),
        rows,
        _claims(readings, f"{ours(experiments)}, and our code's speed"),
        "In the paper's rows, VC is the mean number of hard constraints broken. In ours it is the number of runs with "
        "no valid plan, which the mean leaves out and a verdict counts as the worst valid run. The best has a VC of 0. "
        f"In the paper, TS breaks none and beats the mean of GTS on {len(alone)} of the five networks B and D: "
        f"{' and '.join(alone)}. The stand-ins that end in {ROOMY} have 28 channels, on which every algorithm finds "
        "valid plans as in the paper; the others have 22.",
    )
    yield _best_runs(results)


def _time_to_match(chaser: Summary, leader: Summary) -> str:
    """When the median run is as good as the leader's mean, as a share of the leader's time."""
    if (target := leader.mean) is None or not leader.seconds:
        return "-"
    seconds = median(time_to_target(run, target) for run in chaser.runs)
    return "never" if seconds == math.inf else percent(seconds / leader.seconds)


def _best_runs(results: Mapping[str, Comparison]) -> Section:
    rows = []
    for name, each in results.items():
        gts_runs, reference = each.heuristics[GTS], each.reference
        distances = (OBJECTIVES[each.objective].gap(gts_runs.mean, low) for low in (reference.value, reference.bound))
        our_least = (whole_cost(own.best) for own in each.heuristics)
        rows.append((name, *our_least, *map(percent, distances), _time_to_match(each.heuristics[TS], gts_runs)))
        if name in BY_METHOD:
            theirs = zip([*LEAST[name], BY_METHOD[name][TS].mean], BY_METHOD[name])
            their_least = (whole_cost(least) + "*" * bool(cost.violated) for least, cost in theirs)
            rows.append(("  paper", *their_least, "", "", ""))
    return Section(
        "Table 3, column MIN: the best run; and how far the mean of GTS is from the optimum",
        ("Instance", *NAMES, "Above our best plan", "Above the bound", "TS matches it after"),
        rows,
        note="The true gap lies between the two Above. The last column is the share of its time that TS needs to match "
        "the mean of GTS, and shows how far our code's speed decides between them. *: that algorithm's VC is not 0, so "
        "the plan may break a hard constraint. The paper's figure for GLS on RGG_50_3 lacks a digit. The best of more "
        "runs tends to be lower, so the verdicts go by means.",
    )


def against_optima(experiments: Experiments) -> Iterator[Section]:
    names, seconds = experiments.size(SMALL[:-1], SMALL), experiments.size(0.15, 2)
    lists = {"a fitted list": [each.partition(":")[0] for each in PUBLISHED_LISTS], "a list of 500": PUBLISHED_LISTS}
    results = {name: experiments.run(names, own, runs_of(experiments), seconds=seconds) for name, own in lists.items()}
    rows = [
        (
            each.instance.removesuffix(SMALL_OPTIONS),
            name,
            optimum(each.reference),
            *(_gap_of_valid_runs(summary) for summary in each.heuristics),
        )
        for both in zip(*results.values())
        for name, each in zip(lists, both)
    ]
    yield Section(
        f"Small networks: the mean gap to the optimum after {seconds:g} s",
        ("Instance", "With", "Optimum", *NAMES),
        rows,
        note=f"The paper has no such experiment. A list of {LIST_SIZE} could hold every entry that these networks "
        "have, so it forbids most moves. A fitted one, our default, holds a fifth of them. "
        f"They have {SMALL_OPTIONS[1:]}.",
    )


def _gap_of_valid_runs(summary: Summary) -> str:
    """With the number of the others, as in the paper's tables."""
    first = summary.runs[0]
    return percent(OBJECTIVES[first.objective].gap(summary.mean, first.bound)) + invalid_runs(summary)
