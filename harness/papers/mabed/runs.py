"""The size of the runs, and how their costs are compared."""

from collections.abc import Sequence
from statistics import fmean

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import Summary, values
from freqbench.harness.papers.estimates import Estimate, sample
from freqbench.harness.papers.experiments import Experiments, optimum
from freqbench.harness.papers.sections import deviation
from freqbench.harness.papers.verdicts import Measure

from .published_values import Cost

PUBLISHED_GENERATIONS, LIST_SIZE, LENGTH = 100_000, 500, 30
STEP = 0.01  # of a cost
LOWER_COST = Measure("a cost lower by", form="{:.1%}".format)


def generations_of(experiments: Experiments) -> int:
    return experiments.size(1000, PUBLISHED_GENERATIONS)


def runs_of(experiments: Experiments) -> int:
    return experiments.runs(5, 30)


def ours(experiments: Experiments) -> str:
    share = generations_of(experiments) / PUBLISHED_GENERATIONS
    return "our stand-ins" + f" and runs {share:.0%} as long as the paper's" * (share < 1)


def whole_cost(cost: float | None) -> str:
    return "-" if cost is None else f"{cost:,.0f}"


def least_cost(reference: Result) -> str:
    return optimum(reference, whole_cost, decimals=0)


def gts(generations: int, list_size: int = LIST_SIZE, length: int = LENGTH) -> str:
    return f"gts:generations={generations},tabu_size={list_size},mutation_length={length}"


def cost_of(summary: Summary) -> Cost:
    """Of the runs with a valid plan. `violated` is the number of the others."""
    valid = values(summary)
    return Cost(fmean(valid or [0]), deviation(valid), len(summary.runs) - len(valid))


def invalid_runs(summary: Summary) -> str:
    return f", {count:g} invalid" if (count := cost_of(summary).violated) else ""


def relative_costs(summaries: Sequence[Summary]) -> list[Estimate]:
    """As multiples of the mean of all. A run with no valid plan counts as the worst that has one."""
    every = [value for summary in summaries for value in values(summary)] or [1]
    worst, mean = max(every), fmean(every) or 1
    filled = [[worst if run.value is None else run.value for run in summary.runs] for summary in summaries]
    return [sample((value / mean for value in own), STEP) for own in filled]


def shown(costs: Sequence[Cost]) -> list[str]:
    """Each mean also as a multiple of the least among those that break no hard constraint."""
    least = min((cost.mean for cost in costs if not cost.violated), default=0)
    return [
        f"{cost.mean:,.0f}"
        + (f" ±{cost.deviation / cost.mean:.1%}" if cost.deviation else "")
        + (f" = {cost.mean / least:.2f}" if least else "")
        if cost.mean
        else "no valid plan"
        for cost in costs
    ]
