"""The collisions, confusions and clashes of a plan of PCIs, and the overlaps of a plan of RSIs."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from freqbench.instances.problem import Plan, Problem

COLLISIONS = "Collisions"
CONFUSIONS = "Confusions"
ROOT_COLLISIONS = "Root collisions"
ROOT_OVERLAPS = "Root overlaps"


class IdentityClash(NamedTuple):
    """Two cells whose identities break a rule or, if the clash has a `cost`, pay that."""

    kind: str
    cells: tuple[str, str]
    cost: float | None = None


def names_identities(problem: Problem) -> bool:
    """Whether the channels are PCIs or RSIs."""
    return problem.parameters.channel_kind in ("pci", "rsi")


def _sectors_kind(modulus: int) -> str:
    return f"Sectors equal modulo {modulus}"


def _clashes_kind(modulus: int) -> str:
    return f"Clashes modulo {modulus}"


def clash_kinds(problem: Problem) -> list[str]:
    """The kinds of clash that a plan of the network is counted for, those that break a rule first."""
    if problem.parameters.channel_kind == "rsi":
        return [ROOT_COLLISIONS, ROOT_OVERLAPS]
    kinds = [COLLISIONS, CONFUSIONS]
    kinds += map(_sectors_kind, sorted({row[2] for row in problem.modular_separations}))
    kinds += map(_clashes_kind, sorted({row[2] for row in problem.modular_costs}))
    return kinds


def identity_clashes(problem: Problem, plan: Plan) -> list[IdentityClash]:
    """The clashes of a plan, in which a cell may lack its identity. Each pair stands once for each kind."""
    identity_of = {cell: channels[0] for cell, channels in plan.items() if channels}
    costs: dict[tuple[str, tuple[str, str]], float | None] = {}
    for kind, a, b, cost in _clashing_rows(problem, identity_of):
        key = (kind, (b, a)) if (kind, (b, a)) in costs else (kind, (a, b))
        costs[key] = None if cost is None else cost + (costs.get(key) or 0)
    return [IdentityClash(kind, cells, cost) for (kind, cells), cost in costs.items()]


def _clashing_rows(problem: Problem, identity_of: dict[str, int]) -> Iterator[tuple[str, str, str, float | None]]:
    def distances(rows: tuple[tuple, ...]) -> Iterator[tuple[int, tuple]]:
        for row in rows:
            if row[0] in identity_of and row[1] in identity_of and row[0] != row[1]:
                yield abs(identity_of[row[0]] - identity_of[row[1]]), row

    is_rsi = problem.parameters.channel_kind == "rsi"
    collisions = ROOT_COLLISIONS if is_rsi else COLLISIONS
    for distance, (a, b, separation) in distances(problem.separations):
        if distance < separation:
            yield collisions, a, b, None
    if is_rsi:
        for distance, (a, b, greatest) in distances(problem.max_distances):
            if distance > greatest:
                yield collisions, a, b, None
        for distance, (a, b, separation, cost) in distances(problem.soft_separations):
            if distance < separation:
                yield ROOT_OVERLAPS, a, b, cost
        return
    for distance, (a, b) in distances(problem.confusions):
        if not distance:
            yield CONFUSIONS, a, b, None
    for distance, (a, b, modulus) in distances(problem.modular_separations):
        if not distance % modulus:
            yield _sectors_kind(modulus), a, b, None
    for distance, (a, b, modulus, cost) in distances(problem.modular_costs):
        if not distance % modulus:
            yield _clashes_kind(modulus), a, b, cost


def with_new_cells(problem: Problem, clashes: list[IdentityClash]) -> list[IdentityClash]:
    """The clashes of the cells that have no identity today, and so had none before."""
    new_cells = {cell.id for cell in problem.cells if not cell.current}
    return [clash for clash in clashes if not new_cells.isdisjoint(clash.cells)]


def clash_counts(problem: Problem, clashes: list[IdentityClash]) -> dict[str, int]:
    """The number of pairs of each of the network's kinds."""
    counts = Counter(clash.kind for clash in clashes)
    return {kind: counts[kind] for kind in clash_kinds(problem)}
