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


@dataclass(frozen=True)
class Step:
    """`allocation` fixes each cell's number of carriers, and `harmonisation` picks which they are.

    `blocking_before` is the old plan's under the new loads, and None if that plan breaks a rule. `retunes` has,
    by cell, the channels to `release` and to `take`, and the `bcch` if that is new.
    """

    allocation: Result
    harmonisation: Result
    plan: Plan
    blocking: float | None
    blocking_before: float | None
    retunes: dict[str, dict[str, list[int]]]

    def to_dict(self) -> dict[str, Any]:
        parts = {"allocation": self.allocation.to_dict(), "harmonisation": self.harmonisation.to_dict()}
        counts = {key: self.harmonisation.details[key] for key in ("unavoidable", "unnecessary")}
        return {"loads": self.allocation.instance, "changes": self.harmonisation.value} | counts | vars(self) | parts


@dataclass(frozen=True)
class Reconfiguration(Tabular):
    steps: tuple[Step, ...]

    def to_dict(self) -> dict[str, Any]:
        """A plan file too, for the last step's plan."""
        last = self.steps[-1].plan if self.steps else None
        return {"format": plans.FORMAT, "steps": [step.to_dict() for step in self.steps], "plan": last}

    def __rich__(self) -> Any:
        from rich.console import Group
        from rich.text import Text

        parts: list[Any] = []
        for step in self.steps:
            before = f"  (the plan before: blocking {number(step.blocking_before)})"
            parts.append(Text("\n".join([str(step.allocation), before, str(step.harmonisation), ""])))
            shown = {"release": "Releases", "take": "Takes"}
            shown |= {"bcch": "New BCCH"} if any("bcch" in own for own in step.retunes.values()) else {}
            rows = [[cell, *(" ".join(map(str, own.get(k, ()))) for k in shown)] for cell, own in step.retunes.items()]
            parts += [plain_table(["Cell", *shown.values()], rows, left=4), ""] if rows else []
        return Group(*parts[:-1] if parts and parts[-1] == "" else parts)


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
    """For each load vector, find the plan with least blocking that changes the previous one least.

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
    problem, limits = as_problem(network), Limits.checked(time_limit, None, seed, workers)
    series, current = under_loads(problem, loads), _current_plan(problem, plan)
    allocator, harmoniser = choose(allocate), choose(harmonise)
    allocator.require_fit(series[0])
    harmoniser.require_fit(harmonisation_of(series[0], current, current))
    if broken := check(series[0], current).broken:
        logging.getLogger("freqbench").warning("the current plan breaks a rule: %s", broken[0].message)
    steps: list[Step] = []
    try:
        for loaded in series:
            _add_step(steps, loaded, steps[-1].plan if steps else current, allocator, harmoniser, limits)
    except KeyboardInterrupt:
        raise Interrupted(Reconfiguration(tuple(steps))) from None
    return Reconfiguration(tuple(steps))


def _current_plan(problem: Problem, plan: Mapping[str, Sequence[int]] | None) -> Plan:
    if plan is None and all(cell.current is None for cell in problem.cells):
        raise InputError(f"{problem.name} has no current plan; give --plan, or 'current' for its cells")
    current = {cell.id: list(cell.current or ()) if plan is None else [] for cell in problem.cells}
    for cell, channels in as_plan({} if plan is None else plan).items():
        if cell not in current:
            raise InputError(f"the current plan has a cell {cell!r}, and {problem.name} has none")
        current[cell] = list(dict.fromkeys(channels))
    return current


def harmonisation_of(loaded: Problem, current: Plan, proposed: Plan) -> Problem:
    """A fixed cell keeps to the channels that the network states for it, whatever `current` becomes."""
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
    steps: list[Step], loaded: Problem, current: Plan, allocator: Choice, harmoniser: Choice, limits: Limits
) -> None:
    """The current plan stays a candidate, so a step never raises the blocking."""
    before = check(loaded, current)
    allocation = run_method(allocator, Findings(loaded), limits, current if before.valid else None)
    proposed = allocation.plan or {cell: [] for cell in current}

    def add(harmonisation: Result) -> None:
        plan = harmonisation.plan or proposed
        retunes = {
            cell: {"release": sorted({*current[cell]} - {*new}), "take": sorted({*new} - {*current[cell]})}
            for cell, new in plan.items()
            if sorted(new) != sorted(current[cell])
        }
        for cell, new in plan.items() if has_bcch(loaded) else ():
            if new and new[:1] != current[cell][:1]:
                retunes[cell] = retunes.get(cell, {"release": [], "take": []}) | {"bcch": new[:1]}
        steps.append(Step(allocation, harmonisation, plan, check(loaded, plan).value, before.value, retunes))

    try:
        add(run_method(harmoniser, Findings(harmonisation_of(loaded, current, proposed)), limits, proposed))
    except Interrupted as interruption:
        add(interruption.result)
        raise
