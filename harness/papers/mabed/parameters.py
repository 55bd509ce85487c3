"""Tables 1 and 2, and Figures 7 and 8: the size of the tabu list, TLS, and the length of a mutation, TSML."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product

from freqbench.harness.engine.summaries import Comparison, Summary, values
from freqbench.harness.papers.estimates import Estimate, average, sample
from freqbench.harness.papers.experiments import Experiments, limit_series
from freqbench.harness.papers.sections import Figure, Panel, Section, mean_series
from freqbench.harness.papers.verdicts import Judgement, Measure, PaperClaim, claim, on_average

from .published_values import BY_LENGTH, BY_LIST_SIZE, Cost
from .runs import (
    COST_STEP,
    LOWER_COST,
    MUTATION_LENGTH,
    cost_of,
    cost_texts,
    generations_of,
    gts,
    invalid_runs,
    least_cost,
    our_choices,
    relative_costs,
    runs_of,
    whole_cost,
)

NETWORKS = ("B_63_1", "B_63_2")
TABLE_2_LIST_SIZE = 200

# Figure 7.
LONG_MUTATION = 200
EARLY_GENERATION = 30
CONVERGED_GENERATION = 1000  # the generation at which their long mutations have converged
PROFILE_GENERATIONS = (1, 3, 10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000)

# Figure 8.
GRID_SIZES = (200, 500, 2000)
GRID_SHORT_LENGTHS = (30, 100)
GRID_LONG_LENGTHS = (200, 500)
GRID_LENGTHS = GRID_SHORT_LENGTHS + GRID_LONG_LENGTHS

PublishedCosts = Mapping[int, Sequence[tuple[int, int]]]  # by a parameter's value, and then by network


def _our_cost_texts(comparison: Comparison) -> list[str]:
    summaries = comparison.heuristics
    texts = cost_texts([cost_of(summary) for summary in summaries])
    return [text + invalid_runs(summary) for text, summary in zip(texts, summaries)]


def _columns(comparisons: Sequence[Comparison], published: PublishedCosts) -> list[list[str]]:
    """The parameter's values, and then for each network our costs and the paper's."""
    columns = [[*map(str, published), "our best plan", "optimum"]]
    for place, comparison in enumerate(comparisons):
        reference = comparison.reference
        ours = _our_cost_texts(comparison)
        columns.append([*ours, whole_cost(reference.value), least_cost(reference)])
        published_costs = [Cost(*row[place]) for row in published.values()]
        columns.append([*cost_texts(published_costs), "", ""])
    return columns


def _does_better(
    comparisons: Sequence[Comparison],
    settings: Collection[int],
    good: Sequence[int],
    poor: Sequence[int],
) -> Judgement:
    """Judge whether the `good` values of a parameter cost less than the `poor`. `settings` has each method's value."""
    leads = {}
    for comparison in comparisons:
        costs = dict(zip(settings, relative_costs(comparison.heuristics)))
        poor_cost = average(costs[setting] for setting in poor)
        good_cost = average(costs[setting] for setting in good)
        leads[comparison.instance] = poor_cost - good_cost
    return on_average(LOWER_COST, leads)


def list_size(experiments: Experiments) -> Iterator[Section]:
    generations = generations_of(experiments)
    methods = [gts(generations, size) for size in BY_LIST_SIZE]
    comparisons = experiments.run(NETWORKS, methods, runs_of(experiments))
    claims = []
    for poor in ((20, 50), (1000, 2000)):
        text = f"a list of 100 to 500 does better than one of {poor[0]} or {poor[1]}"
        judgement = _does_better(comparisons, BY_LIST_SIZE, good=(100, 200, 500), poor=poor)
        claims.append(claim(text, judgement, our_choices(experiments)))
    columns = _columns(comparisons, BY_LIST_SIZE)
    yield Section(
        "Table 1: the size of the tabu list, TLS",
        ("TLS", "B_63_1", "Paper", "B_63_2", "Paper"),
        list(zip(*columns)),
        claims,
    )


def mutation_length(experiments: Experiments) -> Iterator[Section]:
    generations = generations_of(experiments)
    moves = generations * MUTATION_LENGTH
    with_equal_generations = [gts(generations, TABLE_2_LIST_SIZE, length) for length in BY_LENGTH]
    with_equal_moves = [gts(moves // length, TABLE_2_LIST_SIZE, length) for length in BY_LENGTH]
    as_published = experiments.run(NETWORKS, with_equal_generations, runs_of(experiments))
    at_equal_moves = experiments.run(NETWORKS, with_equal_moves, runs_of(experiments))
    good = (MUTATION_LENGTH,)
    claims = []
    for poor in ((5, 10), (200, 500)):
        text = f"a mutation of {MUTATION_LENGTH} moves does better than one of {poor[0]} or {poor[1]}"
        judgements = {
            "equal generations, as in the paper": _does_better(as_published, BY_LENGTH, good, poor),
            "equal moves": _does_better(at_equal_moves, BY_LENGTH, good, poor),
        }
        claims.append(claim(text, judgements, our_choices(experiments)))
    columns = _columns(as_published, BY_LENGTH)
    for comparison in at_equal_moves:
        columns.append([*_our_cost_texts(comparison), "", ""])
    yield Section(
        "Table 2: the length of a mutation, TSML",
        ("TSML", "B_63_1", "Paper", "B_63_2", "Paper", "B_63_1, equal moves", "B_63_2, equal moves"),
        list(zip(*columns)),
        claims,
    )


def _costs_if_all_valid(summary: Summary) -> list[float]:
    """The costs of the runs, or none if one has no valid plan. A mean of the valid runs alone would flatter."""
    costs = values(summary)
    return costs if len(costs) == len(summary.runs) else []


def profiles(experiments: Experiments) -> Iterator[Section]:
    """Run GTS for each number of generations. A shorter run of a seed is the beginning of a longer one."""
    last = generations_of(experiments)
    generations = [count for count in PROFILE_GENERATIONS if count <= last]
    settings = list(product(BY_LENGTH, generations))
    methods = [gts(count, TABLE_2_LIST_SIZE, length) for length, count in settings]
    (comparison,) = experiments.run(NETWORKS[:1], methods, experiments.runs(quick=5, full=10))
    costs = dict(zip(settings, map(_costs_if_all_valid, comparison.heuristics)))

    def is_ahead(text: str, generation: int, better: int, worse: int) -> PaperClaim:
        pairs = zip(costs[better, generation], costs[worse, generation])
        savings = [1 - lower / higher for lower, higher in pairs]
        judgement = on_average(LOWER_COST, {comparison.instance: sample(savings, COST_STEP)})
        return claim(text, judgement, our_choices(experiments))

    meaning = f"ahead of {MUTATION_LENGTH} at generation {EARLY_GENERATION}"
    text = f"TSML {LONG_MUTATION} is faster at first, read as {meaning}"
    claims = [is_ahead(text, EARLY_GENERATION, better=LONG_MUTATION, worse=MUTATION_LENGTH)]
    if last > CONVERGED_GENERATION:
        text = f"it converges too soon, and TSML {MUTATION_LENGTH} ends better"
        claims.append(is_ahead(text, last, better=MUTATION_LENGTH, worse=LONG_MUTATION))

    curves = []
    for length in BY_LENGTH:
        samples = [costs[length, count] for count in generations]
        curves.append(mean_series(f"TSML {length}", samples))
    rows = []
    for place, count in enumerate(generations):
        means = [whole_cost(curve.y[place]) for curve in curves]
        rows.append((f"{count:,}", *means))
    limit = limit_series([comparison.reference] * len(generations))
    panel = Panel(comparison.instance, "generations", "F1 + F2 + F3", generations, [*curves, limit], log_x=True)
    caption = "Our Figure 7: the mean cost and one standard deviation, from where every run has a valid plan."
    yield Section(
        "Figure 7: the cost by generations",
        ("Generations", *(curve.name for curve in curves)),
        rows,
        claims,
        f"The optimum is {least_cost(comparison.reference)}.",
        [Figure("figure-7", caption, [panel])],
    )


def proportion(experiments: Experiments) -> Iterator[Section]:
    generations = generations_of(experiments)
    settings = list(product(GRID_SIZES, GRID_LENGTHS))
    methods = [gts(generations, size, length) for size, length in settings]
    (comparison,) = experiments.run(NETWORKS[:1], methods, runs_of(experiments))
    summaries = dict(zip(settings, comparison.heuristics))
    texts = dict(zip(settings, _our_cost_texts(comparison)))
    costs = dict(zip(settings, relative_costs(comparison.heuristics)))

    def gain_of_long_mutations(size: int) -> Estimate:
        short_cost = average(costs[size, length] for length in GRID_SHORT_LENGTHS)
        long_cost = average(costs[size, length] for length in GRID_LONG_LENGTHS)
        return short_cost - long_cost

    smallest, *_, largest = GRID_SIZES
    measure = Measure(f"long mutations gain more at TLS {largest} than at {smallest}, by", form="{:.1%}".format)
    further_gain = gain_of_long_mutations(largest) - gain_of_long_mutations(smallest)
    judgement = on_average(measure, {comparison.instance: further_gain})

    rows = []
    series = []
    for size in GRID_SIZES:
        row_texts = [texts[size, length] for length in GRID_LENGTHS]
        rows.append((str(size), *row_texts))
        samples = [_costs_if_all_valid(summaries[size, length]) for length in GRID_LENGTHS]
        series.append(mean_series(f"TLS {size}", samples))
    series.append(limit_series([comparison.reference] * len(GRID_LENGTHS)))
    panel = Panel(comparison.instance, "length of a mutation, TSML", "F1 + F2 + F3", GRID_LENGTHS, series, log_x=True)
    yield Section(
        "Figure 8: both parameters together",
        ("TLS", *(f"TSML {length}" for length in GRID_LENGTHS)),
        rows,
        [claim("a longer list calls for a longer mutation", judgement, our_choices(experiments))],
        "The paper finds TSML 100 best at TLS 500, and 200 or 500 at TLS 2000.",
        [Figure("figure-8", "Our Figure 8: the mean cost, and one standard deviation.", [panel])],
    )
