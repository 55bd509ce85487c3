"""A cell as the export has it, and the arguments of the `Cell` that it becomes."""

from typing import Any

from freqbench.instances.formats.cost259.assignments import distinct

# A cell's values by our field. Its `place` is where the export has it, and `columns` is what is carried along.
CellRecord = dict[str, Any]

CHANNEL_FIELDS = ("bcch", "tch", "current", "pci", "rsi")  # a result has columns of its own for these
LIST_FIELDS = ("blocked", "allowed", "neighbours", "ma_list", "hopping")  # these may have an entry on each row
POOL_FIELDS = ("allowed_bcch", "allowed_tch")
_COPIED_FIELDS = (
    *("id", "site", "sector", "load", "x", "y", "azimuth"),
    *("fixed", "move_cost", "floor", "width", "columns"),
)


def channels_of(record: CellRecord) -> list[int]:
    """The channel of each of today's transceivers, the BCCH first.

    A list of all channels may repeat the BCCH. Under the heading TCH it is a second transceiver on that channel.
    """
    bcch = record.get("bcch", [])
    if record.get("tch"):
        return bcch + list(record["tch"])
    others = list(record.get("current") or record.get("pci") or record.get("rsi", ()))
    if bcch and bcch[0] in others:
        others.remove(bcch[0])
    return bcch + others


def demand_of(record: CellRecord) -> int:
    """The number of transceivers: as stated, or else one for each of today's channels, and at least one."""
    if "demand" in record:
        return int(record["demand"])
    return len(channels_of(record)) or 1


def cell_arguments(record: CellRecord, has_roles: bool) -> dict[str, Any]:
    """The arguments of a `Cell`. `has_roles` says whether the export tells BCCHs from TCHs."""
    channels = channels_of(record)
    cell = {field: record[field] for field in _COPIED_FIELDS if field in record}
    for field in ("allowed", "blocked", *POOL_FIELDS):
        if field in record:
            cell[field] = sorted(set(record[field]))
    cell["demand"] = demand_of(record)
    cell["current"] = distinct(channels, record["place"])
    cell["no_bcch"] = has_roles and bool(channels) and not record.get("bcch")
    return cell
