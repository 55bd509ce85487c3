"""A cell, and the types of its fields."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, with_config

from .validation import CHECKED, Amount, Channel, Demand, Name, PerPeriod, Real

# The fields of a cell that list channels. `fixed` may also be a flag.
CHANNEL_LISTS = ("blocked", "current", "proposed", "allowed", "allowed_bcch", "allowed_tch", "fixed")


def _distinct(channels: tuple[int, ...]) -> tuple[int, ...]:
    if len(set(channels)) < len(channels):
        raise ValueError("lists a channel twice")
    return channels


def _ascending(channels: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted(_distinct(channels)))


def _flag_or_channels(value: Any) -> Any:
    """The value of `fixed`. Its type is no union, since a union's errors would name each of its types."""
    if isinstance(value, bool):
        return value or None
    try:
        return _CHANNELS.validate_python(value) or None
    except ValueError:
        raise ValueError("should be true, false, or a list of different channels") from None


def _as_pairs(value: Any) -> Any:
    return tuple(value.items()) if isinstance(value, Mapping) else value


def _text_or_number(value: Any) -> Any:
    is_finite_float = isinstance(value, float) and math.isfinite(value)
    if isinstance(value, str) or type(value) is int or is_finite_float:
        return value
    raise ValueError("should be text or a number")


OrderedChannels = Annotated[tuple[Channel, ...], AfterValidator(_distinct)]
Channels = Annotated[tuple[Channel, ...], AfterValidator(_ascending)]
_CHANNELS: TypeAdapter[tuple[int, ...]] = TypeAdapter(OrderedChannels)
Flag = Annotated[bool, Field(strict=True), AfterValidator(lambda flag: flag or None)]
TextOrNumber = Annotated[Any, AfterValidator(_text_or_number)]
OwnColumn = tuple[Name, TextOrNumber]  # a heading, and the cell's entry under it
OwnColumns = Annotated[tuple[OwnColumn, ...], BeforeValidator(_as_pairs)]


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
        allowed_bcch: The only channels that its BCCH may use, in a network with roles. `allowed` holds too.
        allowed_tch: The same for its TCHs.
        floor: The floor or map on which `x` and `y` count. Plots use it.
        width: The MHz that a Wi-Fi radio occupies around its channel. Workbooks and plots use it.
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
    fixed: Annotated[Any, AfterValidator(_flag_or_channels)] | None = None
    no_bcch: Flag | None = None
    allowed_bcch: Channels | None = None
    allowed_tch: Channels | None = None
    floor: Name | None = None
    width: Annotated[Channel, Field(ge=1)] | None = None
    columns: OwnColumns | None = dataclasses.field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.current is None and isinstance(self.fixed, tuple | list) and self.fixed:
            object.__setattr__(self, "current", self.fixed)


def fixed_channels(cell: Cell) -> tuple[int, ...]:
    """The channels that the cell's `fixed` makes it keep."""
    if cell.fixed is True:
        return cell.current or ()
    return cell.fixed or ()


def current_bcch(cell: Cell) -> int | None:
    """The cell's first channel today, unless it has no BCCH."""
    return cell.current[0] if cell.current and not cell.no_bcch else None
