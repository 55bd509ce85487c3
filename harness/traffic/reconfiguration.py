"""`reconfigure`: Tzifa et al.'s total reconfiguration (TRFA), for one load vector after another."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from freqbench.harness.engine.attempt import run_method
from freqbench.harness.engine.limits import Limits
from freqbench.harness.engine.registry import Choice
from freqbench.harness.engine.results import Interrupted, Result
from freqbench.harness.plugins.lookup import choose
from freqbench.harness.text_tables import Tabular, plain_table
from freqbench.instances.checking.plans import as_plan, check
from freqbench.instances.display import number
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike
from freqbench.instances.formats import plans
from freqbench.instances.formats.loads import Loads, under_loads
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import fixed_channels
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.runtime.findings import Findings

Retunes = dict[str, dict[str, list[int]]]


@dataclass(frozen=True)
class ReconfigurationStep:
    """The new plan for one load vector, and how it was found.

    `allocation` fixes each cell's number of carriers, and `harmonisation` picks which they are. `blocking_before` is
    the old plan's under the new loads, and None if that plan breaks a rule. `retunes` has, by cell, the channels to
    `release` and to `take`, and the `bcch` if that is new.
    """

    allocation: Result
    harmonisation: Result
    plan: Plan
    blocking: float | None
    blocking_before: float | None
    retunes: Retunes

    def to_dict(self) -> dict[str, Any]:
        return {
            "loads": self.allocation.instance,
            "changes": self.harmonisation.value,
            "unavoidable": self.harmonisation.details["unavoidable"],
            "unnecessary": self.harmonisation.details["unnecessary"],
            "allocation": self.allocation.to_dict(),
            "harmonisation": self.harmonisation.to_dict(),
            "plan": self.plan,
            "blocking": self.blocking,
            "blocking_before": self.blocking_before,
            "retunes": self.retunes,
        }


@dataclass(frozen=True)
class Reconfiguration(Tabular):
    steps: tuple[ReconfigurationStep, ...]

    def to_dict(self) -> dict[str, Any]:
        """The steps as JSON, which is also a plan file for the last step's plan."""
        return {
            "format": plans.FORMAT,
            "steps": [step.to_dict() for step in self.steps],
            "plan": self.steps[-1].plan if self.steps else None,
        }

    def __rich__(self) -> Any:
        from rich.console import Group
        from rich.text import Text

        parts: list[Any] = []
        for position, step in enumerate(self.steps, 1):
            before = f"  (the plan before: blocking {number(step.blocking_before)})"
            parts.append(Text(f"{step.allocation}\n{before}\n{step.harmonisation}\n"))
            if step.retunes:
                parts.append(_retune_table(step.retunes))
                if position < len(self.steps):
                    parts.append("")
        return Group(*parts)


def _retune_table(retunes: Retunes) -> Any:
    headings = {"release": "Releases", "take": "Takes"}
    if any("bcch" in retune for retune in retunes.values()):
        headings["bcch"] = "New BCCH"
    rows = []
    for cell, retune in retunes.items():
        row = [cell]
        for key in headings:
            channels = retune.get(key, ())
            row.append(" ".join(map(str, channels)))
        rows.append(row)
    return plain_table(["Cell", *headings.values()], rows, left=4)


def reconfigure(
    network: Problem | PathLike,
    loads: Loads | Iterable[Loads] | None = None,
    *,
    plan: Mapping[str, Sequence[int]] | None = None,
    allocate: str = "auto",
    harmonise: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> Reconfiguration:
    """Find, for each load vector, the plan with least blocking that changes the previous one least.

    The heuristic of Tzifa et al. is `allocate="afa-greedy", harmonise="h-trfa"`.

    Args:
        network: A `Problem`, a file or folder, or a built-in name.
        loads: One or more of: a mapping from cell id to Erlang, a loads file or table, an instance on the same cells.
            By default the network's own.
        plan: The plan in use before the first; by default the cells' `current`.
        allocate: The method for `blocking`, which fixes each cell's number of carriers.
        harmonise: The method for `changes`, which picks the carriers.
        time_limit: Wall seconds for each of the two solves of a step; 60 by default.
        seed: The random seed.
        workers: The number of threads; by default one a core, up to 16.

    Returns:
        `steps`, each with its `plan`, `blocking` and `retunes`.

    Raises:
        InputError: An argument cannot be used, there is no current plan, or a method does not take the network.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the finished steps.
    """
    problem = as_problem(network)
    limits = Limits.checked(time_limit, None, seed, workers)
    series = under_loads(problem, loads)
    current = _current_plan(problem, plan)
    allocator = choose(allocate)
    harmoniser = choose(harmonise)
    allocator.require_fit(series[0])
    harmoniser.require_fit(harmonisation_of(series[0], current, current))
    if broken := check(series[0], current).broken:
        logging.getLogger("freqbench").warning("the current plan breaks a rule: %s", broken[0].message)
    steps: list[ReconfigurationStep] = []
    try:
        for loaded in series:
            _add_step(steps, loaded, current, allocator, harmoniser, limits)
            current = steps[-1].plan
    except KeyboardInterrupt:
        raise Interrupted(Reconfiguration(tuple(steps))) from None
    return Reconfiguration(tuple(steps))


def _current_plan(problem: Problem, plan: Mapping[str, Sequence[int]] | None) -> Plan:
    """The plan in use, with an entry for every cell: the user's, or else that of the cells' `current`."""
    if plan is None:
        if all(cell.current is None for cell in problem.cells):
            raise InputError(f"{problem.name} has no current plan; give --plan, or 'current' for its cells")
        return {cell.id: list(cell.current or ()) for cell in problem.cells}
    current: Plan = {cell.id: [] for cell in problem.cells}
    for cell_id, channels in as_plan(plan).items():
        if cell_id not in current:
            raise InputError(f"the current plan has a cell {cell_id!r}, and {problem.name} has none")
        current[cell_id] = list(dict.fromkeys(channels))
    return current


def harmonisation_of(loaded: Problem, current: Plan, proposed: Plan) -> Problem:
    """The problem of giving each cell as many carriers as `proposed` does, with the fewest changes to `current`.

    A fixed cell keeps to the channels that the network states for it, whatever `current` becomes.
    """
    cells = [
        replace(
            cell,
            demand=len(proposed[cell.id]),
            current=tuple(current[cell.id]),
            proposed=tuple(proposed[cell.id]),
            blocked=tuple(blocked),
            move_cost=None,
            fixed=fixed_channels(cell),
            no_bcch=cell.no_bcch and tuple(current[cell.id]) == cell.current,
        )
        for cell, blocked in zip(loaded.cells, network(loaded).blocked)
    ]
    return loaded.replace(cells=cells, objective="changes")


def _add_step(
    steps: list[ReconfigurationStep],
    loaded: Problem,
    current: Plan,
    allocator: Choice,
    harmoniser: Choice,
    limits: Limits,
) -> None:
    """Add the step to these loads, even if Ctrl-C cuts its harmonisation short.

    The current plan stays a candidate, so a step never raises the blocking.
    """
    before = check(loaded, current)
    start = current if before.valid else None
    allocation = run_method(allocator, Findings(loaded), limits, start)
    proposed = allocation.plan or {cell: [] for cell in current}

    def add(harmonisation: Result) -> None:
        plan = harmonisation.plan or proposed
        step = ReconfigurationStep(
            allocation,
            harmonisation,
            plan,
            blocking=check(loaded, plan).value,
            blocking_before=before.value,
            retunes=_retunes(loaded, current, plan),
        )
        steps.append(step)

    try:
        findings = Findings(harmonisation_of(loaded, current, proposed))
        add(run_method(harmoniser, findings, limits, proposed))
    except Interrupted as interruption:
        add(interruption.result)
        raise


def _retunes(problem: Problem, current: Plan, plan: Plan) -> Retunes:
    retunes = {}
    for cell, new in plan.items():
        old = current[cell]
        if sorted(new) != sorted(old):
            retunes[cell] = {
                "release": sorted(set(old) - set(new)),
                "take": sorted(set(new) - set(old)),
            }
    if has_bcch(problem):
        for cell, new in plan.items():
            new_bcch = new[:1]
            if new_bcch and new_bcch != current[cell][:1]:
                retune = retunes.setdefault(cell, {"release": [], "take": []})
                retune["bcch"] = new_bcch
    return retunes
