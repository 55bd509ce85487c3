"""The parts of a problem: cells, parameters and the kinds of relation between two cells."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, with_config

from .validation import (
    CHECKED,
    Amount,
    Channel,
    Demand,
    Distance,
    Name,
    PlainAmount,
    PlainDistance,
    PlainName,
    Positive,
    Real,
)


def _distinct(channels: tuple[int, ...]) -> tuple[int, ...]:
    if len(set(channels)) < len(channels):
        raise ValueError("lists a channel twice")
    return channels


def _fixed(given: Any) -> Any:
    """Not a union, whose errors would name each of its types."""
    try:
        return (given if isinstance(given, bool) else _CHANNELS.validate_python(given)) or None
    except ValueError:
        raise ValueError("should be true, false, or a list of different channels") from None


def _pairs(given: Any) -> Any:
    return tuple(given.items()) if isinstance(given, Mapping) else given


def _text_or_number(given: Any) -> Any:
    if isinstance(given, str) or type(given) is int or (isinstance(given, float) and math.isfinite(given)):
        return given
    raise ValueError("should be text or a number")


def _row(*columns: str) -> BeforeValidator:
    def check(entry: Any) -> Any:
        is_row = type(entry) in (tuple, list) or (hasattr(entry, "__len__") and not isinstance(entry, str | Mapping))
        if not is_row or len(entry) != len(columns):
            raise ValueError(f"should be [{', '.join(columns)}]")
        return entry

    return BeforeValidator(check)


def _one_or_more(value: Any) -> Any:
    return (value,) if isinstance(value, int | float) else value


OrderedChannels = Annotated[tuple[Channel, ...], AfterValidator(_distinct)]
Channels = Annotated[tuple[Channel, ...], AfterValidator(lambda channels: tuple(sorted(_distinct(channels))))]
_CHANNELS: TypeAdapter[tuple[int, ...]] = TypeAdapter(OrderedChannels)
Flag = Annotated[bool, Field(strict=True), AfterValidator(lambda flag: flag or None)]
Columns = Annotated[tuple[tuple[Name, Annotated[Any, AfterValidator(_text_or_number)]], ...], BeforeValidator(_pairs)]
PerPeriod = Annotated[tuple[Amount, ...], BeforeValidator(_one_or_more)]

RELATIONS: dict[str, Any] = {
    "separations": tuple[Annotated[tuple[Name, Name, Distance], _row("cell", "cell", "separation")], ...],
    "interference": tuple[
        Annotated[tuple[Name, Name, PerPeriod, PerPeriod], _row("from", "to", "co-channel", "adjacent")], ...
    ],
    "soft_separations": tuple[
        Annotated[tuple[Name, Name, Distance, Amount], _row("cell", "cell", "separation", "cost")], ...
    ],
    "equalities": tuple[Annotated[tuple[Name, Name, Distance], _row("cell", "cell", "distance")], ...],
    "handovers": tuple[Annotated[tuple[Name, Name], _row("from", "to")], ...],
}
_PLAIN_ROWS: dict[str, Any] = {
    "separations": tuple[PlainName, PlainName, PlainDistance],
    "interference": tuple[PlainName, PlainName, tuple[PlainAmount, ...], tuple[PlainAmount, ...]],
    "soft_separations": tuple[PlainName, PlainName, PlainDistance, PlainAmount],
    "equalities": tuple[PlainName, PlainName, PlainDistance],
    "handovers": tuple[PlainName, PlainName],
}
PLAIN_RELATIONS: dict[str, Any] = {
    key: Annotated[tuple[row, ...], Field(fail_fast=True)]  # type: ignore[valid-type]
    for key, row in _PLAIN_ROWS.items()
}


@with_config(CHECKED)
@dataclass(frozen=True)
class Cell:
    """One cell. Its fields are checked when it becomes part of a `Problem`.

    Args:
        id: Its name in plans and relations.
        demand: The number of channels that it needs. Under `blocking` and `reward` the number is the decision.
        site: Cells of one site keep `co_site_separation`.
        blocked: The channels that it may not use.
        x: Its place in km, with `y`. `reward` needs it, and plots use it.
        y: See `x`.
        load: Its traffic in Erlang, for `blocking`.
        users: Its number of users, for `reward`.
        current: The channels that it holds today, with the BCCH first. For `replan`, `changes`, `move_cost`, `fixed`.
        proposed: Its channels in a start plan for `changes`.
        move_cost: The cost of each channel outside `current`, or in a new role. Except under `interference` and
            `robust`, any move cost confines the cell to `current`.
        period_loads: Its traffic in each period, for `second_busy_hour`.
        sector: Its sector's name. No objective uses it.
        azimuth: Where its antenna points, in degrees clockwise from north. Plots use it.
        allowed: The only channels, of those on offer, that it may use.
        fixed: True if it must keep all of `current`, or those of them that it must keep. They keep their roles too,
            and need not be on offer.
        no_bcch: True if it has no BCCH today, so that all of `current` are TCHs.
        columns: The user's own columns, `{heading: text or number}`. They are carried into workbooks, and take no part
            in equality.
    """

    id: Name
    _: dataclasses.KW_ONLY
    demand: Demand = 1
    site: Name | None = None
    blocked: Channels = ()
    x: Real | None = None
    y: Real | None = None
    load: Amount | None = None
    users: Amount | None = None
    current: OrderedChannels | None = None
    proposed: OrderedChannels | None = None
    move_cost: Amount | None = None
    period_loads: PerPeriod | None = None
    sector: Name | None = None
    azimuth: Real | None = None
    allowed: Channels | None = None
    fixed: Annotated[Any, AfterValidator(_fixed)] | None = None
    no_bcch: Flag | None = None
    columns: Columns | None = dataclasses.field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.current is None and isinstance(self.fixed, tuple | list) and self.fixed:
            object.__setattr__(self, "current", self.fixed)


def fixed_channels(cell: Cell) -> tuple[int, ...]:
    return (cell.current if cell.fixed is True else cell.fixed) or ()


def current_bcch(cell: Cell) -> int | None:
    return cell.current[0] if cell.current and not cell.no_bcch else None


@with_config(CHECKED)
@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Settings that hold for the whole network. They are checked when they become part of a `Problem`.

    Args:
        co_cell_separation: Between the channels of one cell.
        co_site_separation: Between different cells of one site.
        handover_separation: Between the cells of a handover: BCCH to BCCH, BCCH to TCH, TCH to BCCH and TCH to TCH.
            A network that states it has roles: a cell's first channel is its BCCH.
        criteria_weights: Under `robust`, the weights of the total, the worst period and the worst station.
        period_weights: The weight of each period's interference; all 1 by default.
        channels_per_carrier: Under `blocking`, the calls that one carrier holds.
        radius_km: The radius of a cell. This and the rest are for `reward`.
        path_loss: The exponent by which a signal falls with distance.
        block_mhz: The width of a block.
        comfort_mbps: The rate at which a user pays 63% of `user_revenue`.
        user_revenue: The most that one user pays.
        cost_per_mhz: The price of leased spectrum.
        cir_cap_db: The highest carrier-to-interference ratio, which a block has where no other cell shares it.
        adjacent_distance: Two different channels are adjacent if they are at most this far apart.
        estimated_from: What the interference was estimated from, if it was not measured. Results repeat it.
    """

    co_cell_separation: Distance = 1
    co_site_separation: Distance = 0
    handover_separation: tuple[Distance, Distance, Distance, Distance] = (0, 0, 0, 0)
    criteria_weights: tuple[Amount, Amount, Amount] = (1.0, 1.0, 1.0)
    period_weights: PerPeriod | None = None
    channels_per_carrier: Annotated[Demand, Field(ge=1)] = 1
    radius_km: Positive = 1.0
    path_loss: Annotated[Positive, Field(le=10)] = 3.0
    block_mhz: Positive = 1.0
    comfort_mbps: Positive = 0.5
    user_revenue: Amount = 10.0
    cost_per_mhz: Amount = 50.0
    cir_cap_db: Annotated[Real, Field(ge=-100, le=200)] = 20.0
    adjacent_distance: Annotated[Distance, Field(ge=1)] = 1
    estimated_from: Name | None = None
