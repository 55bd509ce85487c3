"""The kind of rule that an unread column in a table of pairs seems to hold."""

import re

from freqbench.instances.formats.exports.headings import words_of
from freqbench.instances.formats.exports.mapped_tables import MappedTable
from freqbench.instances.formats.exports.pairs import says_decibels
from freqbench.instances.formats.exports.vocabularies import LTE, NR

from . import kinds
from .columns import IS_NUMBER
from .kinds import RuleKind, first_fitting

_DESCRIBES_A_PAIR = re.compile(
    r"\b(\w*id|ci|lac|rac|tac|bsc|bsic|ncc|bcc|\w*bcch\w*|arfcn|channel|mcc|mnc|index|no|nr|row|unnamed|km|m|priority"
    r"|rank|band|site|sector|azimuth|lat\w*|lon\w*|year|week"
    r"|pci|eci|nci|\w+arfcn|[eg]nb|[eg] ?node ?b|carrier|cio|offset)\b"
)
_SAYS_NO_NEIGHBOUR = re.compile(r"(?i)forbid\w*|black ?list\w*|barred|prohibited")


def kind_among_pairs(mapped: MappedTable, column: int, values: list[str]) -> RuleKind | None:
    """The kind of a column in a table of pairs. `values` are its different texts that say something."""
    heading = mapped.headings[column]
    if any(re.search(r"\d", value) for value in values):
        kind = first_fitting(kinds.OF_PAIRS, heading.replace("%", ""))
        if kind is kinds.RATIOS and not says_decibels(heading):
            return kinds.INTERFERENCE
        if kind:
            return kind
    if any(map(_SAYS_NO_NEIGHBOUR.fullmatch, values)):
        return kinds.NO_NEIGHBOURS
    amount_fields = mapped.columns.keys() - {"from", "to", "status"}
    is_index = column == 0 and not heading
    if amount_fields or is_index or _DESCRIBES_A_PAIR.search(words_of(heading)):
        return None
    if not all(map(IS_NUMBER.fullmatch, values)):
        return None
    return kinds.PAIR_COUNTS if mapped.technology in (LTE, NR) else kinds.PAIR_NUMBERS
