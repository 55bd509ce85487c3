"""Tables 1 to 3: the tabu search against other methods, and with more iterations."""

from collections.abc import Callable, Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from freqbench.harness.engine.summaries import Comparison, Summary, values
from freqbench.harness.papers.estimates import Estimate, sample
from freqbench.harness.papers.experiments import Experiments
from freqbench.harness.papers.sections import Figure, Panel, Section, Series, mean_series
from freqbench.harness.papers.verdicts import Judgement, Measure, PaperClaim, claim, in_every, on_average
from freqbench.instances.display import number

from .published_values import TABLE_3, TABLE_5, TABLES_1_AND_2
from .runs import (
    COLUMNS,
    FEWER_CHANNELS,
    LARGEST,
    STAND_INS,
    fewest_channels,
    fitted_stand_in,
    known_optimum,
    label_of,
    mean_channels,
    on_each_stand_in,
    planted_optimum,
    reached_beside,
    run_tabu,
    runs_of,
    stand_ins,
    tuned_alphas,
)

MANY_SWEEPS = 10_000
DEFAULT_SWEEPS = 1000  # of `annealing`
SMALL = ("8.150.20", "8.150.30", "8.75.25.1", "8.75.25.3")
TABLE_2_METHODS = ("Tabu", "Annealing", "Constraint programming", "Colouring")


class MethodRuns(NamedTuple):
    """The runs of all methods of Table 2 on one stand-in."""

    comparison: Comparison  # that of tabu search
    long_annealing: Summary
    short_annealing: Summary
    cpsat: Summary
    colouring: Summary

    @property
    def name(self) -> str:
        return self.comparison.instance

    @property
    def tabu(self) -> Summary:
        return self.comparison.heuristics[0]

    @property
    def summaries(self) -> tuple[Summary, ...]:
        """Our runs of each of TABLE_2_METHODS."""
        return self.tabu, self.long_annealing, self.cpsat, self.colouring

    @property
    def published(self) -> tuple[int, ...]:
        """The paper's fewest channels for each of TABLE_2_METHODS."""
        row = TABLES_1_AND_2[label_of(self.name)]
        return row.tabu.channels, row.annealing, row.programming, row.colouring


def against_descent(experiments: Experiments) -> Iterator[Section]:
    names = stand_ins(experiments)
    alphas = tuned_alphas(experiments, names)
    by_tabu = run_tabu(experiments, names)
    by_descent = experiments.run(names, ["hao-descent"], runs_of(experiments))
    rows = []
    leads = {}
    for name, tabu_comparison, descent_comparison in zip(names, by_tabu, by_descent):
        published = TABLES_1_AND_2[label_of(name)]
        (tabu,) = tabu_comparison.heuristics
        (descent,) = descent_comparison.heuristics
        row = (
            name,
            known_optimum(tabu_comparison),
            f"{alphas[name]} ({published.alpha})",
            *reached_beside(tabu, published.tabu),
            *reached_beside(descent, published.descent),
        )
        rows.append(row)
        leads[name] = mean_channels(descent) - mean_channels(tabu)
    yield Section(
        "Table 1: tabu search against steepest descent",
        ("Instance", "Optimum", "Alpha", "Tabu", *COLUMNS, "Descent", *COLUMNS),
        rows,
        [
            claim("tabu search needs fewer channels than descent", on_each_stand_in(FEWER_CHANNELS, leads), STAND_INS),
            _solves_demand_1(experiments, names),
        ],
        "Alpha is ours (the paper's), tuned on other runs than these. One of our descent runs has 20 tries at each NF, "
        "and the paper counts its 200 tries.",
    )


def _solves_demand_1(experiments: Experiments, names: Sequence[str]) -> PaperClaim:
    of_demand_1 = [name for name in names if label_of(name) not in TABLE_5]
    runs = experiments.runs(quick=10, full=10)
    extra_channels = {}
    for comparison in run_tabu(experiments, of_demand_1, runs=runs):
        (tabu,) = comparison.heuristics
        least = Estimate(planted_optimum(comparison.instance))
        extra_channels[comparison.instance] = mean_channels(tabu) - least
    measure = Measure("extra channels:", 0.5, "{:.2f}".format, below=True)
    text = "it solves each network of demand 1, read as a mean under half a channel off"
    return claim(text, in_every(measure, extra_channels), STAND_INS)


def against_others(experiments: Experiments) -> Iterator[Section]:
    labels = experiments.size(SMALL, tuple(TABLES_1_AND_2))
    names = [fitted_stand_in(label) for label in labels]
    runs = experiments.runs(quick=3, full=3)
    seconds = experiments.size(quick=20, full=60)
    annealers = [f"annealing:sweeps={MANY_SWEEPS}", f"annealing:sweeps={DEFAULT_SWEEPS}"]
    by_tabu = run_tabu(experiments, names)
    by_annealing = experiments.run(names, annealers, runs)
    by_cpsat = experiments.run(names, ["cpsat"], runs, seconds=seconds)
    by_colouring = experiments.run(names, ["dsatur"], runs_of(experiments))
    instances = []
    for tabu, annealing, cpsat, colouring in zip(by_tabu, by_annealing, by_cpsat, by_colouring):
        others = annealing.heuristics + cpsat.heuristics + colouring.heuristics
        instances.append(MethodRuns(tabu, *others))
    yield Section(
        "Table 2: tabu search against other methods; our best and mean (paper)",
        ("Instance", "Optimum", *TABLE_2_METHODS, "Tabu, s", "Annealing, s", "CP-SAT, s"),
        [_table_2_row(instance) for instance in instances],
        _table_2_claims(instances, seconds),
        "The paper gave annealing 2 hours and constraint programming 10, on a faster machine. Its tabu search took "
        f"up to 50 minutes. So here the annealer has {MANY_SWEEPS:,} sweeps at each NF and CP-SAT {seconds} s on one "
        f"thread, in {runs} runs each. Our annealer also starts each NF from its last plan, which their tabu "
        "search here does not.",
        [_table_2_figure(instances)],
    )


def _table_2_row(runs: MethodRuns) -> tuple[str, ...]:
    channels = map(_best_beside, runs.summaries, runs.published)
    timed = (runs.tabu, runs.long_annealing, runs.cpsat)
    seconds = [number(summary.seconds, 3) for summary in timed]
    return runs.name, known_optimum(runs.comparison), *channels, *seconds


def _best_beside(summary: Summary, published: int) -> str:
    channels = values(summary)
    if not channels:
        return f"- ({published})"
    return f"{number(summary.best)}, {fmean(channels):.1f} ({published})"


def _table_2_claims(instances: Sequence[MethodRuns], cpsat_seconds: int) -> list[PaperClaim]:
    def tabu_beats(rival_channels: Callable[[MethodRuns], Sequence[float]]) -> Judgement:
        leads = {}
        for runs in instances:
            leads[runs.name] = sample(rival_channels(runs), step=1) - mean_channels(runs.tabu)
        return on_average(FEWER_CHANNELS, leads)

    annealing = {
        f"{MANY_SWEEPS:,} sweeps": tabu_beats(lambda runs: values(runs.long_annealing)),
        f"{DEFAULT_SWEEPS:,} sweeps": tabu_beats(lambda runs: values(runs.short_annealing)),
    }
    programming = {
        f"CP-SAT for {cpsat_seconds} s": tabu_beats(lambda runs: values(runs.cpsat)),
        "for as long as a tabu run": tabu_beats(lambda runs: _values_at(runs.cpsat, runs.tabu.seconds)),
    }
    colouring = tabu_beats(lambda runs: values(runs.colouring))
    return [
        claim("tabu search beats annealing", annealing, f"{STAND_INS}, and our annealer for theirs"),
        claim("it beats constraint programming", programming, f"{STAND_INS}, and today's CP-SAT for ILOG of 1995"),
        claim("it beats graph colouring", colouring, f"{STAND_INS}, and DSATUR"),
    ]


def _values_at(summary: Summary, seconds: float) -> list[float]:
    """The value of each run after so many seconds. A run that has no plan by then counts with its first."""
    best_values = []
    for run in summary.runs:
        if run.trace:
            _, first_value = run.trace[0]
            in_time = [value for elapsed, value in run.trace if elapsed <= seconds]
            best_values.append(min(in_time, default=first_value))
    return best_values


def _table_2_figure(instances: Sequence[MethodRuns]) -> Figure:
    our_bars = []
    published_bars = []
    for place, method in enumerate(TABLE_2_METHODS):
        our_excess = []
        published_excess = []
        for runs in instances:
            least = planted_optimum(runs.name)
            our_excess.append([value - least for value in values(runs.summaries[place])])
            published_excess.append(runs.published[place] - least)
        our_bars.append(mean_series(method, our_excess, "bars"))
        published_bars.append(Series(method, published_excess, kind="bars"))
    labels = [label_of(runs.name) for runs in instances]
    zero = Series("optimum, or the paper's bound", [0] * len(labels), kind="limit")
    y_label = "channels above the optimum"
    panels = [
        Panel("Our stand-ins: mean, and one standard deviation", "", y_label, labels, [*our_bars, zero]),
        Panel("The paper: best", "", y_label, labels, [*published_bars, zero]),
    ]
    return Figure("table-2", "Table 2 as a chart.", panels, columns=1)


def with_more_iterations(experiments: Experiments) -> Iterator[Section]:
    labels = [label for label in TABLE_3 if experiments.full or label not in LARGEST]
    names = [fitted_stand_in(label) for label in labels]
    rows = []
    gains = {}
    for comparison in run_tabu(experiments, names, "max_iterations=1000000"):
        name = comparison.instance
        short, long = comparison.heuristics
        figures = reached_beside(long, TABLE_3[label_of(name)])
        rows.append((name, known_optimum(comparison), fewest_channels(short), *figures))
        pairs = zip(values(short), values(long))
        saved = [before - after for before, after in pairs]
        gains[name] = sample(saved, step=1)
    yield Section(
        "Table 3: a million iterations at each NF; the paper has 5 runs on the 300-cell networks",
        ("Instance", "Optimum", "With 100,000", "With a million", *COLUMNS),
        rows,
        [claim("more iterations give fewer channels", on_average(FEWER_CHANNELS, gains), STAND_INS)],
    )
