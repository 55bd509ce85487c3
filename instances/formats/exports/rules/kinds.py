"""The kinds of rule that a column of an export may hold, and the words of their headings."""

import re
from typing import NamedTuple

from freqbench.instances.formats.exports.headings import words_of


class Kind(NamedTuple):
    """A kind of rule, and the `words` of a heading that point to it `unless` others stand there too.

    `field` is ours that can take it. With none, `advice` says what else to do.
    """

    what: str
    words: str = "(?!)"
    unless: str = "(?!)"
    field: str | None = None
    advice: str = "freqbench cannot plan with that yet"

    def fits(self, heading: str) -> bool:
        words = words_of(heading)
        return bool(re.search(rf"\b({self.words})\b", words)) and not re.search(rf"%|\b({self.unless})\b", words)


COUNTS = r"calls?|rate|ratio|traffic|erl\w*|drop\w*|blocking|congestion|attempts|count|number|num|nb|no of|time ?slots"

HOPPING = Kind(
    "frequency hopping",
    r"hop|hop(type|mode)|\w*hopping\w*|hsn|maio\w*|ma|mal|malist|mobile ?allocation\w*|fh|sfh",
    advice="freqbench cannot plan a hopping layer yet; for the BCCHs alone, give only their channels and ignore "
    "the number of transceivers too",
)
IDENTITIES = Kind(
    "cell identities of LTE, 5G or UMTS",
    r"pcis?|phy\w* ?(layer )?cell ?\w*|rsi|root ?seq\w*|prach\w*|psc|scrambling\w*",
    advice="freqbench cannot plan those yet: it would miss confusion, and clashes modulo 3",
)
ROLE_POOLS = Kind(
    "a pool of channels for one role",
    r"(bcch|tch) ?(\w+ )?(pool|group|set|range|domain|allowed)s?|(pool|allowed|permitted) ?(\w+ )?(bcch|tch)s?",
    advice="freqbench cannot allow channels by role yet",
)
LEVELS = Kind(
    "signal levels",
    r"rssi|rss|rsrp|rsrq|rx ?lev\w*|sinr|snr|signal\w*|noise|path ?loss",
    unless="access|min|threshold",
    advice="freqbench cannot turn levels into costs yet; give a table of pairs with costs, or with C/I in dB",
)
PAIR_LEVELS = LEVELS._replace(words=rf"{LEVELS.words}|dbm|d bm|level|power|strength")
WIDTHS = Kind(
    "channel widths",
    r"width|band ?width|bw|ht ?mode|bond\w*|chan\w*width|(secondary|extension) channel",
    unless="beam|antenna|horizontal|vertical|h|v|lobe|backhaul",
    advice="freqbench cannot plan channels that are wider than one yet",
)
TODAY = Kind(
    "channels", r"chan|channels?|ch|freq\w*|[eu]?arfcns?|nrarfcn|\w*bcch\w*|tchs?|dchno|trx \d+", COUNTS, "tch"
)
FORBIDDEN = Kind(
    "forbidden channels",
    r"forbid\w*|\w*blocked\w*|bl[ao]ck ?list\w*|exclu\w*|prohib\w*|restrict\w*|banned|(not|dis|un) ?allowed|avoid\w*"
    r"|reserved|denied|deny\w*|illegal|unavailable|unusable|not use|barred (chan|freq|arfcn)\w*",
    COUNTS,
    "blocked",
)
OF_CELLS = [
    HOPPING,
    IDENTITIES,
    ROLE_POOLS,
    FORBIDDEN,
    Kind(
        "the channels that a cell may use",
        r"allow\w*|permitted|white ?list\w*|\w*pools?|licen[cs]ed|(available|usable|candidate) (chan|freq|arfcn)\w*"
        r"|(chan|freq|arfcn)\w* (group|set|range|domain)s?",
        rf"ncc|plmn|power|{COUNTS}",
        "allowed",
    ),
    Kind("a cost of retuning", r"(retun\w*|change|move) (cost|penalty)", field="move_cost"),
    Kind(
        "cells that must keep their channels",
        r"lock\w*|fr[eo]e?z\w*|fix|fixed|pinned|keep|not (change|touch|retune)",
        field="fixed",
    ),
    WIDTHS,
    LEVELS,
    Kind(
        "separations", r"sep|separations?|spacing|guard", advice="State them with --parameter, or in a table of pairs"
    ),
]
SEPARATIONS = Kind("separations", r"sep|separations?|spacing|guard", field="separation")
OF_PAIRS = [
    PAIR_LEVELS,
    Kind("ratios in dB", r"c i|cir|sir|c a|db", r"margin|offset|hyst\w*|threshold", "cir"),
    SEPARATIONS,
    Kind(
        "interference", r"interference|co ?channel|adj\w* ?channel|prob\w*|weight|cost|penalty|overlap\w*", field="co"
    ),
]
PAIR_NUMBERS = Kind(
    "an amount for each pair",
    advice="Say what it is with --column and one of co, adjacent, cir, separation or handovers",
)
STATUS = Kind("a status", field="status")
NEIGHBOURS = Kind("neighbours", field="neighbours")
CHANNEL_LISTS = Kind("lists of channels", advice="Say what it is with --column and one of blocked, allowed or tch")
OFF_AIR_MARKS = Kind(
    "marks on cells that are off air",
    r"off ?air|dismantled|decommissioned|deleted|inactive|^enabled$",
    "date|time|since",
    advice="Pick the rows that take part with --where",
)

# The kinds that `--column` cannot pass off as a field.
UNFIT_FOR: dict[str, tuple[Kind, ...]] = {"allowed": (ROLE_POOLS,)}
UNFIT_FOR |= dict.fromkeys(["bcch", "tch", "current"], (HOPPING._replace(unless="no|non|not"), IDENTITIES))
UNFIT_FOR |= dict.fromkeys(["co", "adjacent", "cir", "handovers"], (PAIR_LEVELS._replace(unless=r"si?nr|prob\w*"),))
