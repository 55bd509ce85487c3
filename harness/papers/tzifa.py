"""The experiments of Tzifa et al.: carriers saved, changes needed, and blocking during a transition."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from freqbench.harness.solving import solve
from freqbench.harness.text_tables import number
from freqbench.harness.traffic.carriers import fewest_carriers
from freqbench.harness.traffic.reconfiguring import reconfigure
from freqbench.instances.checking.plans import check
from freqbench.instances.formats.loads import under_loads
from freqbench.instances.formats.reading import read
from freqbench.instances.problem import Problem

from .experiments import Claim, Experiments, Section, in_all, optimum

TITLE = (
    'Tzifa et al., "Adaptive Radio Spectrum Allocation through Mid-Term Reconfigurations '
    'for Cellular Communications Systems"'
)

# Carriers with reconfiguration, and planned for the worst case.
PUBLISHED = {"tzifa:scenario=centre": "15 against 17", "tzifa:scenario=highway": "13 against 16", "tzifa:size=7": "-"}
TARGET = 0.02
NEAR = 0.25  # of all changes


def caveat(full: bool) -> str:
    return (
        "The paper's load tables and the figures in its plots are lost. The grids are the paper's, and the loads are "
        f"stand-ins of our own. Acceptable blocking is taken as {TARGET:.0%}."
        + ("" if full else " Quick: the 4x4 grid only.")
    )


def sections(experiments: Experiments) -> Iterator[Section]:
    series = {
        name: [read(f"{name},step={step}") for step in (1, 2, 3)] for name in list(PUBLISHED)[: 2 + experiments.full]
    }
    limits: dict[str, Any] = {"time_limit": 60 if experiments.full else 10, "workers": experiments.workers}
    yield _carriers(series, limits)
    yield _changes(series, limits)
    for name, steps in series.items():
        yield _transition(experiments, name, steps)


def _carriers(series: dict[str, list[Problem]], limits: dict[str, Any]) -> Section:
    rows, saves, misses = [], [], []
    for name, steps in series.items():
        reports = [fewest_carriers(steps[0], steps, target=TARGET, method=m, **limits) for m in ("afa-greedy", "auto")]
        pairs: list[list[Any]] = [[report.reconfigured, report.worst_case] for report in reports]
        greedy, exact = (" against ".join(number(need.carriers) for need in pair) for pair in pairs)
        rows.append(
            (name, greedy, exact + " (not proved)" * (not all(need.proved for need in pairs[1])), PUBLISHED[name])
        )
        saved, peak = pairs[0][0].carriers < pairs[0][1].carriers, reports[0].worst_case_peak or 0
        if saved or peak <= TARGET:
            saves.append(saved)
        else:
            misses.append(f"{name} is not counted: its greedy worst-case plan blocks {peak:.1%} under one real load.")
    headings = ("Scenario", "Greedy AFA", "Optimum", "Paper")
    claim = in_all("reconfiguration saves carriers", saves, "scenarios")
    return Section(
        "Carriers with reconfiguration, against worst-case planning", headings, rows, [claim], " ".join(misses)
    )


def _changes(series: dict[str, list[Problem]], limits: dict[str, Any]) -> Section:
    rows, helps, near = [], [], []
    for before, after in (pair for steps in series.values() for pair in pairwise(steps)):
        settings = {"plan": solve(before, "afa-greedy").plan, "allocate": "afa-greedy", **limits}
        heuristic, exact = (
            reconfigure(after, harmonise=m, **settings).steps[0].harmonisation for m in ("h-trfa", "auto")
        )
        phases, least = [phase["unnecessary"] for phase in heuristic.details["phases"]], exact.details["unnecessary"]
        shown = f"{least}{'' if exact.status == 'optimal' else ' (not proved)'}"
        rows.append((after.name, *map(number, (exact.details["unavoidable"], *phases)), shown))
        helps.append(phases[-1] < phases[0] or phases[0] == least)
        near.append(phases[-1] - least <= NEAR * (exact.value or 0))
    claims = [
        in_all("harmonisation removes unnecessary changes", helps, "transitions"),
        in_all(
            f"the heuristic is not far from the optimum, read as {NEAR:.0%} more changes at most", near, "transitions"
        ),
    ]
    headings = ("Transition to", "Unavoidable", "Unnecessary: at first", "Network-wide", "Cell level", "Optimum")
    return Section("Changes (Figures 7, 8 and 12)", headings, rows, claims)


def _transition(experiments: Experiments, name: str, steps: list[Problem]) -> Section:
    """Loads move linearly. The plan is made again whenever its blocking passes the target.

    As in the paper, there are as many carriers as the greedy AFA needs for the most demanding load vector.
    """
    parts, need = (
        4 if experiments.full else 2,
        fewest_carriers(steps[0], steps, target=TARGET, method="afa-greedy").reconfigured,
    )
    network = steps[0].replace(channels=need and need.carriers)
    loads = [
        {a.id: (a.load or 0) + ((b.load or 0) - (a.load or 0)) * part / parts for a, b in zip(one.cells, two.cells)}
        for place, (one, two) in enumerate(pairwise(steps))
        for part in range(bool(place), parts + 1)
    ]
    results = experiments.run(
        under_loads(network, loads), ["afa-greedy"], 1, exact_time_limit=30 if experiments.full else 10
    )
    first = current = results[0].heuristics[0].runs[0].plan or {}
    rows, kept, fixed, possible = [], [], [], []
    for instant, (problem, each) in enumerate(zip(under_loads(network, loads), results)):
        blocking, new = check(problem, current).value or 0, each.heuristics[0].runs[0]
        if again := blocking > TARGET and (new.value or 0) < blocking:
            current, blocking = new.plan or {}, new.value or 0
        kept.append(blocking)
        fixed.append(check(problem, first).value or 0)
        possible.append(each.reference.value or 0)
        rows.append((str(instant), number(fixed[-1]), number(blocking), "yes" * again, optimum(each.reference)))
    evidence = f"at worst {max(kept):.3g}, against {max(fixed):.3g} if fixed and {max(possible):.3g} at best"
    claim = Claim("reconfiguring keeps the blocking acceptable", max(kept) <= TARGET, evidence)
    headings = ("Instant", "First plan", "With greedy AFA", "Reconfigured", "Optimum")
    return Section(
        f"Blocking during the transition, {name} on {len(network.channels or ())} carriers (Figures 9, 10 and 13)",
        headings,
        rows,
        [claim],
    )
