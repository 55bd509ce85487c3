"""A cell's transceivers in groups, and what a transceiver pays for its channel alone.

Any valid plan can be shared out among a cell's groups, however the certificate splits the cell. A cell that it leaves
whole is asked only what holds in every role.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from freqbench.instances.checking.certificates.rules import Refused, StatedRules
from freqbench.instances.problem.cells import Cell, current_bcch, fixed_channels
from freqbench.instances.problem.fields import has_bcch
from freqbench.instances.problem.validation import Name

from .unit import as_decimal

BCCH = 0
TCH = 1


@dataclass(frozen=True, kw_only=True)
class CellSplit:
    """The cells of a certificate, and those of them that have more than one group."""

    cells: tuple[Name, ...]
    by_role: tuple[Name, ...] = ()  # their first transceiver is a group of its own
    by_fixed: tuple[Name, ...] = ()  # the transceivers on their fixed channels are


class TransceiverGroup(NamedTuple):
    """Transceivers of one cell that are treated alike."""

    cell: str
    demand: int
    roles: tuple[int, ...]  # those that its transceivers may have
    held: tuple[int, ...] = ()  # its channels, if they are known
    held_by_others: tuple[int, ...] = ()  # the known channels of the cell's other groups


def groups_of(rules: StatedRules, split: CellSplit) -> list[TransceiverGroup]:
    """The groups of these cells, cell by cell: the BCCH, the fixed transceivers, and the others."""
    by_role = set(split.by_role)
    by_fixed = set(split.by_fixed)
    groups: list[TransceiverGroup] = []
    for name in rules.named(split.cells):
        groups += _groups_of_cell(rules, rules.cells[name], name in by_role, name in by_fixed)
    return groups


def _groups_of_cell(rules: StatedRules, cell: Cell, by_role: bool, by_fixed: bool) -> Iterator[TransceiverGroup]:
    left = cell.demand
    if not left:
        return
    roles: tuple[int, ...] = (BCCH, TCH) if left > 1 else (BCCH,)
    kept = _kept_channels(rules, cell) if by_fixed else []
    if by_role:
        if not has_bcch(rules.problem):
            raise Refused(f"cell {cell.id} has no BCCH, as the instance has no roles")
        yield TransceiverGroup(cell.id, 1, (BCCH,))
        left -= 1
        roles = (TCH,)
        kept = [channel for channel in kept if channel != current_bcch(cell)]
    if len(kept) > left:
        raise Refused(f"cell {cell.id} must keep more channels than it has transceivers")
    if kept:
        yield TransceiverGroup(cell.id, len(kept), roles, held=tuple(kept))
    if left > len(kept):
        yield TransceiverGroup(cell.id, left - len(kept), roles, held_by_others=tuple(kept))


def _must_stay(rules: StatedRules, cell: Cell) -> bool:
    """Whether the cell has a move cost that the objective does not pay."""
    return cell.move_cost is not None and not rules.objective.weighted


def _kept_channels(rules: StatedRules, cell: Cell) -> list[int]:
    """The channels that the cell holds in every valid plan."""
    kept = set(fixed_channels(cell))
    bcch = current_bcch(cell)
    if bcch is not None and has_bcch(rules.problem) and _must_stay(rules, cell):
        kept.add(bcch)
    return sorted(kept)


def channel_cost(rules: StatedRules, group: TransceiverGroup, channel: int) -> Fraction | None:
    """What a transceiver of the group pays for this channel of the spectrum, or None if it may not take it."""
    if not rules.allows(group.cell, channel) or channel in group.held_by_others:
        return None
    if group.held and channel not in group.held:
        return None
    cell = rules.cells[group.cell]
    is_current = channel in (cell.current or ())
    if has_bcch(rules.problem):
        roles = [role for role in group.roles if _may_have_role(rules, cell, channel, role)]
        if not roles:
            return None
        role_today = BCCH if channel == current_bcch(cell) else TCH
        is_current = is_current and role_today in roles
    if is_current or not rules.objective.weighted:
        return Fraction(0)
    return as_decimal(cell.move_cost or 0)


def _may_have_role(rules: StatedRules, cell: Cell, channel: int, role: int) -> bool:
    """Whether the channel may have this role. Those that the cell must stay on keep today's."""
    if not rules.is_in_pool(cell.id, channel, role):
        return False
    keep_their_role = (cell.current or ()) if _must_stay(rules, cell) else fixed_channels(cell)
    bcch = current_bcch(cell)
    if bcch in keep_their_role:
        return (role == BCCH) == (channel == bcch)
    return role == TCH or channel not in keep_their_role
