"""Tables 1 and 2, and Figures 7 and 8: the size of the tabu list, TLS, and the length of a mutation, TSML."""

from collections.abc import Iterator, Mapping, Sequence

from freqbench.harness.engine.summaries import Comparison, Summary, values
from freqbench.harness.papers.estimates import average, sample
from freqbench.harness.papers.experiments import Experiments, limit
from freqbench.harness.papers.sections import Figure, Panel, Section, means
from freqbench.harness.papers.verdicts import Claim, Measure, Verdict, claim, on_average

from .published_values import BY_LENGTH, BY_LIST_SIZE, Cost
from .runs import (
    LENGTH,
    LOWER_COST,
    STEP,
    cost_of,
    generations_of,
    gts,
    invalid_runs,
    least_cost,
    ours,
    relative_costs,
    runs_of,
    shown,
    whole_cost,
)

NETWORKS = ("B_63_1", "B_63_2")
TABLE_2_LIST_SIZE, LONG = 200, 200
PREMATURE = 1000  # the generation at which their long mutations have converged
GRID_SIZES, GRID_LENGTHS = (200, 500, 2000), (30, 100, 200, 500)

Published = Mapping[int, Sequence[tuple[int, int]]]


def _costs(result: Comparison) -> list[str]:
    texts = shown([cost_of(summary) for summary in result.heuristics])
    return [text + invalid_runs(summary) for text, summary in zip(texts, result.heuristics)]


def _rows(results: Sequence[Comparison], published: Published) -> list[tuple[str, ...]]:
    columns = []
    for place, each in enumerate(results):
        columns.append([*_costs(each), whole_cost(each.reference.value), least_cost(each.reference)])
        columns.append([*shown([Cost(*row[place]) for row in published.values()]), "", ""])
    return list(zip([*map(str, published), "our best plan", "optimum"], *columns))


def _better(results: Sequence[Comparison], keys: Published, good: Sequence[int], poor: Sequence[int]) -> Verdict:
    cases = {}
    for each in results:
        costs = dict(zip(keys, relative_costs(each.heuristics)))
        cases[each.instance] = average(costs[key] for key in poor) - average(costs[key] for key in good)
    return on_average(LOWER_COST, cases)


def list_size(experiments: Experiments) -> Iterator[Section]:
    methods = [gts(generations_of(experiments), size) for size in BY_LIST_SIZE]
    results, moderate = experiments.run(NETWORKS, methods, runs_of(experiments)), (100, 200, 500)
    claims = [
        claim(
            f"a list of 100 to 500 does better than one of {poor[0]} or {poor[1]}",
            _better(results, BY_LIST_SIZE, moderate, poor),
            ours(experiments),
        )
        for poor in ((20, 50), (1000, 2000))
    ]
    headings = ("TLS", "B_63_1", "Paper", "B_63_2", "Paper")
    yield Section("Table 1: the size of the tabu list, TLS", headings, _rows(results, BY_LIST_SIZE), claims)


def length(experiments: Experiments) -> Iterator[Section]:
    generations = generations_of(experiments)
    budgets = {
        "equal generations, as in the paper": dict.fromkeys(BY_LENGTH, generations),
        "equal moves": {moves: generations * LENGTH // moves for moves in BY_LENGTH},
    }
    results = {
        name: experiments.run(NETWORKS, [gts(own[n], TABLE_2_LIST_SIZE, n) for n in BY_LENGTH], runs_of(experiments))
        for name, own in budgets.items()
    }
    claims = [
        claim(
            f"a mutation of {LENGTH} moves does better than one of {poor[0]} or {poor[1]}",
            {name: _better(own, BY_LENGTH, (LENGTH,), poor) for name, own in results.items()},
            ours(experiments),
        )
        for poor in ((5, 10), (200, 500))
    ]
    as_published, equal_moves = results.values()
    more = zip(*([*_costs(each), "", ""] for each in equal_moves))
    rows = [(*row, *own) for row, own in zip(_rows(as_published, BY_LENGTH), more)]
    headings = ("TSML", "B_63_1", "Paper", "B_63_2", "Paper", *(f"{name}, equal moves" for name in NETWORKS))
    yield Section("Table 2: the length of a mutation, TSML", headings, rows, claims)


def _whole(summary: Summary) -> list[float]:
    """A mean of the valid runs alone would flatter."""
    return values(summary) if len(values(summary)) == len(summary.runs) else []


def profiles(experiments: Experiments) -> Iterator[Section]:
    """A shorter run of a seed is the beginning of a longer one."""
    generations = generations_of(experiments)
    counts = [count for count in (n * 10**power for power in range(6) for n in (1, 3)) if count <= generations]
    methods = [gts(count, TABLE_2_LIST_SIZE, moves) for moves in BY_LENGTH for count in counts]
    (result,) = experiments.run(NETWORKS[:1], methods, experiments.runs(5, 10))
    summaries = iter(result.heuristics)
    curves = {moves: [_whole(next(summaries)) for _ in counts] for moves in BY_LENGTH}
    at = {n: dict(zip(counts, own)) for n, own in curves.items()}

    def leads(text: str, count: int, one: int, two: int) -> Claim:
        lead = sample((1 - a / b for a, b in zip(at[one][count], at[two][count])), STEP)
        return claim(text, on_average(LOWER_COST, {result.instance: lead}), ours(experiments))

    claims = [leads(f"TSML {LONG} is faster at first, read as ahead of {LENGTH} at generation 30", 30, LONG, LENGTH)]
    if generations > PREMATURE:
        claims.append(leads(f"it converges too soon, and TSML {LENGTH} ends better", generations, LENGTH, LONG))
    series = [*(means(f"TSML {moves}", own) for moves, own in curves.items()), limit([result.reference] * len(counts))]
    panel = Panel(result.instance, "generations", "F1 + F2 + F3", counts, series, log_x=True)
    caption = "Our Figure 7: the mean cost and one standard deviation, from where every run has a valid plan."
    yield Section(
        "Figure 7: the cost by generations",
        ("Generations", *(f"TSML {moves}" for moves in BY_LENGTH)),
        [(f"{n:,}", *map(whole_cost, own)) for n, *own in zip(counts, *(s.y for s in series[:-1]))],
        claims,
        f"The optimum is {least_cost(result.reference)}.",
        [Figure("figure-7", caption, [panel])],
    )


def proportion(experiments: Experiments) -> Iterator[Section]:
    pairs = [(size, moves) for size in GRID_SIZES for moves in GRID_LENGTHS]
    methods = [gts(generations_of(experiments), size, moves) for size, moves in pairs]
    (result,) = experiments.run(NETWORKS[:1], methods, runs_of(experiments))
    summaries, costs = dict(zip(pairs, result.heuristics)), dict(zip(pairs, relative_costs(result.heuristics)))
    short, long = GRID_LENGTHS[:2], GRID_LENGTHS[2:]
    gain = {s: average(costs[s, n] for n in short) - average(costs[s, n] for n in long) for s in GRID_SIZES}
    more = Measure(
        f"long mutations gain more at TLS {GRID_SIZES[-1]} than at {GRID_SIZES[0]}, by", form="{:.1%}".format
    )
    verdict = on_average(more, {result.instance: gain[GRID_SIZES[-1]] - gain[GRID_SIZES[0]]})
    texts = iter(_costs(result))
    series = [means(f"TLS {size}", (_whole(summaries[size, moves]) for moves in GRID_LENGTHS)) for size in GRID_SIZES]
    series.append(limit([result.reference] * len(GRID_LENGTHS)))
    panel = Panel(result.instance, "length of a mutation, TSML", "F1 + F2 + F3", GRID_LENGTHS, series, log_x=True)
    yield Section(
        "Figure 8: both parameters together",
        ("TLS", *(f"TSML {moves}" for moves in GRID_LENGTHS)),
        [(str(size), *(next(texts) for _ in GRID_LENGTHS)) for size in GRID_SIZES],
        [claim("a longer list calls for a longer mutation", verdict, ours(experiments))],
        "The paper finds TSML 100 best at TLS 500, and 200 or 500 at TLS 2000.",
        [Figure("figure-8", "Our Figure 8: the mean cost, and one standard deviation.", [panel])],
    )
