"""The kinds of rule that a column of an export may hold, and the words of their headings."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from freqbench.instances.formats.exports.headings import HOPPING_WORDS, PCI_WORDS, RSI_WORDS, words_of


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

# Rules of one technology.
HOPPING = RuleKind(
    "frequency hopping",
    HOPPING_WORDS,
    field="ma_list",
    advice="Say how each cell hops in a column Hopping, and list its channels in a column MA List",
)
IDENTITIES = RuleKind(
    "cell identities of LTE or 5G",
    rf"{PCI_WORDS}|{RSI_WORDS}|prach\w*",
    advice="To plan those, pick their cells with --where and give --technology lte or nr",
)
SCRAMBLING_CODES = RuleKind("scrambling codes of UMTS", r"psc|scrambling\w*")
_POOL_ADVICE = "List the channels for each cell, as in 8-13, in the columns BCCH Pool and TCH Pool"
_POOL_WORDS = r"{0} ?(\w+ )?(pool|group|set|range|domain|allowed)s?|(pool|allowed|permitted) ?(\w+ )?{0}s?"
BCCH_POOL = RuleKind("a pool of BCCHs", _POOL_WORDS.format("bcch"), field="allowed_bcch", advice=_POOL_ADVICE)
TCH_POOL = RuleKind("a pool of TCHs", _POOL_WORDS.format("tch"), field="allowed_tch", advice=_POOL_ADVICE)
LEVELS = RuleKind(
    "signal levels",
    r"rssi|rss|rsrp|rsrq|rx ?lev\w*|sinr|snr|signal|noise|path ?loss",
    unless="access|min|threshold|figure",
    advice="Levels are read only for pairs of Wi-Fi radios, in dBm; else give a table of pairs with costs or counts",
)
WIDTHS = RuleKind(
    "channel widths",
    r"width|band ?width|bw|ht ?mode|bond\w*|chan\w*width|(secondary|extension) channel",
    unless="beam|antenna|horizontal|vertical|h|v|lobe|backhaul",
    field="width",
    advice="Widths are read only under --technology wifi: in MHz from a column Width, or from a channel such as 36+40",
)
CARRIERS = RuleKind(
    "carriers", r"carriers?|freq\w*|\w*arfcn\w*|gscn|chan|channel", "bandwidth|width|power|priority|bw", "carrier"
)
OUTER_MARKS = RuleKind(
    "marks on outer cells", r"outer|buffer", field="outer", advice="Mark those cells with yes in a column Outer"
)
ROOT_COUNTS = RuleKind(
    "the number of roots that a cell takes",
    r"(number|num|no|required|needed) (of )?(roots?|rsis?)|(roots?|rsis?)( seq\w*)? (count|required|needed|number)",
    field="roots",
)
GSM_CHANNELS = RuleKind(
    "channels of GSM", r"bcch|bcchno|tch", advice="Import one technology at a time, and pick its rows with --where"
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
_MOVE_COSTS = RuleKind("a cost of retuning", r"(retun\w*|change|move) (cost|penalty)", field="move_cost")
_CELL_SEPARATIONS = RuleKind(
    "separations", _SEPARATIONS, "antenna|diversity|m", advice="State them with --parameter, or for pairs"
)
OF_CELLS = [
    *(HOPPING, IDENTITIES, SCRAMBLING_CODES, BCCH_POOL, TCH_POOL),
    *(FORBIDDEN, ALLOWED, _MOVE_COSTS, FROZEN, WIDTHS, LEVELS, _CELL_SEPARATIONS),
]
# In LTE and NR, neither a bandwidth nor a level bears on the identities.
OF_IDENTITIES = [
    GSM_CHANNELS,
    SCRAMBLING_CODES,
    FORBIDDEN,
    ALLOWED._replace(words=rf"{ALLOWED.words}|(pci|rsi) (range|set)s?"),
    _MOVE_COSTS,
    FROZEN,
    OUTER_MARKS,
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
PAIR_LEVELS = LEVELS._replace(words=rf"{LEVELS.words}|dbm|d bm|level|power|strength", field="level")
RATIOS = RuleKind("ratios in dB", r"c i|cir|sir|c a|db", r"margin|offset|cio|hyst\w*|threshold", "cir")
INTERFERENCE = RuleKind(
    "interference", r"interference|co ?channel|adj\w* ?channel|prob\w*|weight|cost|penalty|overlap\w*", field="co"
)
OF_PAIRS = [PAIR_LEVELS, RATIOS, RuleKind("separations", rf"{_SEPARATIONS}|guard", field="separation"), INTERFERENCE]
PAIR_NUMBERS = RuleKind(
    "an amount for each pair",
    advice="Say what it is with --column and one of co, adjacent, cir, separation or handovers",
)
PAIR_COUNTS = RuleKind("a count for each pair", field="measurements")
NO_NEIGHBOURS = RuleKind("marks on pairs that are no neighbours", advice="Pick the rows that count with --where")

# The kinds that `--column` cannot pass off as a field.
RANGE_END = RuleKind(
    "one end of a range",
    r"from|to|start|end|first|last|min|max",
    "not to",
    advice="Write the range in one field, as 8-13",
)
_LEVELS_AS_AMOUNTS = PAIR_LEVELS._replace(
    unless=r"si?nr|prob\w*", advice="Levels are read only in Wi-Fi, in dBm, with --column level=HEADING"
)
_RATIOS_AS_LEVELS = RuleKind("a ratio or a loss", r"si?nr|path ?loss|quality", advice="A level is a signal in dBm")
UNFIT_FOR: dict[str, tuple[RuleKind, ...]] = {
    "allowed": (BCCH_POOL, TCH_POOL, RANGE_END),
    "allowed_bcch": (RANGE_END,),
    "allowed_tch": (RANGE_END,),
    "blocked": (RANGE_END,),
    "bcch": (HOPPING._replace(unless="no|non|not"), IDENTITIES, SCRAMBLING_CODES),
    "tch": (IDENTITIES, SCRAMBLING_CODES),
    "current": (IDENTITIES, SCRAMBLING_CODES),
    "pci": (SCRAMBLING_CODES,),
    "level": (_RATIOS_AS_LEVELS,),
    "co": (_LEVELS_AS_AMOUNTS,),
    "adjacent": (_LEVELS_AS_AMOUNTS,),
    "cir": (_LEVELS_AS_AMOUNTS,),
    "handovers": (_LEVELS_AS_AMOUNTS,),
    "measurements": (_LEVELS_AS_AMOUNTS._replace(unless=rf"{COUNTS}|samples"),),
}
