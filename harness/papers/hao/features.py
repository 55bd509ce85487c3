"""Section 5.4: the candidate list, sampling, co-cell handling and regeneration."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean

from freqbench.harness.engine.summaries import Comparison, Summary, values
from freqbench.harness.papers.estimates import Estimate, sample
from freqbench.harness.papers.experiments import Experiments, optimum
from freqbench.harness.papers.sections import Figure, Panel, Section, Series
from freqbench.harness.papers.verdicts import Claim, Verdict, claim, on_average
from freqbench.instances.formats.sources import read

from .published_values import TABLE_4, TABLE_5
from .runs import (
    COLUMNS,
    FEWER_CHANNELS,
    ITERATIONS,
    LARGEST,
    STAND_INS,
    TIMES_AS_MANY,
    alphas,
    channels,
    iterations_to,
    known_optimum,
    label,
    on_each_stand_in,
    published,
    reached,
    stand_ins,
    tabu_with,
)

INSTANCE = "8.75.25.3"


def _doublings(counts: Sequence[float]) -> Estimate:
    """Counts of iterations vary by factors, so their logarithms are compared."""
    return sample((math.log2(max(1, count)) for count in counts), step=1)


def _successes(summary: Summary) -> list[int]:
    return [run.iterations or 0 for run in summary.runs if run.value == 0]


def candidate_list(experiments: Experiments) -> Iterator[Section]:
    counts, shares = experiments.size([22, 20, 18], list(TABLE_4)), experiments.size((0.1, 0.5), (0.02, 0.1, 0.5))
    kinds = {"Candidate list": "conflicts", "Whole neighbourhood": "all"}
    kinds |= {f"Sample of {share:.0%}": f"sample,sample={share}" for share in shares}
    alpha, runs = alphas(experiments, [INSTANCE])[INSTANCE], experiments.runs(5, 5)
    results = experiments.run(
        [read(INSTANCE, objective="violations", channels=count).replace(name=f"NF {count}") for count in counts],
        [f"hao:alpha={alpha},max_iterations={ITERATIONS},candidates={kind}" for kind in kinds.values()],
        runs,
    )

    def slower(place: int) -> Verdict:
        made = [[[run.iterations or 0 for run in own.runs] for own in each.heuristics] for each in results]
        cases = {each.instance: _doublings(own[place]) - _doublings(own[0]) for each, own in zip(results, made)}
        return on_average(TIMES_AS_MANY, cases)

    rows = []
    for count, each in zip(counts, results):
        listed, whole, *sampled = (
            f"{fmean(m):,.0f} ({len(m)})" if m else "-" for m in map(_successes, each.heuristics)
        )
        theirs = [f"{mean:,}" if mean else "-" for mean in TABLE_4[count]]
        rows.append((str(count), optimum(each.reference), whole, theirs[0], listed, theirs[1], *sampled))
    samples = list(kinds)[2:]
    yield Section(
        f"Table 4 and random sampling: mean iterations to a plan with no clash on {INSTANCE} (runs of {runs} that did)",
        ("NF", "Fewest clashes", "Whole neighbourhood", "Paper", "Candidate list", "Paper", *samples),
        rows,
        [
            claim("the candidate list needs fewer iterations than the whole neighbourhood", slower(1), STAND_INS),
            claim(
                "it needs fewer than a random sample",
                {name.lower(): slower(place) for place, name in enumerate(samples, 2)},
                f"{STAND_INS}, and shares of our own, as the paper gives none",
            ),
        ],
        f"In the verdicts a run that fails counts with its {ITERATIONS:,} iterations. With the whole neighbourhood, "
        "no run of the paper succeeded below 21 channels.",
        [_figure(counts, list(kinds), results)],
    )


def _figure(counts: Sequence[int], kinds: Sequence[str], results: Sequence[Comparison]) -> Figure:
    ours = [
        Series(kind, [fmean(made) if (made := _successes(each.heuristics[place])) else None for each in results])
        for place, kind in enumerate(kinds)
    ]
    theirs = [Series(kind, [TABLE_4[count][1 - place] for count in counts]) for place, kind in enumerate(kinds[:2])]
    most = Series("the limit of a run", [ITERATIONS] * len(counts), kind="limit")
    panels = [
        Panel(title, "channels, NF", "mean iterations", counts, [*series, most], log_y=True)
        for title, series in (("Our stand-in", ours), ("The paper", theirs))
    ]
    return Figure("table-4", "Table 4 as a chart. A point is missing where no run found a plan with no clash.", panels)


def _to_common_nf(each: Comparison) -> tuple[float, list[list[int]]]:
    """The fewest channels that every run reached, and each method's iterations until then."""
    level = max(value for summary in each.heuristics for value in values(summary))
    return level, [[iterations_to(run, level) for run in summary.runs] for summary in each.heuristics]


def _gains(results: Sequence[Comparison], place: int, fewer: str, faster: str) -> list[Claim]:
    """Of the method in this place over the other one."""
    leads, speed = {}, {}
    for each in results:
        made = _to_common_nf(each)[1]
        leads[each.instance] = channels(each.heuristics[1 - place]) - channels(each.heuristics[place])
        speed[each.instance] = _doublings(made[1 - place]) - _doublings(made[place])
    return [
        claim(fewer, on_each_stand_in(FEWER_CHANNELS, leads), STAND_INS),
        claim(faster, on_each_stand_in(TIMES_AS_MANY, speed), STAND_INS),
    ]


def co_cell_handling(experiments: Experiments) -> Iterator[Section]:
    results, rows = tabu_with(experiments, stand_ins(experiments, TABLE_5), "cch=false"), []
    for each in results:
        (handled, unhandled), (one, two) = each.heuristics, TABLE_5[label(each.instance)]
        figures = (*reached(handled), *published(one), *reached(unhandled), *published(two))
        rows.append((each.instance, known_optimum(each), *figures))
    yield Section(
        "Table 5: co-cell handling",
        ("Instance", "Optimum", "With", *COLUMNS, "Without", *COLUMNS),
        rows,
        _gains(results, 0, "co-cell handling gives fewer channels", "it makes the search faster"),
        "Speed is judged by the iterations down to the NF that every run reached.",
    )


def regeneration(experiments: Experiments) -> Iterator[Section]:
    results, rows = tabu_with(experiments, stand_ins(experiments), "start=regenerate"), []
    for each in results:
        level, made = _to_common_nf(each)
        fewest = (*(reached(own)[0] for own in each.heuristics), "30" * (label(each.instance) in LARGEST))
        rows.append((each.instance, known_optimum(each), *fewest, f"{level:g}", *(f"{fmean(n):,.0f}" for n in made)))
    yield Section(
        "Regeneration: each NF starts from the last plan",
        ("Instance", "Optimum", "Fresh", "Regenerated", "Paper", "Common NF", "Iterations, fresh", "Regenerated"),
        rows,
        _gains(results, 1, "regeneration may give fewer channels", "it often makes the search faster"),
        "The iterations are those down to the common NF, which every run reached. The paper has no table of this. It "
        "says that the gain depends on the instance, and that regeneration reached the bound on its two largest.",
    )
