"""The clauses of the encoding `channels`, in which each transceiver has a ladder over the channels.

A cell's channels ascend, except for the first one of a cell that has a handover. Two assumptions may break symmetry:

- Where channels can be renamed at will, the transceivers of the `clique` take the first ones, in order. Under `order`
  only such renaming allows this encoding: a plan on k channels may as well use the first k.
- Where a plan can be turned upside down, the cell `mirror` keeps to the lower half.

With either, the clauses do not say which channels a cell must keep.
"""

from collections.abc import Iterator
from itertools import pairwise

from freqbench.instances.checking.certificates.rules import Refused

from .claim import ClausalClaim, Clause, require_size
from .ladders import CheckerLadders, places_of


def channel_clauses(claim: ClausalClaim) -> Iterator[Clause]:
    """The clauses that a plan which beats the claim would satisfy."""
    certificate = claim.certificate
    channels = claim.channels()
    most_ladders = max(len(claim.transceivers_of), claim.transceiver_count)
    require_size(most_ladders * (len(channels) + 1))
    counts_channels = claim.rules.objective.name == "order" and certificate.below is not None
    renames_channels = bool(certificate.clique) or counts_channels
    if renames_channels:
        _require_renaming(claim, channels)
    if counts_channels and certificate.below:
        channels = channels[: certificate.below - 1]
    ladders = CheckerLadders(channels)
    yield from _rules(claim, ladders)
    if not renames_channels and certificate.mirror is None:
        yield from _kept(claim, ladders)
    yield from _clique(claim, ladders)
    if certificate.mirror is not None:
        _require_mirror(claim, channels, certificate.mirror)
        transceiver = claim.first_transceiver(certificate.mirror)
        upper_half = (len(channels) + 1) // 2
        yield (-ladders.at_least(transceiver, upper_half),)


def _rules(claim: ClausalClaim, ladders: CheckerLadders) -> Iterator[Clause]:
    """The clauses of allowed channels, separations and equalities."""
    open_places: dict[int, list[int]] = {}
    for cell, transceivers in claim.transceivers_of.items():
        is_allowed = claim.allowed(cell, ladders.channels)
        allowed_places = places_of(is_allowed, True)
        closed_places = places_of(is_allowed, False)
        for transceiver in transceivers:
            open_places[transceiver] = allowed_places
            yield from ladders.one_channel(transceiver)
            yield from ladders.not_on_any(transceiver, closed_places)
        yield from _co_cell(claim, ladders, cell, allowed_places)
    for one, two, distance in claim.separations():
        yield from ladders.apart(one, two, distance, open_places[one])
    for a, b, distance in claim.equalities:
        one = claim.first_transceiver(a)
        two = claim.first_transceiver(b)
        yield from ladders.exactly_apart(one, two, distance)


def _co_cell(claim: ClausalClaim, ladders: CheckerLadders, cell: str, places: list[int]) -> Iterator[Clause]:
    """The clauses that keep a cell's transceivers apart and, but for the first of a cell with a handover, in order."""
    transceivers = claim.transceivers_of[cell]
    distance = claim.rules.asked(cell, cell)
    hands_over = cell in claim.handing_over
    ascending = transceivers[1:] if hands_over else transceivers
    for lower, higher in pairwise(ascending):
        yield from ladders.above(lower, higher, distance)
    if hands_over:
        for other in ascending:
            yield from ladders.apart(transceivers[0], other, distance, places)


def _kept(claim: ClausalClaim, ladders: CheckerLadders) -> Iterator[Clause]:
    """The clauses that give each cell the channels that it must keep."""
    for cell, transceivers in claim.transceivers_of.items():
        bcch_holders = transceivers
        other_holders = transceivers
        if cell in claim.handing_over:
            bcch_holders = transceivers[:1]
            other_holders = transceivers[1:]
        kept_bcch, kept_others = claim.kept(cell)
        for channel in kept_bcch:
            yield from ladders.one_of(bcch_holders, channel)
        for channel in kept_others:
            yield from ladders.one_of(other_holders, channel)


def _clique(claim: ClausalClaim, ladders: CheckerLadders) -> Iterator[Clause]:
    """The clauses that put the clique on the first channels. The empty one says that there are too few."""
    for place, transceiver in enumerate(claim.clique_transceivers()):
        if place < len(ladders.channels):
            yield (ladders.at_least(transceiver, place),)
            yield (-ladders.at_least(transceiver, place + 1),)
        else:
            yield ()


def _require_renaming(claim: ClausalClaim, channels: list[int]) -> None:
    """Refuse unless a plan stays valid when its channels are renamed at will."""
    why = "it renames channels at will, but"
    if claim.equalities:
        a, b, _ = claim.equalities[0]
        raise Refused(f"{why} cells {a} and {b} have an equality")
    for cell, transceivers in claim.transceivers_of.items():
        if transceivers and not all(claim.allowed(cell, channels)):
            raise Refused(f"{why} cell {cell} may not use them all")
        if len(transceivers) > 1 and claim.rules.asked(cell, cell) > 1:
            raise Refused(f"{why} cell {cell} has a co-cell separation above 1")
    for _, _, distance in claim.separations():
        if distance > 1:
            raise Refused(f"{why} there are separations above 1")


def _require_mirror(claim: ClausalClaim, channels: list[int], mirror: str) -> None:
    """Refuse unless a plan stays valid when it is turned upside down, and the cell `mirror` can tell the two apart."""
    why = "it turns plans upside down, but"
    if claim.certificate.clique:
        raise Refused(f"{why} it also fixes a clique")
    if len(claim.transceivers_of.get(mirror, ())) != 1:
        raise Refused(f"{why} {mirror} is not one of its cells with a demand of 1")
    mirrored_sums = {low + high for low, high in zip(channels, reversed(channels))}
    if len(mirrored_sums) > 1:
        raise Refused(f"{why} the channels on offer are not symmetric")
    for cell, transceivers in claim.transceivers_of.items():
        if not transceivers:
            continue
        allowed = claim.allowed(cell, channels)
        if allowed != allowed[::-1]:
            raise Refused(f"{why} the channels that cell {cell} may use are not symmetric")
