"""`auto` in 30 s, beside each of its components alone in 10 s: what does the default lose to its best part?

    python benchmarks/regret.py [--half tuning|held-out] [--store FILE] [NAME ...]

The components are `best`, each exact method that takes the instance, and each slower bound. A bound starts from the
plan of `best`. They are not run where `auto` proves the optimum, since none could then do better.
`--store` keeps their figures, so that a later call runs only `auto`.
"""

import argparse
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from common import WORKERS, heading, public, row
from restated import gset, pci_residues, rsi

from freqbench.harness import Result, solve
from freqbench.harness.engine.attempt import run_method
from freqbench.harness.engine.limits import Limits
from freqbench.harness.engine.registry import Choice, load
from freqbench.instances import Problem, read
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Method, Run
from freqbench.models.bounds.registry import EVERY_BOUND, QUICK, SITES, BoundMethod, prove_bounds

AUTO_SECONDS = 30
COMPONENT_SECONDS = 10
TOLERANCE = 0.02
EXACT_METHODS = ("channelwise", "sat", "cpsat", "highs", "toulbar2")

Instances = dict[str, Callable[[], Problem]]

# The scheduler's weights were set with these.
TUNING: Instances = {
    "P8": lambda: read("P8"),
    "GEOM60b": lambda: public("geom/GEOM60b.col"),
    "GEOM80a, demand 1": lambda: public("geom/GEOM80a.col", demand=1),
    "DSJC125.9": lambda: public("colouring-exact/DSJC125.9.col.gz"),
    "DSJC125.5": lambda: public("dimacs/DSJC125.5.col"),
    "scen04": lambda: public("celar/scen04", objective="order"),
    "scen01": lambda: public("celar/scen01", objective="order"),
    "graph11": lambda: public("harder/graph11", objective="interference"),
    "scen09": lambda: public("celar/scen09", objective="interference"),
    "CELAR6-SUB1": lambda: public("celar/CELAR6-SUB1", objective="interference"),
    "K": lambda: public("cost259/K.scen"),
    "siemens1-15": lambda: public("cuts/siemens1-15.json"),
    "45-17, 7 channels": lambda: public("fixed-spectrum/45-17.ctr.txt", channels=7),
    "G1, 3 channels": lambda: gset("G1", 3),
    "PCI, 77 cells": lambda: pci_residues(77),
    "short_n0062": lambda: rsi("short_n0062"),
    "RGG_50_2": lambda: read("RGG_50_2"),
    "queen8_8, 7 channels": lambda: public("dimacs/queen8_8.col", objective="violations", channels=7),
    "tzifa, 7x7": lambda: read("tzifa:size=7"),
    "hex19-15-5-1": lambda: read("hex19-15-5-1"),
}
# These were chosen afterwards.
HELD_OUT: Instances = {
    "kunz": lambda: public("kunz/kunz.col"),
    "GEOM100a": lambda: public("geom/GEOM100a.col"),
    "GEOM110a, demand 1": lambda: public("harder/GEOM110a.col", demand=1),
    "8.75.25.3": lambda: read("8.75.25.3"),
    "DSJC250.5": lambda: public("dimacs/DSJC250.5.col"),
    "scen05": lambda: public("celar/scen05", objective="span"),
    "TUD200.3": lambda: public("tud/TUD200.3", objective="order"),
    "graph06": lambda: public("celar/graph06", objective="interference"),
    "scen07": lambda: public("celar/scen07", objective="interference"),
    "Swisscom": lambda: public("cost259/Swisscom.scen"),
    "siemens1-12": lambda: public("cuts/siemens1-12.json"),
    "GSM-93, 9 channels": lambda: public("fixed-spectrum/GSM-93.ctr.txt", channels=9),
    "G43, 4 channels": lambda: gset("G43", 4),
    "PCI, 340 cells": lambda: pci_residues(340),
    "long_n0284": lambda: rsi("long_n0284"),
    "B_63_2": lambda: read("B_63_2"),
    "GEOM40b, 50 channels": lambda: public("geom/GEOM40b.col", objective="violations", channels=50),
    "tzifa, 7x7, highway": lambda: read("tzifa:size=7,scenario=highway,step=2"),
    "retune, 7x7, highway": lambda: read("retune:size=7,scenario=highway,step=3"),
    "kamal, 37 cells": lambda: read("kamal:rings=3,centre=9"),
}
HALVES = {"tuning": TUNING, "held-out": HELD_OUT}


class Reached(NamedTuple):
    """What one component has reached alone."""

    component: str
    value: float | None
    bound: float | None
    is_proved: bool


def reached(component: str, result: Result) -> Reached:
    return Reached(component, result.value, result.bound, result.status in ("optimal", "infeasible"))


def bound_alone(problem: Problem, bound: BoundMethod, plan: Any) -> Result:
    def prove(run: Run, _: object) -> None:
        prove_bounds(run, QUICK)
        bound.prove(run)

    choice = Choice(bound.name, Method(bound.name, "", bound.support, prove, exact=True), None)
    return run_method(choice, Findings(problem), Limits(COMPONENT_SECONDS, None, 0, WORKERS), plan)


def components_alone(problem: Problem, known: list[Reached]) -> Iterator[Reached]:
    """The figures of each component. `known` has those that are stored."""
    stored = {each.component: each for each in known}
    bounds = [each for each in EVERY_BOUND if each not in [*SITES, *QUICK] and each.applies_to(problem)]
    methods = [name for name in ("best", *EXACT_METHODS) if not load(name).refusal(problem)]
    needs_a_plan = any(each.name not in stored for each in bounds)
    plan = None
    for name in methods:
        if name not in stored or (name == "best" and needs_a_plan):
            result = solve(problem, name, time_limit=COMPONENT_SECONDS, workers=WORKERS)
            plan = result.plan if name == "best" else plan
            stored[name] = reached(name, result)
        yield stored[name]
    for each in bounds:
        yield stored.get(each.name) or reached(each.name, bound_alone(problem, each, plan))


def compared(ours: float | None, figures: dict[str, float], sign: int) -> tuple[str, bool]:
    """The best figure with its component, and whether ours is within the tolerance. A `sign` of 1 seeks the least."""
    if not figures:
        return "-", True
    name = min(figures, key=lambda name: sign * figures[name])
    best = figures[name]
    is_within = ours is not None and sign * (ours - best) <= TOLERANCE * abs(best)
    return f"{best:.6g} ({name})", is_within


def measure(name: str, problem: Problem, store: dict[str, Any]) -> bool:
    """Print the instance's row. Returns whether `auto` is as good as its best part."""
    result = solve(problem, time_limit=AUTO_SECONDS, workers=WORKERS)
    ours = reached("auto", result)
    if ours.is_proved:
        row([name, problem.objective, f"{result.value:.6g}", "", f"proved in {result.seconds:.1f} s", "", "yes"])
        return True
    parts = list(components_alone(problem, [Reached(*each) for each in store.get(name, ())]))
    store[name] = parts
    sign = 1 if result.sense == "min" else -1
    values = {each.component: each.value for each in parts if each.value is not None}
    bounds = {each.component: each.bound for each in parts if each.bound is not None}
    best_value, value_is_within = compared(ours.value, values, sign)
    best_bound, bound_is_within = compared(ours.bound, bounds, -sign)
    is_as_good = value_is_within and bound_is_within and not any(each.is_proved for each in parts)
    our_value, our_bound = ("-" if figure is None else f"{figure:.6g}" for figure in (ours.value, ours.bound))
    row([name, problem.objective, our_value, best_value, our_bound, best_bound, "yes" if is_as_good else "NO"])
    return is_as_good


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--half", choices=HALVES)
    parser.add_argument("--store", type=Path)
    options = parser.parse_args()
    store = json.loads(options.store.read_text()) if options.store and options.store.exists() else {}
    for half in [options.half] if options.half else HALVES:
        heading(half, "objective", "plan", "best part", "bound", "best part", "as good")
        verdicts = []
        for name, make in HALVES[half].items():
            if not options.names or name in options.names:
                verdicts.append(measure(name, make(), store))
            if options.store:
                options.store.write_text(json.dumps(store))
        print(f"\n{half}: as good as its best part on {sum(verdicts)} of {len(verdicts)}")


if __name__ == "__main__":
    main()
