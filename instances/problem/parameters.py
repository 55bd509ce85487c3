"""The settings that hold for a whole network."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field, with_config

from .validation import CHECKED, Amount, Demand, Distance, Name, PerPeriod, Positive, Real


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
        fewest_changes: Whether, of two plans with the same value, the one with fewer changes to `current` is better.
        arfcn_wrap: Whether the channels 0 to 124 follow on 1023, as GSM's do. Distances then count from 1024 to 1148.
        channel_kind: `pci`, `rsi` or `wifi`. It is no rule, and chooses the words of messages, workbooks and plots.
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
    fewest_changes: Annotated[bool, Field(strict=True)] = False
    arfcn_wrap: Annotated[bool, Field(strict=True)] = False
    channel_kind: Literal["pci", "rsi", "wifi"] | None = None
