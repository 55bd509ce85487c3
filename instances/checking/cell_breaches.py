"""The rules that a plan breaks within one cell: its demand, its closed channels and its fixed ones."""

from collections.abc import Iterator, Set
from functools import partial

from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell, current_bcch, fixed_channels
from freqbench.instances.problem.fields import channel_word, has_bcch, objective_of

from .verdicts import Breach


def cell_breaches(problem: Problem, plan: Plan) -> Iterator[Breach]:
    """The breaches of a plan that has an entry for every cell."""
    yield from _unknown_cells(problem, plan)
    rules = _CellRules(problem)
    for cell in problem.cells:
        held = plan[cell.id]
        yield from rules.demand_breaches(cell, held)
        yield from rules.channel_breaches(cell, held)
        if cell.allowed_bcch is not None or cell.allowed_tch is not None:
            yield from _pool_breaches(cell, held)
        if cell.fixed or cell.move_cost is not None:
            yield from rules.fixed_channel_breaches(cell, held)


def _unknown_cells(problem: Problem, plan: Plan) -> Iterator[Breach]:
    ids = {cell.id for cell in problem.cells}
    unknown = [name for name in plan if name not in ids]
    if not unknown:
        return
    padded_ids = {cell.id.lstrip("0"): cell.id for cell in problem.cells}
    for name in unknown:
        hint = f"its first is {problem.cells[0].id}"
        if name.isdigit() and name in padded_ids:
            hint = f"were the zeros of {padded_ids[name]} lost?"
        message = f"the instance has no cell {name}; {hint}"
        yield Breach("unknown cell", (name,), tuple(plan[name]), message)


class _CellRules:
    """What the problem asks of each single cell."""

    def __init__(self, problem: Problem) -> None:
        objective = objective_of(problem)
        self.least_channels = objective.least_channels
        self.pays_for_moves = objective.weighted
        self.has_bcch = has_bcch(problem)
        self.channel_word = channel_word(problem) if problem.parameters.channel_kind else None
        self.spectrum: Set[int] | None = None if problem.channels is None else set(problem.channels)
        self.lowest = problem.channels[0] if problem.channels else 1

    def _stays(self, cell: Cell) -> bool:
        """Whether the cell may take no channel beyond its current ones."""
        if cell.move_cost is not None and not self.pays_for_moves:
            return True
        return cell.fixed is True and self.least_channels is not None

    def _is_on_offer(self, channel: int) -> bool:
        return channel >= 1 if self.spectrum is None else channel in self.spectrum

    def demand_breaches(self, cell: Cell, held: list[int]) -> Iterator[Breach]:
        if self.least_channels is None:
            if len(held) != cell.demand:
                message = f"cell {cell.id} needs {cell.demand} and has {len(held)}"
                if not held and self.channel_word:
                    message = f"cell {cell.id} has no {self.channel_word}"
                yield Breach("demand", (cell.id,), tuple(held), message)
        elif len(held) < self.least_channels:
            message = f"cell {cell.id} needs at least {self.least_channels} and has {len(held)}"
            yield Breach("demand", (cell.id,), tuple(held), message)

    def channel_breaches(self, cell: Cell, held: list[int]) -> Iterator[Breach]:
        """A breach for each channel that the cell holds twice, or may not hold."""
        blocked = set(cell.blocked)
        fixed = set(fixed_channels(cell))
        allowed = None if cell.allowed is None else set(cell.allowed)
        only_current = set(cell.current or ()) if self._stays(cell) else None
        use = partial(_use_of, cell, word=self.channel_word or "channel")
        seen = set()
        for channel in held:
            if channel in seen:
                yield use(channel, "repeated channel", " twice")
            elif channel in fixed:
                pass
            elif not self._is_on_offer(channel):
                hint = f"; channels start at {self.lowest}" if channel < self.lowest else ""
                yield use(channel, "spectrum", f", which is not on offer{hint}")
            elif channel in blocked:
                yield use(channel, "blocked channel", ", which is blocked there")
            elif allowed is not None and channel not in allowed:
                yield use(channel, "allowed channels", ", which is not among those allowed there")
            elif only_current is not None and channel not in only_current:
                yield use(channel, "fixed channel", ", but must stay on its current one")
            seen.add(channel)

    def fixed_channel_breaches(self, cell: Cell, held: list[int]) -> Iterator[Breach]:
        """A breach for each fixed channel that the cell has lost, and one if a channel has left its fixed role."""
        fixed = set(fixed_channels(cell))
        for channel in sorted(fixed.difference(held)):
            yield _loss_of(cell, channel, "")
        bcch = current_bcch(cell)
        if not held or not self.has_bcch:
            return
        first = held[0]
        if first == bcch:
            return
        keeps_all_roles = self._stays(cell) and self.least_channels is None
        with_a_fixed_role = fixed.union(cell.current or ()) if keeps_all_roles else fixed
        if bcch is not None and bcch in with_a_fixed_role and bcch in held:
            yield _loss_of(cell, bcch, " as its BCCH")
        elif first in with_a_fixed_role:
            yield _loss_of(cell, first, " as a TCH")


def _pool_breaches(cell: Cell, held: list[int]) -> Iterator[Breach]:
    """A breach for each channel that is not fixed, and not among those allowed in its role."""
    roles = [("BCCH", held[:1], cell.allowed_bcch), ("TCH", held[1:], cell.allowed_tch)]
    for role, channels, pool in roles:
        if pool is None:
            continue
        for channel in sorted(set(channels).difference(pool, fixed_channels(cell))):
            yield _use_of(cell, channel, "allowed channels", f" as a {role}, which is not allowed in that role")


def _use_of(cell: Cell, channel: int, rule: str, ending: str, word: str = "channel") -> Breach:
    message = f"cell {cell.id} uses {word} {channel}{ending}"
    return Breach(rule, (cell.id,), (channel,), message)


def _loss_of(cell: Cell, channel: int, ending: str) -> Breach:
    message = f"cell {cell.id} must keep channel {channel}{ending}"
    return Breach("fixed channel", (cell.id,), (channel,), message)
