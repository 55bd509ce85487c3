"""The size of the runs, and how their costs are compared."""

from collections.abc import Sequence
from itertools import chain
from statistics import fmean

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Summary, values
from freqbench.harness.papers.estimates import Estimate, sample
from freqbench.harness.papers.experiments import Experiments, optimum
from freqbench.harness.papers.sections import deviation
from freqbench.harness.papers.verdicts import Measure

from .published_values import Cost

PUBLISHED_GENERATIONS = 100_000
LIST_SIZE = 500  # the paper's TLS
MUTATION_LENGTH = 30  # the paper's TSML
COST_STEP = 0.01  # the `step` of a sample of relative costs
LOWER_COST = Measure("a cost lower by", form="{:.1%}".format)


def generations_of(experiments: Experiments) -> int:
    return experiments.size(quick=1000, full=PUBLISHED_GENERATIONS)


def runs_of(experiments: Experiments) -> int:
    return experiments.runs(quick=5, full=30)


def our_choices(experiments: Experiments) -> str:
    """What the verdicts rest on that is not the paper's."""
    share = generations_of(experiments) / PUBLISHED_GENERATIONS
    if share < 1:
        return f"our stand-ins and runs {share:.0%} as long as the paper's"
    return "our stand-ins"


def whole_cost(cost: float | None) -> str:
    return "-" if cost is None else f"{cost:,.0f}"


def least_cost(reference: Result) -> str:
    """The optimum or the bound, as text."""
    return optimum(reference, whole_cost, decimals=0)


def gts(
    generations: int,
    list_size: int = LIST_SIZE,
    mutation_length: int = MUTATION_LENGTH,
) -> str:
    """The genetic tabu search, as a method with its options."""
    return f"gts:generations={generations},tabu_size={list_size},mutation_length={mutation_length}"


def cost_of(summary: Summary) -> Cost:
    """The cost of the runs with a valid plan. `violated` is the number of the others."""
    costs = values(summary)
    return Cost(
        mean=fmean(costs or [0]),
        deviation=deviation(costs),
        violated=len(summary.runs) - len(costs),
    )


def invalid_runs(summary: Summary) -> str:
    """A remark to follow a figure, if some runs have no valid plan."""
    count = cost_of(summary).violated
    return f", {count:g} invalid" if count else ""


def relative_costs(summaries: Sequence[Summary]) -> list[Estimate]:
    """Each method's cost as a multiple of the mean of all. A run with no valid plan counts as the worst with one."""
    valid_costs = list(chain.from_iterable(map(values, summaries))) or [1]
    worst = max(valid_costs)
    mean = fmean(valid_costs) or 1
    estimates = []
    for summary in summaries:
        costs = [worst if run.value is None else run.value for run in summary.runs]
        multiples = [cost / mean for cost in costs]
        estimates.append(sample(multiples, COST_STEP))
    return estimates


def cost_texts(costs: Sequence[Cost]) -> list[str]:
    """Each mean as text, and also as a multiple of the least among those that break no hard constraint."""
    valid_means = [cost.mean for cost in costs if not cost.violated]
    least = min(valid_means, default=0)
    return [_cost_text(cost, least) for cost in costs]


def _cost_text(cost: Cost, least: float) -> str:
    if not cost.mean:
        return "no valid plan"
    text = f"{cost.mean:,.0f}"
    if cost.deviation:
        text += f" ±{cost.deviation / cost.mean:.1%}"
    if least:
        text += f" = {cost.mean / least:.2f}"
    return text
