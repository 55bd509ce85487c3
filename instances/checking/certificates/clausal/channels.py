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

from .claim import Claim, Clause, require_size
from .ladders import Ladders, places_of


def channel_clauses(claim: Claim) -> Iterator[Clause]:
    given, channels = claim.given, claim.channels()
    require_size(max(len(claim.own), claim.transceivers) * (len(channels) + 1))
    counted = claim.rules.objective.name == "order" and given.below is not None
    if given.clique or counted:
        _require_renaming(claim, channels)
    if counted and given.below:
        channels = channels[: given.below - 1]
    ladders = Ladders(channels)
    yield from _rules(claim, ladders)
    if not given.clique and not counted and given.mirror is None:
        yield from _kept(claim, ladders)
    for j, t in enumerate(t for cell in given.clique for t in claim.own[cell]):
        yield from [(ladders.at_least(t, j),), (-ladders.at_least(t, j + 1),)] if j < len(channels) else [()]
    if given.mirror is not None:
        _require_mirror(claim, channels, given.mirror)
        yield (-ladders.at_least(claim.own[given.mirror][0], (len(channels) + 1) // 2),)


def _rules(claim: Claim, ladders: Ladders) -> Iterator[Clause]:
    handing_over = claim.handing_over
    allowed: dict[int, list[int]] = {}
    for cell, own in claim.own.items():
        is_allowed = claim.allowed(cell, ladders.channels)
        allowed |= dict.fromkeys(own, places_of(is_allowed, True))
        for t in own:
            yield from ladders.one_channel(t)
            yield from ladders.not_on_any(t, places_of(is_allowed, False))
        distance, ascending = claim.rules.asked(cell, cell), own[1:] if cell in handing_over else own
        for t, u in pairwise(ascending):
            yield from ladders.above(t, u, distance)
        for u in ascending if cell in handing_over else ():
            yield from ladders.apart(own[0], u, distance, allowed[u])
    for t, u, distance in claim.separations():
        yield from ladders.apart(t, u, distance, allowed[t])
    for a, b, distance in claim.equalities:
        yield from ladders.exactly_apart(claim.own[a][0], claim.own[b][0], distance)


def _kept(claim: Claim, ladders: Ladders) -> Iterator[Clause]:
    for cell, own in claim.own.items():
        holders = (own[:1], own[1:]) if cell in claim.handing_over else (own, own)
        for ascending, channels in zip(holders, claim.kept(cell)):
            for channel in channels:
                yield from ladders.one_of(ascending, channel)


def _require_renaming(claim: Claim, channels: list[int]) -> None:
    why = "it renames channels at will, but"
    if claim.equalities:
        raise Refused(f"{why} cells {claim.equalities[0][0]} and {claim.equalities[0][1]} have an equality")
    for cell, own in claim.own.items():
        if own and not all(claim.allowed(cell, channels)):
            raise Refused(f"{why} cell {cell} may not use them all")
        if len(own) > 1 and claim.rules.asked(cell, cell) > 1:
            raise Refused(f"{why} cell {cell} has a co-cell separation above 1")
    if any(distance > 1 for _, _, distance in claim.separations()):
        raise Refused(f"{why} there are separations above 1")


def _require_mirror(claim: Claim, channels: list[int], mirror: str) -> None:
    why = "it turns plans upside down, but"
    if claim.given.clique:
        raise Refused(f"{why} it also fixes a clique")
    if len(claim.own.get(mirror, ())) != 1:
        raise Refused(f"{why} {mirror} is not one of its cells with a demand of 1")
    if len({low + high for low, high in zip(channels, reversed(channels))}) > 1:
        raise Refused(f"{why} the channels on offer are not symmetric")
    for cell, own in claim.own.items():
        if own and (allowed := claim.allowed(cell, channels)) != allowed[::-1]:
            raise Refused(f"{why} the channels that cell {cell} may use are not symmetric")
