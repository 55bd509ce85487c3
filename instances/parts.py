"""The parts of a problem: cells, parameters and the kinds of relation between two cells."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, with_config

from .validation import CHECKED, Amount, Channel, Demand, Distance, Name, Positive, Real


def _distinct(channels: tuple[int, ...]) -> tuple[int, ...]:
    if len(set(channels)) < len(channels):
        raise ValueError("lists a channel twice")
    return tuple(sorted(channels))


def _row(*columns: str) -> BeforeValidator:
    def check(entry: Any) -> Any:
        is_row = type(entry) in (tuple, list) or (hasattr(entry, "__len__") and not isinstance(entry, str | Mapping))
        if not is_row or len(entry) != len(columns):
            raise ValueError(f"should be [{', '.join(columns)}]")
        return entry

    return BeforeValidator(check)


def _one_or_more(value: Any) -> Any:
    return (value,) if isinstance(value, int | float) else value


Channels = Annotated[tuple[Channel, ...], AfterValidator(_distinct)]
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
        current: The channels that it holds today, for `changes` and `move_cost`.
        proposed: Its channels in a start plan for `changes`.
        move_cost: The cost of each channel outside `current`. Except under `interference` and `robust`, any move cost
            fixes the cell to `current`.
        period_loads: Its traffic in each period, for `second_busy_hour`.
        sector: Its sector's name. No objective uses it.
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
    current: Channels | None = None
    proposed: Channels | None = None
    move_cost: Amount | None = None
    period_loads: PerPeriod | None = None
    sector: Name | None = None


@with_config(CHECKED)
@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Settings that hold for the whole network. They are checked when they become part of a `Problem`.

    Args:
        co_cell_separation: Between the channels of one cell.
        co_site_separation: Between different cells of one site.
        handover_separation: Between the cells of a handover: BCCH to BCCH, BCCH to TCH, TCH to BCCH and TCH to TCH. A
            cell's first channel in a plan is its BCCH.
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
