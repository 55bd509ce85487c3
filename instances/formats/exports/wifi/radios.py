"""The block of channels that each radio holds today, and the blocks that it may move to."""

from collections.abc import Collection, Iterator
from functools import cache

from freqbench.instances.errors import InputError, first_few
from freqbench.instances.formats.exports.cells.radios import StatedRadio
from freqbench.instances.formats.exports.cells.records import CellRecord, channels_of
from freqbench.instances.formats.exports.choices import where_flag
from freqbench.instances.formats.exports.export import Export
from freqbench.instances.formats.exports.radio_columns import band_named
from freqbench.instances.formats.exports.rules.bands import Numbering, standard_name
from freqbench.instances.formats.plans import wifi_blocks
from freqbench.instances.formats.plans.wifi_blocks import (
    CHANNEL_MHZ,
    CHANNELS,
    HIGH_BAND,
    LOW_BAND,
    MIDDLE_BAND,
    STEP,
    Block,
    centre_of,
)
from freqbench.instances.formats.spreadsheets.channel_lists import channels_text
from freqbench.instances.formats.spreadsheets.fields import as_stored

STATED_CHANNEL = "Channel in the export"  # it is carried along, as a block does not say which channel is the primary
_ONE_RADIO_EACH = "give each radio a row and a name of its own, or pick the rows of one band with --where"
_LOWER_BANDS = CHANNELS[LOW_BAND] | CHANNELS[MIDDLE_BAND]
_blocks_of = cache(wifi_blocks.blocks_of)


def numbering_of(export: Export, offered: Collection[int], faults: list[str]) -> Numbering:
    """The bands that the channel numbers belong to. Those of 6 GHz start anew at 1, so it is planned on its own."""
    labels = {standard_name(record["band"]): record["band"] for record in export.records.values() if "band" in record}
    if HIGH_BAND in labels and len(labels) > 1:
        flag = where_flag(export.heading("band"), labels[HIGH_BAND])
        faults.append(f"the channel numbers of 6 GHz are also those of other bands; import it on its own, with {flag}")
    if HIGH_BAND in labels or band_named(export.heading("current")) == HIGH_BAND:
        return {HIGH_BAND: CHANNELS[HIGH_BAND]}
    is_only_high = CHANNELS[HIGH_BAND].issuperset(offered) and not _LOWER_BANDS.issuperset(offered)
    if is_only_high:
        faults.append("--channels has numbers of 6 GHz; say so in a column Band")
    return {band: CHANNELS[band] for band in (LOW_BAND, MIDDLE_BAND)}


def settle_blocks(export: Export, numbering: Numbering, faults: list[str]) -> None:
    """Give each radio its `width`, and under `current` all the channels that it occupies."""
    for record in export.records.values():
        try:
            _settle_block(record, numbering)
        except InputError as error:
            faults.append(f"{record['place']}: {record['id']!r} {error}")


def _settle_block(record: CellRecord, numbering: Numbering) -> None:
    statements: list[StatedRadio] = [record[key] for key in ("channel_width", "stated_width") if key in record]
    channels = sorted(set(channels_of(record)))
    widths = {statement.width for statement in statements if statement.width}
    is_bonded = len(channels) > 1 and wifi_blocks.is_unbroken(channels)
    if is_bonded and widths <= {CHANNEL_MHZ * len(channels)}:
        widths = {CHANNEL_MHZ * len(channels)}
    if len(widths) > 1:
        raise InputError(f"has two widths, {min(widths)} and {max(widths)} MHz")
    width = record["width"] = max(widths, default=CHANNEL_MHZ)
    if width > CHANNEL_MHZ and record.get("demand", 1) != 1:
        raise InputError(f"has a bonded channel and several radios; {_ONE_RADIO_EACH}")
    if not channels:
        return
    if width == CHANNEL_MHZ:
        _require_single_channels(channels, numbering)
        return
    side = sum(statement.side for statement in statements)
    record["current"] = list(_block_with(channels, width, side, numbering))


def _require_single_channels(channels: list[int], numbering: Numbering) -> None:
    for channel in channels:
        if not any(channel in band for band in numbering.values()):
            raise InputError(
                f"holds {channel}, which is no 20 MHz channel at {' or '.join(numbering)}. If it is the centre of a "
                "block, give its width in a column Width. For 6 GHz, say so in a column Band. "
                "If this is no Wi-Fi, give --technology gsm"
            )
        if channel + STEP in channels:
            raise InputError(
                f"holds the channels {channels_text(channels)}, which are neither one block of its width nor separate "
                f"radios; {_ONE_RADIO_EACH}"
            )


def _block_with(channels: list[int], width: int, side: int, numbering: Numbering) -> Block:
    """The block that has these channels, or this one channel as its centre. `side` is where the second one lies."""
    blocks = [block for band in numbering for block in _blocks_of(band, width)]
    fitting = [block for block in blocks if set(channels) <= set(block)]
    if len(channels) == 1 and width == 2 * CHANNEL_MHZ and side:
        primary_place = 0 if side > 0 else 1
        fitting = [block for block in fitting if block[primary_place] == channels[0]]
    elif not fitting:
        fitting = [block for block in blocks if [centre_of(block)] == channels]
    if not fitting:
        raise InputError(f"holds {channels_text(channels)} at {width} MHz, but Wi-Fi has no such block")
    if len(fitting) > 1:
        below, above = ("+".join(map(str, block)) for block in fitting)
        raise InputError(f"is 40 MHz wide on channel {channels[0]}, which may be {below} or {above}; write it so")
    return fitting[0]


def is_wide(record: CellRecord) -> bool:
    return wifi_blocks.is_bonded(record.get("width"))


def count_by_centres(export: Export, offered: Collection[int], numbering: Numbering) -> set[int]:
    """State each wide radio's channels as the centres of blocks. Returns the network's channels."""
    centres: set[int] = set()
    for record in export.records.values():
        record["columns"][STATED_CHANNEL] = as_stored(record.get("channel_text", ""), in_workbook=False)
        usable = set(offered).intersection(record.get("allowed", offered))
        if not is_wide(record):
            record["allowed"] = usable
            centres |= usable
            continue
        usable.difference_update(record.pop("blocked", ()))
        blocks = (block for band in numbering for block in _blocks_of(band, record["width"]))
        record["allowed"] = {centre_of(block) for block in blocks if usable.issuperset(block)}
        centres |= record["allowed"]
        if record.get("current"):
            record["current"] = [centre_of(record["current"])]
        record["fixed"] = bool(record.get("fixed"))
    for record in export.records.values():
        if centres and record["allowed"] == centres:
            del record["allowed"]
    return centres or set(offered)


def radios_with_no_block(export: Export) -> Iterator[str]:
    """A fault for each width of which some radio needs a block and is allowed none."""
    lacking: dict[int, list[str]] = {}
    for record in export.records.values():
        stays = record.get("fixed") and record.get("current")
        if is_wide(record) and not record.get("allowed", True) and not stays:
            lacking.setdefault(record["width"], []).append(record["id"])
    for width, ids in lacking.items():
        yield (
            f"{len(ids):,} of the radios ({first_few(ids)}) are {width} MHz wide, but no such block lies wholly in the "
            "channels that they may use. List all the 20 MHz channels in --channels, or give them another width"
        )
