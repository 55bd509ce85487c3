"""The kinds of rule that a column of an export may hold, and the words of their headings."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from freqbench.instances.formats.exports.headings import words_of


class RuleKind(NamedTuple):
    """A kind of rule, and the `words` of a heading that point to it `unless` others stand there too.

    `field` is ours that can take it. `advice` says what else to do, if there is none or the values do not suit it.
    """

    what: str
    words: str = "(?!)"
    unless: str = "(?!)"
    field: str | None = None
    advice: str = "freqbench cannot plan with that yet"

    def fits(self, heading: str) -> bool:
        """Whether the heading points to this kind. One with a % never does."""
        words = words_of(heading)
        if not re.search(rf"\b({self.words})\b", words):
            return False
        return not re.search(rf"%|\b({self.unless})\b", words)


def first_fitting(kinds: Iterable[RuleKind], heading: str) -> RuleKind | None:
    for kind in kinds:
        if kind.fits(heading):
            return kind
    return None


COUNTS = (
    r"calls?|rate|ratio|traffic(?! (carrier|chan|freq))|erl\w*|drop\w*|blocking|congestion|attempts|count|number|num|nb"
    r"|no of|time ?slots"
)
_OTHER_CHANNELS = r"sdcch|pdch|pdtch|ccch|cbch|mbcch\w*"  # logical ones, and those that a phone measures
_SEPARATIONS = r"sep|separations?|spacing"

# Rules that a network cannot state.
HOPPING = RuleKind(
    "frequency hopping",
    r"hop|hop(type|mode)|\w*hopping\w*|hsn|maio\w*|ma|mal|malist|mobile ?allocation\w*|fh|sfh",
    advice="freqbench cannot plan a hopping layer yet; for the BCCHs alone, give only their channels and ignore "
    "the number of transceivers too",
)
IDENTITIES = RuleKind(
    "cell identities of LTE, 5G or UMTS",
    r"pcis?|phy\w* ?(layer )?cell ?\w*|rsi|root ?seq\w*|prach\w*|psc|scrambling\w*",
    advice="freqbench cannot plan those yet: it would miss confusion, and clashes modulo 3",
)
ROLE_POOLS = RuleKind(
    "a pool of channels for one role",
    r"(bcch|tch) ?(\w+ )?(pool|group|set|range|domain|allowed)s?|(pool|allowed|permitted) ?(\w+ )?(bcch|tch)s?",
    advice="freqbench cannot allow channels by role yet",
)
LEVELS = RuleKind(
    "signal levels",
    r"rssi|rss|rsrp|rsrq|rx ?lev\w*|sinr|snr|signal|noise|path ?loss",
    unless="access|min|threshold|figure",
    advice="freqbench cannot turn levels into costs yet; give a table of pairs with costs, or with C/I in dB",
)
WIDTHS = RuleKind(
    "channel widths",
    r"width|band ?width|bw|ht ?mode|bond\w*|chan\w*width|(secondary|extension) channel",
    unless="beam|antenna|horizontal|vertical|h|v|lobe|backhaul",
    advice="freqbench cannot plan channels that are wider than one yet",
)

# Rules about one cell.
FORBIDDEN = RuleKind(
    "forbidden channels",
    r"forbid\w*|\w*blocked\w*|bl[ao]ck ?list\w*|exclu\w*|prohib\w*|restrict\w*|banned|(not|dis|un) ?allowed|avoid\w*"
    r"|reserved|denied|deny\w*|illegal|unavailable|unusable|not (to be )?us\w*|guard|barred (chan|freq|arfcn)\w*",
    rf"{COUNTS}|{_OTHER_CHANNELS}",
    "blocked",
    "List them for each cell, as in 8-13, in a column Forbidden Channels",
)
ALLOWED = RuleKind(
    "the channels that a cell may use",
    r"allow\w*|permitted|white ?list\w*|\w*pools?|licen[cs]ed|(available|usable|candidate) (chan|freq|arfcn)\w*"
    r"|(chan|freq|arfcn)\w* (group|set|range|domain)s?",
    rf"ncc|plmn|power|{COUNTS}|{_OTHER_CHANNELS}",
    "allowed",
    "List them for each cell, as in 8-13, in a column Allowed Channels",
)
FROZEN = RuleKind(
    "cells that must keep their channels",
    r"lock\w*|fr[eo]e?z\w*|fix|fixed|pinned|keep|protected|read ?only|not (change|touch|retune)",
    _OTHER_CHANNELS,
    "fixed",
    "Mark those cells with yes in a column Frozen",
)
MAY_MOVE = FROZEN._replace(
    words=r"(can|may) (be )?(change|move|retune)d?|changeable|modifiable|movable|re ?tun\w*|replan\w*|afp|auto ?channel"
    r"|channel (assignment|mode)",
    unless="date|cost|penalty",
    field=None,
)
OFF_AIR_MARKS = RuleKind(
    "marks on cells that are off air",
    r"off ?air|dismantl\w*|decommission\w*|deleted|inactive|out of service|in use|shut ?down|switched off|^enabled$",
    advice="Pick the rows that take part with --where, or say which are off air in a column Status",
)
OF_CELLS = [
    HOPPING,
    IDENTITIES,
    ROLE_POOLS,
    FORBIDDEN,
    ALLOWED,
    RuleKind("a cost of retuning", r"(retun\w*|change|move) (cost|penalty)", field="move_cost"),
    FROZEN,
    WIDTHS,
    LEVELS,
    RuleKind("separations", _SEPARATIONS, "antenna|diversity|m", advice="State them with --parameter, or for pairs"),
]
TODAY = RuleKind(
    "today's channels",
    r"chan|channels?|ch|cch|carriers?|freq\w*|[eu]?arfcns?|nrarfcn|\w*bcch\w*|tchs?|dchno|(trx|f) \d+",
    rf"{COUNTS}|{_OTHER_CHANNELS}|power|dbm|min|max|availability|utili[sz]ation"
    r"|required|threshold|offset|layer",
    "tch",
)
BCCH = RuleKind("today's BCCHs", r"\w*bcch\w*|control|cch", field="bcch")
BCCH_MARKS = RuleKind("marks on the transceivers that are the BCCH", r"\w*bcch\w*", field="role")
DEMAND = RuleKind(
    "the number of transceivers",
    r"(required|planned|needed|new|target|future) (\w+ )?(trxs?|transceivers|carriers)"
    r"|(trxs?|transceivers|carriers) (required|planned|needed|qty|quantity|count)",
    field="demand",
)
STATUS = RuleKind("a status", field="status")
NEIGHBOURS = RuleKind("neighbours", field="neighbours")
CHANNEL_LISTS = RuleKind("lists of channels", advice="Say what it is with --column and one of blocked, allowed or tch")

# Rules about two cells.
PAIR_LEVELS = LEVELS._replace(words=rf"{LEVELS.words}|dbm|d bm|level|power|strength")
RATIOS = RuleKind("ratios in dB", r"c i|cir|sir|c a|db", r"margin|offset|hyst\w*|threshold", "cir")
INTERFERENCE = RuleKind(
    "interference", r"interference|co ?channel|adj\w* ?channel|prob\w*|weight|cost|penalty|overlap\w*", field="co"
)
OF_PAIRS = [PAIR_LEVELS, RATIOS, RuleKind("separations", rf"{_SEPARATIONS}|guard", field="separation"), INTERFERENCE]
PAIR_NUMBERS = RuleKind(
    "an amount for each pair",
    advice="Say what it is with --column and one of co, adjacent, cir, separation or handovers",
)
NO_NEIGHBOURS = RuleKind("marks on pairs that are no neighbours", advice="Pick the rows that count with --where")

# The kinds that `--column` cannot pass off as a field.
RANGE_END = RuleKind(
    "one end of a range",
    r"from|to|start|end|first|last|min|max",
    "not to",
    advice="Write the range in one field, as 8-13",
)
_HOPPING_CHANNELS = HOPPING._replace(unless="no|non|not")
_LEVELS_AS_AMOUNTS = PAIR_LEVELS._replace(unless=r"si?nr|prob\w*")
UNFIT_FOR: dict[str, tuple[RuleKind, ...]] = {
    "allowed": (ROLE_POOLS, RANGE_END),
    "blocked": (RANGE_END,),
    "bcch": (_HOPPING_CHANNELS, IDENTITIES),
    "tch": (_HOPPING_CHANNELS, IDENTITIES),
    "current": (_HOPPING_CHANNELS, IDENTITIES),
    "co": (_LEVELS_AS_AMOUNTS,),
    "adjacent": (_LEVELS_AS_AMOUNTS,),
    "cir": (_LEVELS_AS_AMOUNTS,),
    "handovers": (_LEVELS_AS_AMOUNTS,),
}
