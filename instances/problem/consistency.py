"""The checks on a problem that look at more than one field."""

import math
from typing import Any

from freqbench.instances.errors import InputError, suggest

from .arfcns import ARFCNS
from .cells import CHANNEL_LISTS, Cell, fixed_channels
from .fields import ProblemFields, has_bcch, needed_when_fixed
from .objectives import OBJECTIVES
from .relations import RELATIONS
from .validation import MAX_CELLS, MAX_TRANSCEIVERS

_POOLS = ("allowed_bcch", "allowed_tch")


def check_consistency(problem: ProblemFields) -> None:
    """Raise an `InputError` for the first fault."""
    _check_references(problem)
    _check_size(problem)
    _check_periods(problem)
    _check_transceiver_rules(problem)
    _check_objective(problem)
    if problem.parameters.arfcn_wrap:
        _check_arfcns(problem)


def _check_references(problem: ProblemFields) -> None:
    cell_count = len(problem.cells)
    if not 0 < cell_count <= MAX_CELLS:
        raise InputError(f"cells: a problem has 1 to {MAX_CELLS:,} cells, got {cell_count:,}")
    ids: set[str] = set()
    for position, cell in enumerate(problem.cells):
        if cell.id in ids:
            raise InputError(f"cells[{position}]: the id {cell.id!r} is used twice")
        ids.add(cell.id)
    for key in RELATIONS:
        for position, row in enumerate(getattr(problem, key)):
            a = row[0]
            b = row[1]
            if a not in ids or b not in ids:
                unknown = b if a in ids else a
                hint = suggest(unknown, sorted(ids))
                raise InputError(f"{key}[{position}]: unknown cell {unknown!r}{hint}")
            if a == b and key != "separations":
                raise InputError(f"{key}[{position}]: it needs two different cells, got {a!r} twice")


def _check_size(problem: ProblemFields) -> None:
    require_few_transceivers(sum(cell.demand for cell in problem.cells))


def require_few_transceivers(total: int, place: str | None = "cells") -> None:
    """Refuse too large a sum of demands. `place` is where they stand, if the file has a part for them."""
    if total > MAX_TRANSCEIVERS:
        cause = f"the demands add up to {total:,}; the limit is {MAX_TRANSCEIVERS:,}"
        raise InputError(f"{place}: {cause}" if place else cause)


def _check_periods(problem: ProblemFields) -> None:
    if not problem.interference:
        return
    periods = len(problem.interference[0][2])
    for position, (_, _, co, adjacent) in enumerate(problem.interference):
        if not 0 < len(co) == len(adjacent) == periods:
            raise InputError(
                f"interference[{position}]: {len(co)} co-channel and {len(adjacent)} adjacent weights, "
                f"but each needs one for each period ({periods or 'at least 1'})"
            )
    lists = {}
    for position, cell in enumerate(problem.cells):
        lists[f"cells[{position}].period_loads"] = cell.period_loads
    lists["parameters.period_weights"] = problem.parameters.period_weights
    for place, values in lists.items():
        if values is not None and len(values) != periods:
            raise InputError(f"{place}: {len(values)} values, but the interference has {periods} periods")


def _check_transceiver_rules(problem: ProblemFields) -> None:
    stated = [relation for relation in RELATIONS.values() if getattr(problem, relation.key)]
    for relation in stated:
        if problem.objective in relation.not_under:
            raise InputError(f"{relation.key}: the objective {problem.objective!r} does not take them")
    single = {cell.id for cell in problem.cells if cell.demand == 1}
    for position, (a, b, _) in enumerate(problem.equalities):
        if not {a, b} <= single:
            raise InputError(f"equalities[{position}]: {a!r} and {b!r} must have demand 1 and no other equality")
        single -= {a, b}
    for position, cell in enumerate(problem.cells):
        if fault := _fault_of_cell(problem, cell):
            raise InputError(f"cells[{position}]: {fault}")
    for relation in stated:
        if relation.needs_channels and problem.channels is None:
            raise InputError(f"{relation.key}: they need a set of channels; give --channels N")
    if problem.parameters.fewest_changes and problem.channels is None:
        raise InputError("parameters.fewest_changes: it needs a set of channels; give --channels N")
    if problem.handovers and not any(problem.parameters.handover_separation):
        raise InputError("handovers: they need parameters.handover_separation")


def _fault_of_cell(problem: ProblemFields, cell: Cell) -> str | None:
    if cell.move_cost is not None and cell.current is None:
        return "'move_cost' needs 'current', the channels to move from"
    if cell.fixed and cell.current is None:
        return "'fixed' needs 'current', the channels to stay on"
    if problem.channels is None:
        for name in ("move_cost", "fixed", "allowed", *_POOLS):
            if getattr(cell, name) is not None:
                return f"{name!r} needs a set of channels; give --channels N"
    for name in _POOLS:
        if getattr(cell, name) is not None and not has_bcch(problem):
            return f"{name!r} needs roles, which parameters.handover_separation gives, as in [1, 1, 1, 1]"
    return _fault_of_fixed_channels(problem, cell)


def _fault_of_fixed_channels(problem: ProblemFields, cell: Cell) -> str | None:
    fixed = fixed_channels(cell)
    if not fixed:
        return None
    not_current = set(fixed).difference(cell.current or ())
    if not_current:
        return f"cell {cell.id!r} is fixed on channel {min(not_current)}, which is not among its current ones"
    blocked = set(fixed).intersection(cell.blocked)
    if blocked:
        return f"cell {cell.id!r} is fixed on channel {min(blocked)}, which is blocked there"
    needed = needed_when_fixed(problem, cell)
    if OBJECTIVES[problem.objective].least_channels is None and needed > cell.demand:
        beside = " and needs a BCCH beside them" if needed > len(fixed) else ""
        return f"cell {cell.id!r} is fixed on {len(fixed)} channels{beside}, but its demand is {cell.demand}"
    return None


def _check_objective(problem: ProblemFields) -> None:
    if problem.channels is None and problem.objective != "span":
        raise InputError(f"the objective {problem.objective!r} needs a set of channels; give --channels N")
    for field in OBJECTIVES[problem.objective].needs:
        for position, cell in enumerate(problem.cells):
            if getattr(cell, field) is None:
                raise InputError(f"cells[{position}]: under {problem.objective!r}, cell {cell.id!r} needs {field!r}")
    if problem.objective == "changes" and all(cell.current is None for cell in problem.cells):
        raise InputError("the objective 'changes' needs a current plan, and no cell has 'current'")
    if problem.objective == "reward":
        _check_spacing(problem)


def _check_arfcns(problem: ProblemFields) -> None:
    """Refuse what has no meaning if the order of the numbers is not that of the frequencies."""
    place = "parameters.arfcn_wrap"
    if problem.channels is None:
        raise InputError(f"{place}: it needs a set of channels; give --channels")
    if problem.modular_separations or problem.modular_costs:
        raise InputError(f"{place}: it is for frequencies, and rules with a modulus are for identities")
    highest = problem.channels[-1]
    for cell in problem.cells:
        for name in CHANNEL_LISTS:
            channels = getattr(cell, name)
            if isinstance(channels, tuple):
                highest = max((highest, *channels))
    if highest >= ARFCNS:
        raise InputError(f"{place}: ARFCNs end at {ARFCNS - 1}, but the problem has the channel {highest}")


def _check_spacing(problem: ProblemFields) -> None:
    """Refuse a centre on or inside another cell's edge, since the CIR at that edge would have no meaning."""
    radius = problem.parameters.radius_km
    centres: list[Any] = [(cell.x, cell.y, cell.id) for cell in problem.cells]
    centres.sort()
    for position, (x, y, name) in enumerate(centres):
        for later in range(position + 1, len(centres)):
            other_x, other_y, other = centres[later]
            if other_x - x > radius:
                break
            distance = math.hypot(other_x - x, other_y - y)
            if distance <= radius:
                raise InputError(
                    f"cells {name!r} and {other!r} are {distance:g} km apart, "
                    f"but 'reward' needs centres more than radius_km ({radius:g}) apart"
                )
