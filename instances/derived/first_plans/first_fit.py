"""First fit, and how much of the spectrum its plan leaves a method to look at."""

from collections.abc import Sequence
from functools import partial

from freqbench.instances.checking.plans import check
from freqbench.instances.errors import InputError
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.pair_model.support import unsupported
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import per_problem
from freqbench.instances.problem.validation import MAX_CHANNEL

from .kept_plan import PLACED_FEATURES, keeping_plan
from .site_plan import plan_by_sites


@per_problem
def first_fit(problem: Problem) -> Plan | None:
    """A plan with each cell on its lowest free channels, the most constrained first; None if they run out.

    Where the separation depends on roles it keeps the widest. Fixed cells go first. Large sites are filled channel by
    channel. Under any further rule, such as an equality, it gives only what `keeping_plan` finds.
    """
    if unsupported(problem, PLACED_FEATURES):
        return None if network(problem).pair_rules.sites else keeping_plan(problem)
    net = network(problem)
    if net.pair_rules.sites:
        return plan_by_sites(problem)
    if net.fixed or any(cell.fixed for cell in problem.cells):
        return keeping_plan(problem)
    separations = _widest_separations(net)
    # Sets of channels are bit masks, and a negative mask holds every channel from some point on.
    spectrum = _mask_from(1) if problem.channels is None else _mask(problem.channels)
    closed = [_mask(tuple(blocked)) for blocked in net.blocked]
    held: list[list[int]] = [[] for _ in net.ids]
    for cell in sorted(range(len(net)), key=partial(_pressure, net), reverse=True):
        free = spectrum & ~closed[cell]
        for _ in range(net.demand[cell]):
            channel = (free & -free).bit_length() - 1  # the lowest, or -1 if none is free
            if not 0 <= channel <= MAX_CHANNEL:
                return None
            held[cell].append(channel)
            free &= _mask_from(channel + net.co_cell[cell])
        row = separations[cell]
        too_close = {separation: _around(held[cell], separation) for separation in set(row.values())}
        for other, separation in row.items():
            closed[other] |= too_close[separation]
    return net.plan(held)


def _widest_separations(net: Network) -> list[dict[int, int]]:
    """The separations by [a][b] that are enough for any roles."""
    if not net.roles:
        return net.neighbours
    separations = [dict(row) for row in net.neighbours]
    for (a, b), table in net.roles.items():
        widest = max(map(max, table))
        separations[a][b] = widest
        separations[b][a] = widest
    return separations


def _pressure(net: Network, cell: int) -> int:
    """About how many channels the cell's own transceivers and its neighbours' rule out."""
    pressure = net.demand[cell] * net.co_cell[cell]
    for other, separation in net.neighbours[cell].items():
        pressure += net.demand[other] * separation
    return pressure


@per_problem
def initial_plan(problem: Problem) -> Plan | None:
    """A valid plan that costs no search: under `changes` the `proposed` one or most of today's, or else first fit."""
    if problem.objective == "changes":
        proposed = {cell.id: list(cell.proposed or ()) for cell in problem.cells}
        if check(problem, proposed).valid:
            return proposed
        if network(problem).pair_rules.sites:
            return plan_by_sites(problem, keep_current=True) or first_fit(problem)
        return keeping_plan(problem) or first_fit(problem)
    return first_fit(problem)


def _mask(channels: Sequence[int]) -> int:
    bits = bytearray(max(channels, default=0) // 8 + 1)
    for channel in channels:
        bits[channel // 8] |= 1 << channel % 8
    return int.from_bytes(bits, "little")


def _mask_from(channel: int) -> int:
    """The mask of this channel and all above it."""
    return -1 << channel


def _around(channels: list[int], separation: int) -> int:
    """The mask of all that are closer than the separation to one of these channels."""
    mask = 0
    for channel in channels:
        lowest = max(0, channel - separation + 1)
        mask |= (1 << (channel + separation)) - (1 << lowest)
    return mask


def highest(plan: Plan) -> int:
    """The highest channel of a plan, or 0 if it has none."""
    return max((channel for channels in plan.values() for channel in channels), default=0)


def useful_channels(problem: Problem, known: Plan | None = None) -> list[int]:
    """The channels an optimal plan may need. Under `span` they end where a valid plan ends.

    That plan is `known` if given, and otherwise the first-fit plan.
    """
    usable = network(problem).channels
    if problem.objective == "span":
        plan = known or first_fit(problem)
        if plan:
            channels = usable or range(1, highest(plan) + 2)
            top = max(highest(plan), channels[0])
            return [channel for channel in channels if channel <= top]
    if usable is None:
        raise InputError(f"{problem.name}: a first-fit plan goes past channel {MAX_CHANNEL:,}, the limit")
    return list(usable)
