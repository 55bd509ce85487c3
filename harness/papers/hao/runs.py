"""The stand-ins, the tuning of alpha, and the paper's way to sum up some runs."""

from collections.abc import Container, Mapping, Sequence
from statistics import fmean

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, Summary, values
from freqbench.harness.papers.estimates import Estimate, sample
from freqbench.harness.papers.experiments import Experiments, optimum
from freqbench.harness.papers.verdicts import Measure, Verdict, on_average
from freqbench.instances.display import number

from .published_values import TABLE_5, TABLES_1_AND_2, Reached

QUICK = ("8.150.20", "8.150.30", "8.75.25.1", "8.75.25.3", "8.150.25.6", "15.300.25.6")
# On their plain stand-ins tabu search needs 43 channels. With this option it reaches the paper's 35.
LARGEST, FITTING = ("15.300.25.6", "15.300.25.9"), ":wide=0.02"
ALPHAS, TUNING_ITERATIONS, ITERATIONS = (0.1, 0.2, 0.3, 0.4, 0.5), 50_000, 100_000
COLUMNS = ("Iterations", "Paper", "Iterations")  # those that follow our `reached`
STAND_INS = "our stand-ins"
FEWER_CHANNELS = Measure("fewer channels:", form="{:.2f}".format)
TIMES_AS_MANY = Measure(
    "iterations fewer, in the geometric mean, by a factor of", form=lambda doublings: f"{2**doublings:.3g}"
)


def runs_of(experiments: Experiments) -> int:
    return experiments.runs(5, 10)


def label(name: str) -> str:
    return name.removesuffix(FITTING)


def planted(name: str) -> int:
    """The optimum of a stand-in, which is also the paper's optimum or bound."""
    return int(name.partition(".")[0]) * (2 if label(name) in TABLE_5 else 1)


def known_optimum(each: Comparison) -> str:
    return optimum(each.reference) if each.reference.status == "optimal" else f"{planted(each.instance)}, planted"


def fitting(published: str) -> str:
    return published + FITTING * (published in LARGEST)


def stand_ins(experiments: Experiments, among: Container[str] = TABLES_1_AND_2) -> list[str]:
    labels = [each for each in experiments.size(QUICK, tuple(TABLES_1_AND_2)) if each in among]
    return [*map(fitting, labels), *(each for each in labels if each in LARGEST)]


def alphas(experiments: Experiments, names: Sequence[str]) -> dict[str, float]:
    """As in section 5.2.2: the best of shorter runs, which have seeds of their own. The quicker breaks a tie."""
    methods = [f"hao:alpha={alpha},max_iterations={TUNING_ITERATIONS}" for alpha in ALPHAS]
    results = experiments.run(names, methods, experiments.size(2, 5), batch=1)

    def merit(summary: Summary) -> tuple[float, float]:
        return fmean(values(summary)), fmean(iterations_to(run, run.value or 0) for run in summary.runs)

    return {name: min(zip(map(merit, each.heuristics), ALPHAS))[1] for name, each in zip(names, results)}


def tabu_with(
    experiments: Experiments, names: Sequence[str], *options: str, runs: int | None = None
) -> tuple[Comparison, ...]:
    """The paper's search, and then the same with each of these options."""
    tuned = alphas(experiments, names)

    def methods(name: str) -> list[str]:
        limit = f"max_iterations={ITERATIONS}"
        changed = (own if own.startswith("max_iterations") else f"{limit},{own}" for own in options)
        return [f"hao:alpha={tuned[name]},{own}" for own in (limit, *changed)]

    return experiments.run(names, methods, runs or runs_of(experiments))


def iterations_to(run: Result, channels: float) -> int:
    """Of all searches until a plan had so few channels."""
    made = 0
    for highest, iterations in run.details.get("successes", ()):
        made += iterations
        if highest <= channels:
            break
    return made


def reached(summary: Summary) -> tuple[str, str]:
    best = [run for run in summary.runs if run.value == summary.best]
    last = [run.details["successes"][-1][1] for run in best if "successes" in run.details]
    return f"{number(summary.best)} ({len(best)})", f"{fmean(last):,.0f}" if last else "-"


def published(figures: Reached) -> tuple[str, str]:
    return f"{figures.channels} ({figures.runs})", f"{figures.iterations:,}"


def channels(summary: Summary) -> Estimate:
    return sample(values(summary), step=1)


def on_each_stand_in(measure: Measure, cases: Mapping[str, Estimate]) -> dict[str, Verdict]:
    alike = {name: case for name, case in cases.items() if name not in LARGEST}
    harder = {name: case for name, case in cases.items() if name == label(name)}
    return {
        "300-cell stand-ins fitted to the paper's tabu search": on_average(measure, alike),
        "the plain ones": on_average(measure, harder),
    }
