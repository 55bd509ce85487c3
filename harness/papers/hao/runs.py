"""The stand-ins, the tuning of alpha, and the paper's way to sum up some runs."""

from collections.abc import Container, Mapping, Sequence
from statistics import fmean

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Comparison, Summary, values
from freqbench.harness.papers.estimates import Estimate, sample
from freqbench.harness.papers.experiments import Experiments, optimum
from freqbench.harness.papers.verdicts import Judgement, Measure, on_average
from freqbench.instances.display import number

from .published_values import TABLE_5, TABLES_1_AND_2, Reached

QUICK = ("8.150.20", "8.150.30", "8.75.25.1", "8.75.25.3", "8.150.25.6", "15.300.25.6")
# On their plain stand-ins tabu search needs 43 channels. With this option it reaches the paper's 35.
LARGEST = ("15.300.25.6", "15.300.25.9")
FITTING = ":wide=0.02"
ALPHAS = (0.1, 0.2, 0.3, 0.4, 0.5)
TUNING_ITERATIONS = 50_000
ITERATIONS = 100_000
COLUMNS = ("Iterations", "Paper", "Iterations")  # the headings of all but the first of `reached_beside`
STAND_INS = "our stand-ins"
FEWER_CHANNELS = Measure("fewer channels:", form="{:.2f}".format)
TIMES_AS_MANY = Measure(
    "iterations fewer, in the geometric mean, by a factor of",
    form=lambda doublings: f"{2**doublings:.3g}",
)


def runs_of(experiments: Experiments) -> int:
    return experiments.runs(quick=5, full=10)


def label_of(name: str) -> str:
    """The paper's label of the instance that a stand-in is for."""
    return name.removesuffix(FITTING)


def fitted_stand_in(label: str) -> str:
    """The name of the stand-in on which tabu search does as in the paper."""
    return label + FITTING if label in LARGEST else label


def planted_optimum(name: str) -> int:
    """The optimum of a stand-in, which is also the paper's optimum or bound."""
    first_number = int(name.partition(".")[0])
    has_demand_2 = label_of(name) in TABLE_5
    return 2 * first_number if has_demand_2 else first_number


def known_optimum(comparison: Comparison) -> str:
    """The optimum as text: the proved one, or else the planted one."""
    if comparison.reference.status == "optimal":
        return optimum(comparison.reference)
    return f"{planted_optimum(comparison.instance)}, planted"


def stand_ins(experiments: Experiments, among: Container[str] = TABLES_1_AND_2) -> list[str]:
    """The names of the fitted stand-ins, and then of the plain ones where they differ."""
    all_labels = experiments.size(QUICK, tuple(TABLES_1_AND_2))
    labels = [label for label in all_labels if label in among]
    fitted = [fitted_stand_in(label) for label in labels]
    plain = [label for label in labels if label in LARGEST]
    return fitted + plain


def tuned_alphas(experiments: Experiments, names: Sequence[str]) -> dict[str, float]:
    """The alpha of each stand-in, tuned as in section 5.2.2.

    It is the best in shorter runs, which have seeds of their own. The quicker breaks a tie.
    """
    methods = [f"hao:alpha={alpha},max_iterations={TUNING_ITERATIONS}" for alpha in ALPHAS]
    runs = experiments.size(quick=2, full=5)
    comparisons = experiments.run(names, methods, runs, batch=1)
    alphas = {}
    for name, comparison in zip(names, comparisons):
        scores = map(_channels_and_iterations, comparison.heuristics)
        _, alphas[name] = min(zip(scores, ALPHAS))
    return alphas


def _channels_and_iterations(summary: Summary) -> tuple[float, float]:
    iterations = [iterations_to(run, run.value or 0) for run in summary.runs]
    return fmean(values(summary)), fmean(iterations)


def run_tabu(
    experiments: Experiments,
    names: Sequence[str],
    *options: str,
    runs: int | None = None,
) -> tuple[Comparison, ...]:
    """Run the paper's search, and then the same with each of these options."""
    alphas = tuned_alphas(experiments, names)
    usual_limit = f"max_iterations={ITERATIONS}"
    settings = [usual_limit]
    for option in options:
        if option.startswith("max_iterations"):
            settings.append(option)
        else:
            settings.append(f"{usual_limit},{option}")

    def methods(name: str) -> list[str]:
        return [f"hao:alpha={alphas[name]},{setting}" for setting in settings]

    return experiments.run(names, methods, runs or runs_of(experiments))


def iterations_to(run: Result, channels: float) -> int:
    """The iterations of all of a run's searches, until a plan had so few channels."""
    total = 0
    for highest_channel, iterations in run.details.get("successes", ()):
        total += iterations
        if highest_channel <= channels:
            break
    return total


def _best_runs(summary: Summary) -> list[Result]:
    return [run for run in summary.runs if run.value == summary.best]


def fewest_channels(summary: Summary) -> str:
    """The fewest channels, and in brackets the number of runs that reached them."""
    return f"{number(summary.best)} ({len(_best_runs(summary))})"


def reached_beside(summary: Summary, published: Reached) -> tuple[str, str, str, str]:
    """Our fewest channels and the mean iterations of the last search that reached them, and then the paper's."""
    last_iterations = []
    for run in _best_runs(summary):
        if "successes" in run.details:
            _, iterations = run.details["successes"][-1]
            last_iterations.append(iterations)
    return (
        fewest_channels(summary),
        f"{fmean(last_iterations):,.0f}" if last_iterations else "-",
        f"{published.channels} ({published.runs})",
        f"{published.iterations:,}",
    )


def mean_channels(summary: Summary) -> Estimate:
    return sample(values(summary), step=1)


def on_each_stand_in(measure: Measure, cases: Mapping[str, Estimate]) -> dict[str, Judgement]:
    """Judge the cases under two readings: with the fitted stand-ins of the largest networks, and with the plain."""
    fitted = {name: case for name, case in cases.items() if name not in LARGEST}
    plain = {name: case for name, case in cases.items() if name == label_of(name)}
    return {
        "300-cell stand-ins fitted to the paper's tabu search": on_average(measure, fitted),
        "the plain ones": on_average(measure, plain),
    }
