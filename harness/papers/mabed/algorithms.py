"""Table 3: the four algorithms at equal time."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import median

from freqbench.harness.engine.summaries import Comparison, Summary, time_to_target
from freqbench.harness.papers.experiments import Experiments
from freqbench.harness.papers.sections import Section
from freqbench.harness.papers.verdicts import PaperClaim, claim, on_average
from freqbench.harness.text_tables import percent
from freqbench.instances.display import number
from freqbench.instances.problem.objectives import OBJECTIVES

from .published_values import BY_METHOD, LEAST, Cost
from .runs import (
    LIST_SIZE,
    LOWER_COST,
    cost_of,
    cost_texts,
    generations_of,
    gts,
    least_cost,
    our_choices,
    relative_costs,
    runs_of,
    whole_cost,
)

ALGORITHMS = ("GTS", "GTS_NCL", "GLS", "TS")
GTS, NCL, GLS, TS = range(len(ALGORITHMS))
PUBLISHED_METHODS = [
    f"gts:tabu_size={LIST_SIZE}",
    f"gts-ncl:tabu_size={LIST_SIZE}",
    "gls",
    f"mabed-ts:tenure={LIST_SIZE}",
]
WITH_28_CHANNELS = "_28"  # the ending of such a stand-in's name
TIMED_RUNS = 3  # only the first runs set the time, so that more runs in a store leave it as it is


def four_algorithms(experiments: Experiments) -> Iterator[Section]:
    random_networks = [name for name in BY_METHOD if name.startswith("RGG")]
    real_networks = [name for name in BY_METHOD if name not in random_networks]
    if not experiments.full:
        real_networks = [name for name in real_networks if name != "D"]
    names = list(real_networks)
    for name in random_networks:
        names += [name + WITH_28_CHANNELS, name]
    comparisons = {name: _run_at_equal_time(experiments, name) for name in names}

    wider_networks = [name + WITH_28_CHANNELS for name in random_networks]
    readings = {
        "RGG on 28 channels": [comparisons[name] for name in real_networks + wider_networks],
        "RGG on 22 channels": [comparisons[name] for name in real_networks + random_networks],
    }
    headings = ["Instance"]
    for algorithm in ALGORITHMS:
        headings += [algorithm, "VC"]
    won_by_ts = _networks_where_ts_beats_gts()
    yield Section(
        "Table 3: the four algorithms at equal time",
        (*headings, "Best", "Seconds", "Our best plan", "Optimum"),
        list(_mean_rows(comparisons)),
        _claims(readings, f"{our_choices(experiments)}, and our code's speed"),
        "In the paper's rows, VC is the mean number of hard constraints broken. In ours it is the number of runs with "
        "no valid plan, which the mean leaves out and a verdict counts as the worst valid run. The best has a VC of 0. "
        f"In the paper, TS breaks none and beats the mean of GTS on {len(won_by_ts)} of the five networks B and D: "
        f"{' and '.join(won_by_ts)}. The stand-ins that end in {WITH_28_CHANNELS} have 28 channels, on which every "
        "algorithm finds valid plans as in the paper; the others have 22.",
    )
    yield _best_runs(comparisons)


def _run_at_equal_time(experiments: Experiments, name: str) -> Comparison:
    """Run GTS for its generations, and each of the other algorithms for as long."""
    runs = experiments.runs(quick=5, full=10) if name == "D" else runs_of(experiments)
    (of_gts,) = experiments.run([name], [gts(generations_of(experiments))], runs)
    timed_runs = of_gts.heuristics[0].runs[:TIMED_RUNS]
    median_seconds = median(run.seconds for run in timed_runs)
    seconds = max(round(median_seconds, 3), 0.001)
    (of_others,) = experiments.run([name], PUBLISHED_METHODS[1:], runs, seconds=seconds)
    return replace(of_others, heuristics=of_gts.heuristics + of_others.heuristics)


def _networks_where_ts_beats_gts() -> list[str]:
    """The networks on which the paper's TS breaks no hard constraint, and has a lower mean than its GTS."""
    names = []
    for name, costs in BY_METHOD.items():
        if not costs[TS].violated and costs[TS].mean < costs[GTS].mean:
            names.append(name)
    return names


def _mean_rows(comparisons: Mapping[str, Comparison]) -> Iterator[tuple[str, ...]]:
    for name, comparison in comparisons.items():
        costs = [cost_of(summary) for summary in comparison.heuristics]
        yield (
            name,
            *_cost_columns(costs),
            number(comparison.heuristics[GTS].seconds, 3),
            whole_cost(comparison.reference.value),
            least_cost(comparison.reference),
        )
        if name in BY_METHOD:
            yield "  paper", *_cost_columns(BY_METHOD[name]), "", "", ""


def _cost_columns(costs: Sequence[Cost]) -> list[str]:
    """Each algorithm's mean and VC, and then the name of the best."""
    columns = []
    for cost, text in zip(costs, cost_texts(costs)):
        columns += [text, f"{cost.violated:g}"]
    return [*columns, _winner(costs)]


def _winner(costs: Sequence[Cost]) -> str:
    """The algorithm with the least mean among those that break no hard constraint."""
    valid = []
    for cost, name in zip(costs, ALGORITHMS):
        if not cost.violated:
            valid.append((cost.mean, name))
    _, name = min(valid, default=(0, "-"))
    return name


def _claims(readings: Mapping[str, Sequence[Comparison]], rests_on: str) -> list[PaperClaim]:
    def beats(text: str, better: int, worse: int) -> PaperClaim:
        judgements = {}
        for reading, comparisons in readings.items():
            leads = {}
            for comparison in comparisons:
                costs = relative_costs(comparison.heuristics)
                leads[comparison.instance] = costs[worse] - costs[better]
            judgements[reading] = on_average(LOWER_COST, leads)
        return claim(text, judgements, rests_on)

    return [
        beats("GTS beats GTS without the common list", GTS, NCL),
        beats("GTS beats tabu search alone", GTS, TS),
        beats("GTS beats genetic local search", GTS, GLS),
        beats("tabu search alone beats genetic local search", TS, GLS),
    ]


def _best_runs(comparisons: Mapping[str, Comparison]) -> Section:
    rows = []
    for name, comparison in comparisons.items():
        objective = OBJECTIVES[comparison.objective]
        gts_runs = comparison.heuristics[GTS]
        least_costs = [whole_cost(summary.best) for summary in comparison.heuristics]
        row = (
            name,
            *least_costs,
            percent(objective.gap(gts_runs.mean, comparison.reference.value)),
            percent(objective.gap(gts_runs.mean, comparison.reference.bound)),
            _time_to_match(comparison.heuristics[TS], gts_runs),
        )
        rows.append(row)
        if name in BY_METHOD:
            rows.append(("  paper", *_published_least_costs(name), "", "", ""))
    return Section(
        "Table 3, column MIN: the best run; and how far the mean of GTS is from the optimum",
        ("Instance", *ALGORITHMS, "Above our best plan", "Above the bound", "TS matches it after"),
        rows,
        note="The true gap lies between the two Above. The last column is the share of its time that TS needs to match "
        "the mean of GTS, and shows how far our code's speed decides between them. *: that algorithm's VC is not 0, so "
        "the plan may break a hard constraint. The paper's figure for GLS on RGG_50_3 lacks a digit. The best of more "
        "runs tends to be lower, so the verdicts go by means.",
    )


def _published_least_costs(network: str) -> list[str]:
    costs = BY_METHOD[network]
    least_costs = [*LEAST[network], costs[TS].mean]  # TS is deterministic, so its mean is its least
    texts = []
    for least, cost in zip(least_costs, costs):
        mark = "*" if cost.violated else ""
        texts.append(whole_cost(least) + mark)
    return texts


def _time_to_match(chaser: Summary, leader: Summary) -> str:
    """When the median run is as good as the leader's mean, as a share of the leader's time."""
    target = leader.mean
    if target is None or not leader.seconds:
        return "-"
    seconds = median(time_to_target(run, target) for run in chaser.runs)
    if seconds == math.inf:
        return "never"
    return percent(seconds / leader.seconds)
