"""Certificates that count channels: cliques, of which one cell is a case, their packing, and guard bands."""

from dataclasses import dataclass
from itertools import islice, product
from typing import Annotated

from pydantic import Field, with_config

from freqbench.instances.problem.validation import CHECKED, Name

from .rules import Proof, Refused, Scale, StatedRules, listed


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
class GuardBand:
    centre: Name
    clique: tuple[Name, ...]


@with_config(CHECKED)
@dataclass(frozen=True)
class GuardBands:
    bands: Annotated[tuple[GuardBand, ...], Field(min_length=1, max_length=3)]


def trivial(rules: StatedRules, _: Trivial) -> Proof:
    return rules.conclude(0, 0, "trivial bound", "no value is below 0")


def clique(rules: StatedRules, certificate: Clique) -> Proof:
    """The bound of a clique. Transceivers that are all `distance` apart end lowest when each takes the lowest it can.

    A cell whose own channels may be closer than that counts with one transceiver.
    """
    cells = rules.named(certificate.cells)
    distance = certificate.distance
    rules.require_apart(cells, distance)
    size = 0
    for cell in cells:
        demand = rules.demand(cell)
        size += demand if rules.apart(cell, cell) >= distance else min(demand, 1)
    top: int | None = 0
    if size:
        spaced_channels = rules.usable(cells).spaced(distance)
        top = next(islice(spaced_channels, size - 1, None), None)
    return rules.conclude(top, size, *_clique_words(cells, size, distance))


def _clique_words(cells: list[str], size: int, distance: int) -> tuple[str, str]:
    """The name of a clique's proof, and its explanation."""
    channels = "1 channel" if size == 1 else f"{size} channels"
    if distance > 1:
        channels += f" that are {distance} apart"
    if len(cells) == 1:
        return "co-cell bound", f"{listed(cells)} needs {channels}"
    return "clique bound", f"{listed(cells)} all interfere and need {channels}"


def packing(rules: StatedRules, certificate: Clique) -> Proof:
    """The width of a clique in which a cell's own channels may be closer than `distance`.

    Go up through the clique's channels. A cell with n of them has at most n - 1 steps from one of its own to the next,
    each at least its co-cell separation. Every other step is at least `distance`.
    """
    cells = rules.named(certificate.cells)
    rules.require_apart(cells, certificate.distance)
    busy = [cell for cell in cells if rules.demand(cell)]
    if not busy:
        raise Refused("none of its cells needs a channel")
    width = 1 + (len(busy) - 1) * certificate.distance
    for cell in busy:
        step = min(rules.apart(cell, cell), certificate.distance)
        width += (rules.demand(cell) - 1) * step
    words = (
        f"{listed(busy)} keep {certificate.distance} apart: with their demands, that takes {width} channels in a row"
    )
    return rules.conclude_width(width, "packing bound", words)


def guard_bands(rules: StatedRules, certificate: GuardBands) -> Proof:
    """The width that guard bands take.

    Each channel of a centre keeps its clique off the channels beside it, except past the ends of the plan.
    Of centres that interfere with each other, one at most holds the first channel and one the last.
    """
    centres = rules.named(band.centre for band in certificate.bands)
    rules.require_apart(centres, 1)
    widths = [_width(rules, band) for band in certificate.bands]
    choices_of_ends = product(range(len(widths)), repeat=2)
    width = min(_width_with_ends(widths, first, last) for first, last in choices_of_ends)
    words = "; ".join(
        f"{listed(band.clique)} all interfere and keep clear of the channels beside those of cell {band.centre}"
        for band in certificate.bands
    )
    if len(centres) > 1:
        words += f"; only one of {listed(centres)} can lie at each end"
    return rules.conclude_width(width, "guard-band bound", f"{words}: that takes {width} channels in a row")


def _width_with_ends(widths: list[int], first: int, last: int) -> int:
    """The widest band, if these two centres lie at the ends. A band is one wider for each end that it lacks."""
    needed = [width + 2 for width in widths]
    needed[first] -= 1
    needed[last] -= 1
    return max(needed)


def _width(rules: StatedRules, band: GuardBand) -> int:
    """The channels that a centre and its clique take, if the centre lies at both ends."""
    centre, *cells = rules.named([band.centre, *band.clique])
    rules.require_apart(cells, 1)
    guard = min((rules.apart(centre, cell) for cell in cells), default=0)
    if guard < 2 or not rules.demand(centre):
        raise Refused(f"cell {centre} has no guard band against all of its clique")
    step = min(rules.apart(centre, centre), 2 * guard - 1)
    width_of_centre = (rules.demand(centre) - 1) * step + 1
    return width_of_centre + sum(map(rules.demand, cells))
