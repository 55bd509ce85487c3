"""Why a problem has no plan: a small set of cells and rules that cannot hold together. Runs in the child process.

Cells, and then rules, are dropped in ever smaller chunks for as long as the rest is still proved infeasible.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from freqbench.instances.checking.certificates.rules import listed
from freqbench.instances.checking.separations import required_separations
from freqbench.instances.pair_model.cell_rules import must_keep
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.fields import objective_of, usable_channels
from freqbench.instances.problem.parameters import Parameters
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import on_its_own

from .bounds.registry import QUICK, prove_bounds
from .cpsat.entry_points import solve_problem
from .presolve.easy_cells import peel
from .sat.entry_points import solve_problem as solve_by_sat
from .sat.method import SAT
from .size import assignment_obstacle

MOST_RULES_SHOWN = 40

Rule = tuple[Any, ...]  # its kind, its cells, and what else it says


def explain(run: Run) -> str:
    cells, rules = smallest_conflict(run)
    demand = dict(zip(network(run.problem).ids, network(run.problem).demand))
    needs = [f"cell {cell} needs {demand[cell]} channels" for cell in cells if demand[cell] > 1]
    lines = [*needs, *map(_in_words, rules)]
    if len(lines) > MOST_RULES_SHOWN:
        lines[MOST_RULES_SHOWN:] = [f"and {len(lines) - MOST_RULES_SHOWN} more"]
    channels = len(usable_channels(run.problem) or ())
    return "\n".join([f"{listed(cells)} cannot keep these rules on the {channels} channels on offer:", *lines])


def smallest_conflict(run: Run) -> tuple[list[str], list[Rule]]:
    """Given the time, none of its cells and rules can be dropped."""
    problem, rules = run.problem, _hard_rules(run.problem)
    everything = conflict_problem(problem, [cell.id for cell in problem.cells], rules)
    core = [problem.cells[cell].id for cell in peel(everything, usable_channels(problem) or ())[0]]

    def infeasible(cells: list[str], kept: list[Rule]) -> bool:
        part = on_its_own(run, conflict_problem(problem, cells, kept), seconds=run.seconds_left() / 8)
        prove_bounds(part, QUICK)
        if not part.interrupted() and max(network(part.problem).demand) == 1 and not SAT.refusal(part.problem):
            solve_by_sat(part)
        elif not part.interrupted() and assignment_obstacle(part.problem) is None:
            solve_problem(part)
        return part.findings.infeasible

    cells = _shrunk(run, core, lambda some: bool(some) and infeasible(some, rules))
    rules = [rule for rule in rules if set(rule[1]) <= set(cells)]
    return cells, _shrunk(run, rules, lambda some: infeasible(cells, some))


def _shrunk(run: Run, items: list[Any], still_holds: Callable[[list[Any]], bool]) -> list[Any]:
    size = max(1, len(items) // 2)
    while size:
        for end in range(len(items), 0, -size):
            if not run.interrupted() and still_holds(fewer := items[: max(0, end - size)] + items[end:]):
                items = fewer
        size //= 2
    return items


def _fixed(problem: Problem) -> list[tuple[int, tuple[int, ...]]]:
    return [(cell, keeps) for cell, own in enumerate(problem.cells) if (keeps := must_keep(problem, own))]


def _hard_rules(problem: Problem) -> list[Rule]:
    net, offered = network(problem), set(usable_channels(problem) or ())
    rules: list[Rule] = [
        ("blocked", (name,), own & offered) for name, own in zip(net.ids, net.blocked) if own & offered
    ]
    rules[:0] = [("fixed", (net.ids[cell],), own, net.bcch.get(cell)) for cell, own in _fixed(problem)]
    rules += [("equality", (a, b), distance) for a, b, distance in problem.equalities]
    if objective_of(problem).hard_separations:
        rules += [("handover", pair) for pair in problem.handovers]
        for (a, b), (distance, source) in required_separations(problem).items():
            rules += [("separation", (a, b), distance, source)] if distance > (a == b) else []
    return rules


def conflict_problem(problem: Problem, cells: list[str], rules: list[Rule]) -> Problem:
    """These cells under these rules alone. Every valid plan has the value 0."""
    demand = dict(zip(network(problem).ids, network(problem).demand))
    members = {name: Cell(name, demand=demand[name]) for name in cells}
    rows: dict[str, list[Any]] = {"separation": [], "equality": [], "handover": []}
    for kind, who, *rest in (rule for rule in rules if all(name in members for name in rule[1])):
        if kind == "blocked":
            members[who[0]] = replace(members[who[0]], blocked=tuple(rest[0]))
        elif kind == "fixed":
            current = sorted(rest[0], key=lambda f: f != rest[1])
            members[who[0]] = replace(
                members[who[0]], current=tuple(current), fixed=True, no_bcch=rest[1] not in current
            )
        else:
            rows[kind].append((*who, *rest[:1]))
    return Problem(
        members.values(),
        rows["separation"],
        objective="interference",
        channels=usable_channels(problem),
        parameters=Parameters(handover_separation=problem.parameters.handover_separation),
        equalities=rows["equality"],
        handovers=rows["handover"],
    )


def _in_words(rule: Rule) -> str:
    kind, who, *rest = rule
    if kind == "blocked":
        shown = ", ".join(map(str, sorted(rest[0])[:12])) + (", ..." if len(rest[0]) > 12 else "")
        return f"cell {who[0]} may not use channel{'s' * (len(rest[0]) > 1)} {shown}"
    if kind == "fixed":
        return f"cell {who[0]} is fixed on channel{'s' * (len(rest[0]) > 1)} {', '.join(map(str, rest[0]))}"
    if kind == "handover":
        return f"cell {who[0]} hands over to cell {who[1]}"
    if kind == "equality":
        return f"cells {who[0]} and {who[1]} must be exactly {rest[0]} apart"
    subject = f"the channels of cell {who[0]}" if who[0] == who[1] else f"cells {who[0]} and {who[1]}"
    return f"{subject} must be {rest[0]} apart" + ("" if rest[1] == "separation" else f" ({rest[1]})")
