"""Section 5.4: the candidate list, sampling, co-cell handling and regeneration."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from statistics import fmean

from freqbench.harness.engine.summaries import Comparison, Summary, values
from freqbench.harness.papers.estimates import Estimate, sample
from freqbench.harness.papers.experiments import Experiments, optimum
from freqbench.harness.papers.sections import Figure, Panel, Section, Series
from freqbench.harness.papers.verdicts import Judgement, PaperClaim, claim, on_average
from freqbench.instances.formats.sources import read

from .published_values import TABLE_4, TABLE_5
from .runs import (
    COLUMNS,
    FEWER_CHANNELS,
    ITERATIONS,
    LARGEST,
    STAND_INS,
    TIMES_AS_MANY,
    fewest_channels,
    iterations_to,
    known_optimum,
    label_of,
    mean_channels,
    on_each_stand_in,
    reached_beside,
    run_tabu,
    stand_ins,
    tuned_alphas,
)

INSTANCE = "8.75.25.3"
CANDIDATE_LIST = "Candidate list"
WHOLE_NEIGHBOURHOOD = "Whole neighbourhood"
REGENERATED_CHANNELS = "30"  # what the paper reaches on its two largest networks


def _doublings(iterations: Sequence[float]) -> Estimate:
    """The mean of the binary logarithms. Counts of iterations vary by factors, so these are compared."""
    logarithms = [math.log2(max(1, count)) for count in iterations]
    return sample(logarithms, step=1)


def _iterations_of_all(summary: Summary) -> list[int]:
    return [run.iterations or 0 for run in summary.runs]


def _iterations_of_successes(summary: Summary) -> list[int]:
    return [run.iterations or 0 for run in summary.runs if run.value == 0]


def candidate_list(experiments: Experiments) -> Iterator[Section]:
    channel_counts = experiments.size([22, 20, 18], list(TABLE_4))
    shares = experiments.size((0.1, 0.5), (0.02, 0.1, 0.5))
    samples = {f"Sample of {share:.0%}": f"sample,sample={share}" for share in shares}
    neighbourhoods = {CANDIDATE_LIST: "conflicts", WHOLE_NEIGHBOURHOOD: "all"} | samples
    alpha = tuned_alphas(experiments, [INSTANCE])[INSTANCE]
    runs = experiments.runs(quick=5, full=5)
    problems = []
    for count in channel_counts:
        problem = read(INSTANCE, objective="violations", channels=count)
        problems.append(problem.replace(name=f"NF {count}"))
    search = f"hao:alpha={alpha},max_iterations={ITERATIONS}"
    methods = [f"{search},candidates={kind}" for kind in neighbourhoods.values()]
    comparisons = experiments.run(problems, methods, runs)

    def list_is_faster_than(neighbourhood: str) -> Judgement:
        cases = {}
        for comparison in comparisons:
            summaries = dict(zip(neighbourhoods, comparison.heuristics))
            with_rival = _doublings(_iterations_of_all(summaries[neighbourhood]))
            with_list = _doublings(_iterations_of_all(summaries[CANDIDATE_LIST]))
            cases[comparison.instance] = with_rival - with_list
        return on_average(TIMES_AS_MANY, cases)

    yield Section(
        f"Table 4 and random sampling: mean iterations to a plan with no clash on {INSTANCE} (runs of {runs} that did)",
        ("NF", "Fewest clashes", WHOLE_NEIGHBOURHOOD, "Paper", CANDIDATE_LIST, "Paper", *samples),
        list(map(_table_4_row, channel_counts, comparisons)),
        [
            claim(
                "the candidate list needs fewer iterations than the whole neighbourhood",
                list_is_faster_than(WHOLE_NEIGHBOURHOOD),
                STAND_INS,
            ),
            claim(
                "it needs fewer than a random sample",
                {name.lower(): list_is_faster_than(name) for name in samples},
                f"{STAND_INS}, and shares of our own, as the paper gives none",
            ),
        ],
        f"In the verdicts a run that fails counts with its {ITERATIONS:,} iterations. With the whole neighbourhood, "
        "no run of the paper succeeded below 21 channels.",
        [_table_4_figure(channel_counts, list(neighbourhoods), comparisons)],
    )


def _table_4_row(channel_count: int, comparison: Comparison) -> tuple[str, ...]:
    with_list, with_whole, *with_samples = map(_mean_of_successes, comparison.heuristics)
    published_whole, published_list = map(_published_mean, TABLE_4[channel_count])
    return (
        str(channel_count),
        optimum(comparison.reference),
        with_whole,
        published_whole,
        with_list,
        published_list,
        *with_samples,
    )


def _published_mean(iterations: int | None) -> str:
    return f"{iterations:,}" if iterations else "-"


def _mean_of_successes(summary: Summary) -> str:
    """The mean iterations of the runs that found a plan with no clash, and in brackets their number."""
    iterations = _iterations_of_successes(summary)
    if not iterations:
        return "-"
    return f"{fmean(iterations):,.0f} ({len(iterations)})"


def _table_4_figure(
    channel_counts: Sequence[int],
    neighbourhoods: Sequence[str],
    comparisons: Sequence[Comparison],
) -> Figure:
    ours = []
    for place, neighbourhood in enumerate(neighbourhoods):
        means = []
        for comparison in comparisons:
            iterations = _iterations_of_successes(comparison.heuristics[place])
            means.append(fmean(iterations) if iterations else None)
        ours.append(Series(neighbourhood, means))
    published_rows = [TABLE_4[count] for count in channel_counts]
    published = [
        Series(CANDIDATE_LIST, [with_list for _, with_list in published_rows]),
        Series(WHOLE_NEIGHBOURHOOD, [with_whole for with_whole, _ in published_rows]),
    ]
    run_limit = Series("the limit of a run", [ITERATIONS] * len(channel_counts), kind="limit")
    panels = [
        Panel(title, "channels, NF", "mean iterations", channel_counts, [*series, run_limit], log_y=True)
        for title, series in (("Our stand-in", ours), ("The paper", published))
    ]
    return Figure("table-4", "Table 4 as a chart. A point is missing where no run found a plan with no clash.", panels)


def _common_nf(comparison: Comparison) -> float:
    """The fewest channels that every run reached."""
    return max(chain.from_iterable(map(values, comparison.heuristics)))


def _iterations_to_nf(summary: Summary, channels: float) -> list[int]:
    return [iterations_to(run, channels) for run in summary.runs]


def _claims_of_gain(
    comparisons: Sequence[Comparison],
    better_place: int,
    fewer_text: str,
    faster_text: str,
) -> list[PaperClaim]:
    """The claims that one of two methods needs fewer channels than the other, and fewer iterations."""
    channel_leads = {}
    speed_leads = {}
    for comparison in comparisons:
        better = comparison.heuristics[better_place]
        worse = comparison.heuristics[1 - better_place]
        channel_leads[comparison.instance] = mean_channels(worse) - mean_channels(better)
        common_nf = _common_nf(comparison)
        better_doublings = _doublings(_iterations_to_nf(better, common_nf))
        worse_doublings = _doublings(_iterations_to_nf(worse, common_nf))
        speed_leads[comparison.instance] = worse_doublings - better_doublings
    return [
        claim(fewer_text, on_each_stand_in(FEWER_CHANNELS, channel_leads), STAND_INS),
        claim(faster_text, on_each_stand_in(TIMES_AS_MANY, speed_leads), STAND_INS),
    ]


def co_cell_handling(experiments: Experiments) -> Iterator[Section]:
    comparisons = run_tabu(experiments, stand_ins(experiments, among=TABLE_5), "cch=false")
    rows = []
    for comparison in comparisons:
        handled, unhandled = comparison.heuristics
        published_handled, published_unhandled = TABLE_5[label_of(comparison.instance)]
        row = (
            comparison.instance,
            known_optimum(comparison),
            *reached_beside(handled, published_handled),
            *reached_beside(unhandled, published_unhandled),
        )
        rows.append(row)
    yield Section(
        "Table 5: co-cell handling",
        ("Instance", "Optimum", "With", *COLUMNS, "Without", *COLUMNS),
        rows,
        _claims_of_gain(comparisons, 0, "co-cell handling gives fewer channels", "it makes the search faster"),
        "Speed is judged by the iterations down to the NF that every run reached.",
    )


def regeneration(experiments: Experiments) -> Iterator[Section]:
    comparisons = run_tabu(experiments, stand_ins(experiments), "start=regenerate")
    rows = []
    for comparison in comparisons:
        fresh, regenerated = comparison.heuristics
        common_nf = _common_nf(comparison)
        row = (
            comparison.instance,
            known_optimum(comparison),
            fewest_channels(fresh),
            fewest_channels(regenerated),
            REGENERATED_CHANNELS if label_of(comparison.instance) in LARGEST else "",
            f"{common_nf:g}",
            f"{fmean(_iterations_to_nf(fresh, common_nf)):,.0f}",
            f"{fmean(_iterations_to_nf(regenerated, common_nf)):,.0f}",
        )
        rows.append(row)
    yield Section(
        "Regeneration: each NF starts from the last plan",
        ("Instance", "Optimum", "Fresh", "Regenerated", "Paper", "Common NF", "Iterations, fresh", "Regenerated"),
        rows,
        _claims_of_gain(comparisons, 1, "regeneration may give fewer channels", "it often makes the search faster"),
        "The iterations are those down to the common NF, which every run reached. The paper has no table of this. It "
        "says that the gain depends on the instance, and that regeneration reached the bound on its two largest.",
    )
