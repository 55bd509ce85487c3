"""Figures 2 to 4 of Kamal, Coupechoux and Godlewski."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean

from freqbench.harness.results import Comparison
from freqbench.instances.checking.plans import check
from freqbench.instances.formats.reading import read
from freqbench.instances.generators import kamal
from freqbench.instances.problem import Plan

from .experiments import Claim, Experiments, Section, in_all, optimum

TITLE = 'Kamal, Coupechoux and Godlewski, "A Tabu Search DSA Algorithm for Reward Maximization in Cellular Networks"'

SIGMAS = dict(zip(map(kamal.name_of, reversed(kamal.TABLE_1)), (0, 1.73, 2.76, 3.46, 4.58, 5.88, 7.28)))
SETTLED = {0: 200, 2.76: 240, 3.46: 320}  # by sigma: the iterations after which their mean reward is stable
ITERATIONS = (1, 25, 50, 100, 200, 240, 320, 800)


def caveat(full: bool) -> str:
    return (
        "The network and its users are the paper's. The paper gives an unshared block an infinite CIR; here it is "
        "capped at 20 dB. The values in its plots are lost, so its statements stand in for them. "
        + ("250 runs, as in the paper." if full else "Quick: 10 runs, against the paper's 250.")
    )


def sections(experiments: Experiments) -> Iterator[Section]:
    methods = [f"dsa-tabu:max_iterations={count}" for count in ITERATIONS]
    results = experiments.run(SIGMAS, methods if experiments.full else methods[-1:], 250 if experiments.full else 10)
    yield _access(results)
    yield _assignment(results[-1])
    names = [name for name, sigma in SIGMAS.items() if sigma in SETTLED]
    yield _convergence(
        [each for each in results if each.instance in names]
        if experiments.full
        else experiments.run(names, methods, 10)
    )


def _access(results: tuple[Comparison, ...]) -> Section:
    even = [run.plan or {} for run in results[0].heuristics[-1].runs]
    fixed = [fmean(check(problem, plan).value or 0 for plan in even) for problem in map(read, SIGMAS)]
    dynamic = [each.heuristics[-1].mean or 0 for each in results]
    rows = [
        (f"{sigma:g}", f"{one:.1f}", f"{two:.1f}", optimum(each.reference), f"{each.heuristics[-1].gap or 0:.1%}")
        for sigma, one, two, each in zip(SIGMAS.values(), fixed, dynamic, results)
    ]
    claims = [
        in_all(
            "dynamic access earns more than fixed",
            (two > one for one, two in zip(fixed[1:], dynamic[1:])),
            "uneven rows",
        ),
        in_all("the reward falls as sigma grows", (a > b for a, b in pairwise(dynamic)), "steps"),
    ]
    headings = ("Sigma", "Fixed", "Dynamic", "Optimum", "Gap of dynamic")
    return Section("Figure 2: mean reward under fixed and dynamic access", headings, rows, claims)


def _shape(plan: Plan) -> tuple[int, int, int, int]:
    centre, others = plan["c0"], [own for cell, own in plan.items() if cell != "c0"]
    elsewhere = {block for own in others for block in own}
    return len(elsewhere | set(centre)), len(centre), len(set(centre) - elsewhere), max(map(len, others))


def _assignment(uneven: Comparison) -> Section:
    best = max(uneven.heuristics[-1].runs, key=lambda run: run.value or 0)
    shapes = {
        "Paper": (5, 3, 2, 1),
        "Best run of dsa-tabu": _shape(best.plan or {}),
        "Optimum": _shape(uneven.reference.plan or {}),
    }
    evidence = f"it has {shapes['Optimum'][1]} in the optimum"
    return Section(
        "Figure 3: the plan for sigma 7.28",
        ("Plan", "Blocks", "At the centre", "There alone", "Most in another cell"),
        [(name, *map(str, shape)) for name, shape in shapes.items()],
        [Claim("the central cell gets three blocks and the others one", shapes["Optimum"][1::2] == (3, 1), evidence)],
    )


def _convergence(results: list[Comparison] | tuple[Comparison, ...]) -> Section:
    means = [dict(zip(ITERATIONS, (summary.mean or 0 for summary in each.heuristics))) for each in results]
    rows = [(str(count), *(f"{own[count]:.1f}" for own in means)) for count in ITERATIONS]
    rows += [
        ("optimum", *(optimum(each.reference) for each in results)),
        ("paper: stable at", *map(str, SETTLED.values())),
    ]
    stable = (own[count] >= 0.99 * own[ITERATIONS[-1]] for own, count in zip(means, SETTLED.values()))
    claim = in_all("the mean is stable by then, read as within 1% of its last value", stable, "rows")
    headings = ("Iterations", *(f"Sigma {sigma:g}" for sigma in SETTLED))
    return Section("Figure 4: mean reward by iterations", headings, rows, [claim])
