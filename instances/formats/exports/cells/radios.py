"""A Wi-Fi radio's channel and width, as controllers and surveys write them."""

import re
from typing import NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.formats.plans.wifi_blocks import CHANNELS, MIDDLE_BAND, STEP, WIDTHS
from freqbench.instances.formats.spreadsheets.channel_lists import channels_in

_SIDES = {"": 0, "+": 1, "-": -1}
_WIDTH = re.compile(r"(?i)(?:v?ht|he|eht)? ?(?P<mhz>\d{2,3})(?:\.0)? ?(?:mhz|m)? ?(?P<side>[+-]?)")
_WITH_SIDE = re.compile(r"(?P<channel>\d{1,3}) ?,? ?(?P<side>[+-])1?")
_WITH_WIDTH = re.compile(r"(?i)(?P<channel>\d{1,3}) ?[/@(] ?(?P<width>[^/@()]+)\)?")
_RANGE = re.compile(r"(\d{1,3}) ?[-–] ?(\d{1,3})")
_CHANNEL_FORMS = "36, 36+40, 36/80 or 6+"


class StatedRadio(NamedTuple):
    """What one field says of a radio. `side` is 1 if its second channel lies above the first, and -1 if below."""

    channels: tuple[int, ...] = ()
    width: int | None = None
    side: int = 0


def width_in(text: str) -> StatedRadio | None:
    """The width in a text such as `80 MHz` or `HT40+`, or None if it has none of `WIDTHS`."""
    match = _WIDTH.fullmatch(text.strip())
    if not match or int(match["mhz"]) not in WIDTHS:
        return None
    return StatedRadio(width=int(match["mhz"]), side=_SIDES[match["side"]])


def radio_in(text: str, heading: str) -> StatedRadio:
    """The channels in a text, with the width and the side if it has those."""
    bare = text.rstrip("*")  # some controllers mark a channel that they have chosen themselves
    if bare.startswith("(") and bare.endswith(")"):
        bare = bare[1:-1]
    if match := _WITH_SIDE.fullmatch(bare):
        return StatedRadio((int(match["channel"]),), 40, _SIDES[match["side"]])
    if (match := _WITH_WIDTH.fullmatch(bare)) and (width := width_in(match["width"])):
        return width._replace(channels=(int(match["channel"]),))
    if match := _RANGE.fullmatch(bare):
        first = int(match[1])
        last = int(match[2])
        if first < last and (last - first) % STEP == 0:
            return StatedRadio(tuple(range(first, last + 1, STEP)))
    try:
        channels = channels_in(re.sub("[+/]", " ", bare), heading)
    except InputError:
        raise InputError(f"{heading} should be a channel, written as {_CHANNEL_FORMS}, got {text[:40]!r}") from None
    if len(channels) == 2 and channels[1] in WIDTHS and channels[1] not in CHANNELS[MIDDLE_BAND]:  # as 40 is
        return StatedRadio((channels[0],), channels[1])
    return StatedRadio(tuple(channels))
