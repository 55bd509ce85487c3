"""Certificates that count channels: cliques, of which one cell is a case, their packing, and guard bands."""

from dataclasses import dataclass
from itertools import islice, product
from typing import Annotated

from pydantic import Field, with_config

from freqbench.instances.problem.validation import CHECKED, Name

from .rules import Proof, Refused, Rules, Scale, listed


@with_config(CHECKED)
@dataclass(frozen=True)
class Trivial:
    pass


@with_config(CHECKED)
@dataclass(frozen=True)
class Clique:
    cells: tuple[Name, ...]
    distance: Scale


@with_config(CHECKED)
@dataclass(frozen=True)
class Band:
    centre: Name
    clique: tuple[Name, ...]


@with_config(CHECKED)
@dataclass(frozen=True)
class GuardBands:
    bands: Annotated[tuple[Band, ...], Field(min_length=1, max_length=3)]


def trivial(rules: Rules, _: Trivial) -> Proof:
    return rules.conclude(0, 0, "trivial bound", "no value is below 0")


def clique(rules: Rules, given: Clique) -> Proof:
    """Transceivers that are all `distance` apart end lowest when each takes the lowest channel it can.

    A cell whose own channels may be closer than that counts with one transceiver.
    """
    cells, distance = rules.named(given.cells), given.distance
    rules.require_apart(cells, distance)
    size = sum(rules.demand(c) if rules.apart(c, c) >= distance else min(rules.demand(c), 1) for c in cells)
    top = next(islice(rules.usable(cells).spaced(distance), size - 1, None), None) if size else 0
    return rules.conclude(top, size, *_clique_words(cells, size, distance))


def _clique_words(cells: list[str], size: int, distance: int) -> tuple[str, str]:
    channels = f"{size} channel{'s' * (size != 1)}" + (f" that are {distance} apart" if distance > 1 else "")
    if len(cells) == 1:
        return "co-cell bound", f"{listed(cells)} needs {channels}"
    return "clique bound", f"{listed(cells)} all interfere and need {channels}"


def packing(rules: Rules, given: Clique) -> Proof:
    """The width of a clique in which a cell's own channels may be closer than `distance`.

    Go up through the clique's channels. A cell with n of them has at most n - 1 steps from one of its own to the next,
    each at least its co-cell separation. Every other step is at least `distance`.
    """
    cells = rules.named(given.cells)
    rules.require_apart(cells, given.distance)
    busy = [cell for cell in cells if rules.demand(cell)]
    if not busy:
        raise Refused("none of its cells needs a channel")
    own_steps = sum((rules.demand(cell) - 1) * min(rules.apart(cell, cell), given.distance) for cell in busy)
    width = 1 + (len(busy) - 1) * given.distance + own_steps
    words = f"{listed(busy)} keep {given.distance} apart: with their demands, that takes {width} channels in a row"
    return rules.conclude_width(width, "packing bound", words)


def guard_bands(rules: Rules, given: GuardBands) -> Proof:
    """Each channel of a centre keeps its clique off the channels beside it, except past the ends of the plan.

    Of centres that interfere with each other, one at most holds the first channel and one the last.
    """
    centres = rules.named(band.centre for band in given.bands)
    rules.require_apart(centres, 1)
    widths = [_width(rules, band) for band in given.bands]
    width = min(
        max(own + (band != first) + (band != last) for band, own in enumerate(widths))
        for first, last in product(range(len(widths)), repeat=2)
    )
    words = "; ".join(
        f"{listed(band.clique)} all interfere and keep clear of the channels beside those of cell {band.centre}"
        for band in given.bands
    )
    if len(centres) > 1:
        words += f"; only one of {listed(centres)} can lie at each end"
    return rules.conclude_width(width, "guard-band bound", f"{words}: that takes {width} channels in a row")


def _width(rules: Rules, band: Band) -> int:
    centre, *cells = rules.named([band.centre, *band.clique])
    rules.require_apart(cells, 1)
    guard = min((rules.apart(centre, cell) for cell in cells), default=0)
    if guard < 2 or not rules.demand(centre):
        raise Refused(f"cell {centre} has no guard band against all of its clique")
    step = min(rules.apart(centre, centre), 2 * guard - 1)
    return sum(map(rules.demand, cells)) + (rules.demand(centre) - 1) * step + 1
