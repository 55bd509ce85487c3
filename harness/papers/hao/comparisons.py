"""Tables 1 to 3: the tabu search against other methods, and with more iterations."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from freqbench.harness.engine.summaries import Comparison, Summary, values
from freqbench.harness.papers.estimates import Estimate, sample
from freqbench.harness.papers.experiments import Experiments
from freqbench.harness.papers.sections import Figure, Panel, Section, Series, means
from freqbench.harness.papers.verdicts import Measure, Verdict, claim, in_every, on_average
from freqbench.instances.display import number

from .published_values import TABLE_3, TABLE_5, TABLES_1_AND_2
from .runs import (
    COLUMNS,
    FEWER_CHANNELS,
    LARGEST,
    STAND_INS,
    alphas,
    channels,
    fitting,
    known_optimum,
    label,
    on_each_stand_in,
    planted,
    published,
    reached,
    runs_of,
    stand_ins,
    tabu_with,
)

SWEEPS = (10_000, 1000)  # the second is the default of `annealing`
SMALL = ("8.150.20", "8.150.30", "8.75.25.1", "8.75.25.3")


def against_descent(experiments: Experiments) -> Iterator[Section]:
    names = stand_ins(experiments)
    tuned, results = alphas(experiments, names), tabu_with(experiments, names)
    descents = [each.heuristics[0] for each in experiments.run(names, ["hao-descent"], runs_of(experiments))]
    rows, leads = [], {}
    for name, each, descent in zip(names, results, descents):
        paper, tabu = TABLES_1_AND_2[label(name)], each.heuristics[0]
        figures = (*reached(tabu), *published(paper.tabu), *reached(descent), *published(paper.descent))
        rows.append((name, known_optimum(each), f"{tuned[name]} ({paper.alpha})", *figures))
        leads[name] = channels(descent) - channels(tabu)
    first = tabu_with(
        experiments, [name for name in names if label(name) not in TABLE_5], runs=experiments.runs(10, 10)
    )
    extra = {each.instance: channels(each.heuristics[0]) - Estimate(planted(each.instance)) for each in first}
    solved = in_every(Measure("extra channels:", 0.5, "{:.2f}".format, below=True), extra)
    yield Section(
        "Table 1: tabu search against steepest descent",
        ("Instance", "Optimum", "Alpha", "Tabu", *COLUMNS, "Descent", *COLUMNS),
        rows,
        [
            claim("tabu search needs fewer channels than descent", on_each_stand_in(FEWER_CHANNELS, leads), STAND_INS),
            claim("it solves each network of demand 1, read as a mean under half a channel off", solved, STAND_INS),
        ],
        "Alpha is ours (the paper's), tuned on other runs than these. One of our descent runs has 20 tries at each NF, "
        "and the paper counts its 200 tries.",
    )


def against_others(experiments: Experiments) -> Iterator[Section]:
    names = list(map(fitting, experiments.size(SMALL, tuple(TABLES_1_AND_2))))
    runs, seconds = experiments.runs(3, 3), experiments.size(20, 60)
    results = tabu_with(experiments, names)
    tabu = [each.heuristics[0] for each in results]
    annealed = experiments.run(names, [f"annealing:sweeps={count}" for count in SWEEPS], runs)
    long, short = ([each.heuristics[place] for each in annealed] for place in range(len(SWEEPS)))
    solver = [each.heuristics[0] for each in experiments.run(names, ["cpsat"], runs, seconds=seconds)]
    colouring = [each.heuristics[0] for each in experiments.run(names, ["dsatur"], runs_of(experiments))]

    def beaten(others: Sequence[Sequence[float]]) -> Verdict:
        leads = {name: sample(other, step=1) - channels(own) for name, own, other in zip(names, tabu, others)}
        return on_average(FEWER_CHANNELS, leads)

    by_sweeps = {f"{n:,} sweeps": beaten(list(map(values, own))) for n, own in zip(SWEEPS, (long, short))}
    by_time = {
        f"CP-SAT for {seconds} s": beaten(list(map(values, solver))),
        "for as long as a tabu run": beaten([_values_at(other, own.seconds) for own, other in zip(tabu, solver)]),
    }
    methods = {"Tabu": tabu, "Annealing": long, "Constraint programming": solver, "Colouring": colouring}
    theirs = [(row.tabu.channels, *row[3:]) for row in (TABLES_1_AND_2[label(name)] for name in names)]
    rows = [
        (each.instance, known_optimum(each), *map(_best_beside, own, paper), *(number(s.seconds, 3) for s in own[:3]))
        for each, paper, *own in zip(results, theirs, *methods.values())
    ]
    yield Section(
        "Table 2: tabu search against other methods; our best and mean (paper)",
        ("Instance", "Optimum", *methods, "Tabu, s", "Annealing, s", "CP-SAT, s"),
        rows,
        [
            claim("tabu search beats annealing", by_sweeps, f"{STAND_INS}, and our annealer for theirs"),
            claim("it beats constraint programming", by_time, f"{STAND_INS}, and today's CP-SAT for ILOG of 1995"),
            claim("it beats graph colouring", beaten(list(map(values, colouring))), f"{STAND_INS}, and DSATUR"),
        ],
        "The paper gave annealing 2 hours and constraint programming 10, on a faster machine. Its tabu search took "
        f"up to 50 minutes. So here the annealer has {SWEEPS[0]:,} sweeps at each NF and CP-SAT {seconds} s on one "
        f"thread, in {runs} runs each. Our annealer also starts each NF from its last plan, which their tabu "
        "search here does not.",
        [_figure(results, methods, theirs)],
    )


def _values_at(summary: Summary, seconds: float) -> list[float]:
    """A run that has no plan by then counts with its first."""
    traces = (run.trace for run in summary.runs if run.trace)
    return [min((value for at, value in trace if at <= seconds), default=trace[0][1]) for trace in traces]


def _best_beside(summary: Summary, theirs: int) -> str:
    return f"{number(summary.best)}, {fmean(values(summary)):.1f} ({theirs})" if values(summary) else f"- ({theirs})"


def _figure(
    results: Sequence[Comparison], methods: dict[str, list[Summary]], theirs: Sequence[Sequence[int]]
) -> Figure:
    least, names = [planted(each.instance) for each in results], [label(each.instance) for each in results]
    ours = [
        means(name, ([value - low for value in values(summary)] for summary, low in zip(own, least)), "bars")
        for name, own in methods.items()
    ]
    paper = [
        Series(name, [row[place] - low for row, low in zip(theirs, least)], kind="bars")
        for place, name in enumerate(methods)
    ]
    zero = Series("optimum, or the paper's bound", [0] * len(names), kind="limit")
    panels = [
        Panel(title, "", "channels above the optimum", names, [*series, zero])
        for title, series in (("Our stand-ins: mean, and one standard deviation", ours), ("The paper: best", paper))
    ]
    return Figure("table-2", "Table 2 as a chart.", panels, columns=1)


def with_more_iterations(experiments: Experiments) -> Iterator[Section]:
    names = [fitting(each) for each in TABLE_3 if experiments.full or each not in LARGEST]
    results = tabu_with(experiments, names, "max_iterations=1000000")
    rows, gains = [], {}
    for each in results:
        (short, long), paper = each.heuristics, TABLE_3[label(each.instance)]
        rows.append((each.instance, known_optimum(each), reached(short)[0], *reached(long), *published(paper)))
        gains[each.instance] = sample((one - two for one, two in zip(values(short), values(long))), step=1)
    yield Section(
        "Table 3: a million iterations at each NF; the paper has 5 runs on the 300-cell networks",
        ("Instance", "Optimum", "With 100,000", "With a million", *COLUMNS),
        rows,
        [claim("more iterations give fewer channels", on_average(FEWER_CHANNELS, gains), STAND_INS)],
    )
