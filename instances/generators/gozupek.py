"""The planar scenarios of Gözüpek, Genç and Ersoy: 21 hexagons, 12 channels, neighbours interfere.

The paper's figure with the layout and the unbalanced demands is lost. The layout here is Philadelphia's,
and the three unbalanced patterns are our own.
"""

from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.options import option, options

from .layouts import separations
from .philadelphia import CENTRES, IDS, cells_with

# A busy centre; one busy edge; scattered hot spots. The busiest three neighbours need 12, 11 and 12.
_UNBALANCED = {
    1: [2, 3, 3, 3, 2, 2, 3, 3, 5, 4, 3, 2, 2, 2, 3, 4, 3, 3, 3, 3, 2],
    2: [4, 3, 2, 2, 1, 4, 3, 4, 3, 2, 2, 1, 4, 3, 3, 3, 2, 1, 3, 2, 2],
    3: [2, 6, 1, 3, 5, 5, 2, 3, 3, 4, 2, 4, 2, 4, 5, 1, 2, 6, 2, 6, 3],
}


@options
class GozupekDemands:
    balanced: int | None = option(None, "the demand of every cell; the paper has 1 to 4, the default is 3", ge=1, le=12)
    unbalanced: int | None = option(None, "unbalanced pattern 1, 2 or 3, in place of balanced", ge=1, le=3)


def build(settings: GozupekDemands) -> Problem:
    if settings.balanced and settings.unbalanced:
        raise InputError("give balanced or unbalanced, not both")
    if settings.unbalanced:
        demands = _UNBALANCED[settings.unbalanced]
    else:
        demand = settings.balanced or 3
        demands = [demand] * len(IDS)
    neighbours = separations(IDS, CENTRES, reuse=1.5)
    return Problem(cells_with(demands), neighbours, objective="violations", channels=12)
