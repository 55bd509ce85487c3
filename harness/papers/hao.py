"""Tables 1, 2, 4 and 5 of Hao, Dorne and Galinier."""

from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from freqbench.harness.results import Summary
from freqbench.harness.text_tables import number
from freqbench.instances.formats.reading import read

from .experiments import Experiments, Section, in_all, in_most, mean, optimum

TITLE = 'Hao, Dorne and Galinier, "Tabu Search for Frequency Assignment in Mobile Radio Networks"'


class Published(NamedTuple):
    """Channels reached, with the number of runs that reached them where the paper gives it."""

    tabu: str
    descent: str
    annealing: int
    programming: int
    colouring: int
    without_cch: str | None = None


PUBLISHED = {
    "8.150.20": Published("8 (10)", "10 (8)", 8, 9, 8),
    "8.150.30": Published("8 (10)", "13 (14)", 8, 12, 15),
    "15.300.20": Published("15 (10)", "17 (4)", 15, 17, 20),
    "15.300.30": Published("15 (10)", "23 (2)", 15, 24, 27),
    "8.75.25.1": Published("17 (10)", "20 (2)", 17, 20, 19, "17 (10)"),
    "8.75.25.3": Published("16 (5)", "19 (2)", 17, 19, 19, "16 (4)"),
    "8.150.15.3": Published("18 (10)", "22 (10)", 18, 22, 22, "18 (8)"),
    "8.150.25.6": Published("16 (3)", "27 (10)", 17, 30, 29, "17 (5)"),
    "15.300.25.6": Published("35 (2)", "49 (2)", 36, 47, 47, "37 (2)"),
    "15.300.25.9": Published("35 (2)", "45 (1)", 36, 45, 45, "36 (1)"),
}
QUICK = ("8.150.20", "8.150.30", "15.300.30", "8.75.25.1", "8.75.25.3")
# Table 4, by NF: mean iterations with the whole neighbourhood and with the candidate list.
ITERATIONS = {23: (237, 86), 22: (267, 104), 21: (14596, 133), 20: (None, 150), 19: (None, 369), 18: (None, 1370)}
ITERATIONS |= {17: (None, 6481), 16: (None, 78692)}


def caveat(full: bool) -> str:
    size = "10 runs each, as in the paper." if full else "Quick: 5 of 10 instances, 3 runs, and 2 values of alpha."
    return (
        "The CNET instances are not public. These are stand-ins with the same labels and a planted optimum, so "
        f"compare patterns, not single figures. {size} A figure is the fewest channels (runs that reached them)."
    )


def _reached(summary: Summary) -> str:
    return f"{number(summary.best)} ({sum(run.value == summary.best for run in summary.runs)})"


def sections(experiments: Experiments) -> Iterator[Section]:
    names, seeds = list(PUBLISHED if experiments.full else QUICK), 10 if experiments.full else 3
    alphas = (0.1, 0.2, 0.3, 0.4, 0.5) if experiments.full else (0.1, 0.2)
    tuned = [f"hao:alpha={alpha},max_iterations=100000" for alpha in alphas]
    results = experiments.run(names, ["hao-descent", "annealing", "dsatur", *tuned], seeds, exact_time_limit=10)
    descent, annealing, dsatur = zip(*(each.heuristics[:3] for each in results))
    tabu = [min(each.heuristics[3:], key=mean) for each in results]
    best, papers = [optimum(each.reference) for each in results], [PUBLISHED[name] for name in names]
    yield Section(
        "Table 1: tabu search against steepest descent",
        ("Instance", "Optimum", "Alpha", "Tabu", "Paper", "Descent", "Paper"),
        [
            (name, low, str(alphas[tuned.index(t.method)]), _reached(t), paper.tabu, _reached(d), paper.descent)
            for name, low, t, d, paper in zip(names, best, tabu, descent, papers)
        ],
        [
            in_all("tabu search needs fewer channels than descent", (mean(t) < mean(d) for t, d in zip(tabu, descent))),
            in_all(
                "every run solves the first family",
                (t.hit_rate == 1 for t, paper in zip(tabu, papers) if not paper.without_cch),
            ),
        ],
        "As in the paper, alpha is the best of those tried on each instance. One descent run has 20 tries at each NF.",
    )
    seconds = 60 if experiments.full else 2
    programming = [
        each.heuristics[0] for each in experiments.run(names, ["cpsat"], 1, time_limit=seconds, exact_time_limit=10)
    ]
    ours = list(zip(tabu, annealing, programming, dsatur))
    yield Section(
        "Table 2: tabu search against other methods; ours (paper)",
        ("Instance", "Optimum", "Tabu", "Annealing", "Constraint programming", "Colouring"),
        [
            (name, low, *(f"{number(s.best)} ({f})" for s, f in zip(own, (paper.tabu.split()[0], *paper[2:5]))))
            for name, low, own, paper in zip(names, best, ours, papers)
        ],
        [
            in_all("tabu search does as well as annealing or better", (mean(t) <= mean(a) for t, a, _, _ in ours)),
            in_most("it beats constraint programming", (mean(t) < mean(c) for t, _, c, _ in ours)),
            in_most("it beats graph colouring", (mean(t) < mean(g) for t, _, _, g in ours)),
        ],
        f"CP-SAT for {seconds} s stands in for ILOG, DSATUR for their colouring, and our annealer for theirs.",
    )
    yield _candidate_list(experiments)
    second = [(name, t) for name, t in zip(names, tabu) if PUBLISHED[name].without_cch]
    without = [experiments.run([name], [f"{t.method},cch=false"], seeds, exact_time_limit=10)[0] for name, t in second]
    yield Section(
        "Table 5: co-cell handling",
        ("Instance", "Optimum", "With", "Paper", "Without", "Paper"),
        [
            (
                name,
                optimum(w.reference),
                _reached(t),
                PUBLISHED[name].tabu,
                _reached(w.heuristics[0]),
                str(PUBLISHED[name].without_cch),
            )
            for (name, t), w in zip(second, without)
        ],
        [
            in_most(
                "co-cell handling does no worse",
                (mean(t) <= mean(w.heuristics[0]) for (_, t), w in zip(second, without)),
            )
        ],
    )


def _candidate_list(experiments: Experiments) -> Section:
    counts = list(ITERATIONS) if experiments.full else [22, 20, 18]
    problems = [read("8.75.25.3", objective="violations", channels=count) for count in counts]
    methods = [f"hao:candidates={kind},max_iterations=100000" for kind in ("all", "conflicts")]
    results = experiments.run(problems, methods, 5 if experiments.full else 2, exact_time_limit=10)
    means = [
        [
            fmean(made) if (made := [run.iterations or 0 for run in s.runs if run.value == 0]) else None
            for s in each.heuristics
        ]
        for each in results
    ]
    rows = [
        (
            str(count),
            optimum(each.reference),
            *(number(None if n is None else round(n)) for pair in zip(own, ITERATIONS[count]) for n in pair),
        )
        for count, each, own in zip(counts, results, means)
    ]
    faster = (listed is not None and (whole is None or listed < whole) for whole, listed in means)
    return Section(
        "Table 4: iterations to a plan with no clash on 8.75.25.3; - where no run found one",
        ("NF", "Fewest clashes", "Whole neighbourhood", "Paper", "Candidate list", "Paper"),
        rows,
        [in_most("the candidate list needs fewer iterations", faster, "values of NF")],
    )
