"""Table 4: planning for every period against planning for the second busy hour."""

from collections.abc import Iterator
from statistics import fmean

from freqbench.harness.papers.estimates import sample
from freqbench.harness.papers.experiments import Experiments
from freqbench.harness.papers.sections import Section, with_spread
from freqbench.harness.papers.verdicts import Measure, claim, in_every, question
from freqbench.instances.checking.plans import check
from freqbench.instances.derived.busy_hour import second_busy_hour
from freqbench.instances.formats.sources import read

from .published_values import LOST, THRESHOLDS
from .runs import generations_of, gts, least_cost, ours

CRITERIA = {"F1": "total", "F2": "worst period", "F3": "worst station"}
GAIN = Measure("a gain of", form="{:.1%}".format)


def busy_hour(experiments: Experiments) -> Iterator[Section]:
    networks = experiments.size("B_63_2", "D"), "B_63_1"
    method, rows, verdicts, bounds = f"{gts(generations_of(experiments))},population=8", [], [], []
    for name in networks:
        problem = read(name)
        static = second_busy_hour(problem).replace(name=f"{name}, second busy hour")
        results = experiments.run([static, problem], [method], experiments.runs(10, 10))
        scores = [[check(problem, run.plan).details for run in each.heuristics[0].runs if run.plan] for each in results]
        gains = {}
        for key, what in CRITERIA.items() if all(scores) else ():
            before, after = ([details[key] for details in own] for own in scores)
            gains[key] = (sample(before) - sample(after)) / fmean(before)
            theirs = (f"{1 - dynamic / classical:.1%}" for classical, dynamic in LOST[key])
            figures = with_spread(before, ",.0f"), with_spread(after, ",.0f"), GAIN.shown(gains[key])
            rows.append((f"{name}: {key}, {what}", *figures, *theirs))
        verdicts.append(in_every(GAIN, gains))
        bounds.append(f"{least_cost(results[1].reference)} on {name}")
    migrating = f"{ours(experiments)}; in {networks[0]} the traffic moves across the network"
    yield Section(
        "Table 4: planning for the second busy hour, and for every period; mean ± SD",
        ("Criterion", "Second busy hour", "Every period", "Gain", *(f"Paper, {each} FER" for each in THRESHOLDS)),
        rows,
        [
            claim("planning for every period is better on each criterion", verdicts[0], migrating),
            question(
                f"it is also where traffic rises everywhere at once, on {networks[1]}", verdicts[1], ours(experiments)
            ),
        ],
        "We measure interference. The paper's gains are in lost traffic on D, from its simulator, and compare one plan "
        f"with one other. The optimum of F1 + F2 + F3 is {' and '.join(bounds)}.",
    )
