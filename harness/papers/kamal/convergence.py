"""Figure 4: the mean reward by iterations."""

from collections.abc import Iterator

import numpy as np

from freqbench.harness.engine.summaries import values
from freqbench.harness.papers.estimates import Estimate, average, sample
from freqbench.harness.papers.experiments import Experiments, limit
from freqbench.harness.papers.sections import Figure, Panel, Section, means, with_spread
from freqbench.harness.papers.verdicts import Measure, claim, in_every, on_average

from .readings import CAPS, MOST_ITERATIONS, OURS, STARTS, Setting, best_reward, method, network

SETTLED = {0: 200, 2.76: 240, 3.46: 320}  # by sigma: the iterations after which their mean reward is stable
ITERATIONS = (1, 10, 25, 50, 100, 200, 240, 320, MOST_ITERATIONS)
EARLY = 100
STABLE = (0.01, 0.05)  # the paper reads it off a plot, and sets no limit


def runs_of(experiments: Experiments) -> int:
    return experiments.runs(30, 250)


def convergence(experiments: Experiments) -> Iterator[Section]:
    """A shorter run of a seed is the beginning of a longer one."""
    problems = [network(sigma, CAPS[0]) for sigma in SETTLED]
    references = dict(zip(SETTLED, map(experiments.reference, problems)))
    curves = {}  # by start and sigma: [iterations, run]
    for start in STARTS:
        results = experiments.run(problems, [method(start, count) for count in ITERATIONS], runs_of(experiments))
        curves[start] = {sigma: np.array(list(map(values, each.heuristics))) for sigma, each in zip(SETTLED, results)}

    def later_gain(start: str, sigma: float, count: int) -> Estimate:
        """A run that we have not made may still leap from the worst reward then to the best."""
        then, last = curves[start][sigma][[ITERATIONS.index(count), -1]]
        return sample(last - then, step=last.max() - then.min()) / last.mean()

    slower = Measure(f"a larger gain after {EARLY} iterations, by", form="{:.2%}".format)
    stable, sooner = {}, {}
    for start in STARTS:
        name, even = Setting(CAPS[0], start).name, later_gain(start, 0, EARLY)
        later = {f"sigma {sigma:g}": later_gain(start, sigma, count) for sigma, count in SETTLED.items()}
        for most in STABLE:
            small = Measure("a later gain of", most, "{:.2%}".format, below=True)
            stable[f"{name}, a later gain under {most:.0%}"] = in_every(small, later)
        uneven = average(later_gain(start, sigma, EARLY) for sigma in SETTLED if sigma)
        sooner[name] = on_average(slower, {name: uneven - even})
    columns = [(start, sigma) for start in STARTS for sigma in SETTLED]
    rows = [
        (str(count), *(with_spread(curves[start][sigma][place].tolist()) for start, sigma in columns))
        for place, count in enumerate(ITERATIONS)
    ]
    rows.append(("optimum", *(best_reward(references[sigma]) for _, sigma in columns)))
    rows.append(("paper: stable at", *(str(SETTLED[sigma]) for _, sigma in columns)))
    panels = [
        Panel(
            f"sigma {sigma:g}; stable at {count} in the paper",
            "iterations",
            "reward",
            ITERATIONS,
            [
                *(means(name, curves[start][sigma].tolist()) for start, name in STARTS.items()),
                limit([references[sigma]] * len(ITERATIONS)),
            ],
            log_x=True,
        )
        for sigma, count in SETTLED.items()
    ]
    yield Section(
        f"Figure 4: mean reward ± SD by iterations, at {CAPS[0]} dB",
        ("Iterations", *(f"Sigma {sigma:g}, {start}" for start, sigma in columns)),
        rows,
        [
            claim("the mean reward is stable after 200, 240 and 320 iterations", stable, f"our limit, {OURS}"),
            claim("even traffic settles sooner than uneven", sooner, OURS),
        ],
        figures=[Figure("figure-4", "Our Figure 4: the mean reward, with one standard deviation.", panels)],
    )
