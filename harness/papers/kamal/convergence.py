"""Figure 4: the mean reward by iterations."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from freqbench.harness.engine.results import Result
from freqbench.harness.engine.summaries import values
from freqbench.harness.papers.estimates import Estimate, average, sample
from freqbench.harness.papers.experiments import Experiments, limit_series
from freqbench.harness.papers.sections import Figure, Panel, Section, mean_series, with_spread
from freqbench.harness.papers.verdicts import Measure, PaperClaim, claim, in_every, on_average

from .readings import CAPS, MOST_ITERATIONS, OURS, STARTS, KamalReading, best_reward, capped_network, dsa_tabu

SETTLED = {0: 200, 2.76: 240, 3.46: 320}  # by sigma: the iterations after which their mean reward is stable
ITERATIONS = (1, 10, 25, 50, 100, 200, 240, 320, MOST_ITERATIONS)
EARLY_ITERATIONS = 100
STABLE_GAINS = (0.01, 0.05)  # the paper reads stability off a plot, and sets no limit

RewardCurves = dict[tuple[str, float], np.ndarray]  # by start and sigma: [iterations, run]


def runs_of(experiments: Experiments) -> int:
    return experiments.runs(quick=30, full=250)


def convergence(experiments: Experiments) -> Iterator[Section]:
    """Run the search for each number of iterations. A shorter run of a seed is the beginning of a longer one."""
    problems = [capped_network(sigma, CAPS[0]) for sigma in SETTLED]
    references = dict(zip(SETTLED, map(experiments.reference, problems)))
    curves: RewardCurves = {}
    for start in STARTS:
        methods = [dsa_tabu(start, iterations) for iterations in ITERATIONS]
        comparisons = experiments.run(problems, methods, runs_of(experiments))
        for sigma, comparison in zip(SETTLED, comparisons):
            rewards = [values(summary) for summary in comparison.heuristics]
            curves[start, sigma] = np.array(rewards)
    headings = [f"Sigma {sigma:g}, {start}" for start, sigma in curves]
    yield Section(
        f"Figure 4: mean reward ± SD by iterations, at {CAPS[0]} dB",
        ("Iterations", *headings),
        _rows(curves, references),
        [_is_stable(curves), _even_traffic_settles_sooner(curves)],
        figures=[_figure(curves, references)],
    )


def _rows(curves: RewardCurves, references: dict[float, Result]) -> list[tuple[str, ...]]:
    rows = []
    for place, iterations in enumerate(ITERATIONS):
        rewards = [with_spread(curve[place].tolist()) for curve in curves.values()]
        rows.append((str(iterations), *rewards))
    optima = [best_reward(references[sigma]) for _, sigma in curves]
    rows.append(("optimum", *optima))
    published = [str(SETTLED[sigma]) for _, sigma in curves]
    rows.append(("paper: stable at", *published))
    return rows


def _gain_after(curve: np.ndarray, iterations: int) -> Estimate:
    """What the runs still gain after so many iterations, as a share of their last reward."""
    earlier = curve[ITERATIONS.index(iterations)]
    last = curve[-1]
    # A run that we have not made may still leap from the worst reward then to the best.
    largest_leap = last.max() - earlier.min()
    return sample(last - earlier, step=largest_leap) / last.mean()


def _is_stable(curves: RewardCurves) -> PaperClaim:
    judgements = {}
    for start, most_gain in product(STARTS, STABLE_GAINS):
        gains = {}
        for sigma, iterations in SETTLED.items():
            curve = curves[start, sigma]
            gains[f"sigma {sigma:g}"] = _gain_after(curve, iterations)
        measure = Measure("a later gain of", most_gain, "{:.2%}".format, below=True)
        reading = KamalReading(CAPS[0], start)
        judgements[f"{reading.name}, a later gain under {most_gain:.0%}"] = in_every(measure, gains)
    return claim("the mean reward is stable after 200, 240 and 320 iterations", judgements, f"our limit, {OURS}")


def _even_traffic_settles_sooner(curves: RewardCurves) -> PaperClaim:
    measure = Measure(f"a larger gain after {EARLY_ITERATIONS} iterations, by", form="{:.2%}".format)
    judgements = {}
    for start in STARTS:
        gains = {sigma: _gain_after(curves[start, sigma], EARLY_ITERATIONS) for sigma in SETTLED}
        even_gain = gains.pop(0)
        uneven_gain = average(gains.values())
        name = KamalReading(CAPS[0], start).name
        judgements[name] = on_average(measure, {name: uneven_gain - even_gain})
    return claim("even traffic settles sooner than uneven", judgements, OURS)


def _figure(curves: RewardCurves, references: dict[float, Result]) -> Figure:
    panels = []
    for sigma, settled_at in SETTLED.items():
        series = []
        for start, name in STARTS.items():
            series.append(mean_series(name, curves[start, sigma].tolist()))
        series.append(limit_series([references[sigma]] * len(ITERATIONS)))
        title = f"sigma {sigma:g}; stable at {settled_at} in the paper"
        panels.append(Panel(title, "iterations", "reward", ITERATIONS, series, log_x=True))
    return Figure("figure-4", "Our Figure 4: the mean reward, with one standard deviation.", panels)
