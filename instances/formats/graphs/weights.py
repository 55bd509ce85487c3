"""The numbers on a graph's edges, which may be separations or mere weights. Only the user or the file can say which."""

import logging
from collections.abc import Callable
from enum import Enum, auto

from freqbench.instances.errors import InputError

from .arguments import Arguments

_log = logging.getLogger("freqbench")


class WeightPolicy(Enum):
    """What a reader is to do with a weight other than 1, or with another attribute that may be a rule."""

    UNSETTLED = auto()  # it raises UnreadWeights
    SEPARATIONS = auto()
    LEFT_OUT = auto()


class UnreadWeights(InputError):
    """A weight that `WeightPolicy.UNSETTLED` has met. The message has the place of the first."""


GraphParser = Callable[[WeightPolicy], Arguments]


def without_weights(parse: GraphParser, source: str) -> Arguments:
    """The graph alone, as the user has asked, with a warning of what that leaves out."""
    try:
        return parse(WeightPolicy.UNSETTLED)
    except UnreadWeights as finding:
        graph = parse(WeightPolicy.LEFT_OUT)
        _log.warning("%s: %s; all such values are left out", source, finding)
        return graph


def can_be_separations(parse: GraphParser) -> bool:
    """Whether the file can be read with its weights as separations."""
    try:
        parse(WeightPolicy.SEPARATIONS)
    except InputError:
        return False
    return True


def refusing_weights(parse: GraphParser, plain_format: str) -> Arguments:
    """The graph, if nothing in it would be dropped. Otherwise an error names the flags that work on this file."""
    try:
        return parse(WeightPolicy.UNSETTLED)
    except UnreadWeights as finding:
        parse(WeightPolicy.LEFT_OUT)  # any other fault comes first, as no flag would mend it
        remedy = f"--format {plain_format} to leave such values out"
        if can_be_separations(parse):
            remedy = f"--format separations if that is the distance that two channels must keep, or {remedy}"
        raise InputError(f"{finding}; give {remedy}") from None
