"""A problem's costs as whole numbers of one unit, for the certificates whose check is a search.

A cost is read as the decimal that it prints as, and is rounded down to the unit. So no plan costs more here than it
does in the problem. Equalities are left to the caller. It imports the rules of certificates, and not the pair model.
"""

from .groups import CellSplit, TransceiverGroup, channel_cost, groups_of
from .steps import FIRST_PERIOD, STATION, TOTAL, PairSteps, WholeStep
from .unit import Exponent, Unit, in_decimals

__all__ = [
    "FIRST_PERIOD",
    "STATION",
    "TOTAL",
    "CellSplit",
    "Exponent",
    "PairSteps",
    "TransceiverGroup",
    "Unit",
    "WholeStep",
    "channel_cost",
    "groups_of",
    "in_decimals",
]
