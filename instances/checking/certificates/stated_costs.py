"""The rules that certificates know, and what the relations among them cost at each distance.

It is written from the definitions, apart from the pair model, so that a fault in that cannot raise a certified bound.
"""

from collections.abc import Iterator

from freqbench.instances.problem import Problem

# Every kind of certificate holds under these relations, fields of cells and parameters. A kind refuses any other,
# unless its entry in `_KINDS` names it. Leaving out a hard rule, or a cost that is never negative, only lowers a bound.
KNOWN_TO_EVERY_KIND = frozenset(
    {
        *("separations", "interference", "soft_separations", "distance_costs", "equalities", "handovers"),
        *("confusions", "modular_separations", "modular_costs", "max_distances"),
        *("allowed_bcch", "allowed_tch", "floor", "width", "fewest_changes", "channel_kind"),
        *("id", "demand", "site", "blocked", "allowed", "fixed", "current", "proposed", "move_cost", "no_bcch"),
        *("x", "y", "load", "users", "period_loads", "sector", "azimuth", "columns"),
        *("co_cell_separation", "co_site_separation", "handover_separation", "adjacent_distance"),
        *("criteria_weights", "period_weights", "channels_per_carrier", "estimated_from"),
        *("radius_km", "path_loss", "block_mhz", "comfort_mbps", "user_revenue", "cost_per_mhz", "cir_cap_db"),
    }
)


def count_periods(problem: Problem) -> int:
    """The number of periods of the interference, or 1 if there is none."""
    if not problem.interference:
        return 1
    _, _, co, _ = problem.interference[0]
    return len(co)


def penalties(problem: Problem) -> Iterator[tuple[str, str, int, int, float]]:
    """The costs beside the interference, under an objective that pays them, as (cell, cell, low, high, cost).

    Each pair of channels of the two cells pays the cost if its distance is at least `low` and below `high`.
    """
    for a, b, separation, cost in problem.soft_separations:
        yield a, b, 0, separation, cost
    for a, b, costs in problem.distance_costs:
        for distance, cost in enumerate(costs):
            yield a, b, distance, distance + 1, cost
