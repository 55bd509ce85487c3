"""A bound from the residues alone, for a network with rules modulo a number.

Take one channel of each cell in any valid plan, modulo k. These residues are a valid plan of the *problem of the
residues*, which has k channels, and they cost no more there:

- two cells that must differ modulo a divisor of k have a separation of 1;
- a cost modulo a divisor of k is a co-channel cost;
- a cell may use the residues of the channels that it may use;
- a cell with one transceiver pays its move cost for a residue that none of today's channels has.

All other rules and costs are left out. The certificate holds another one, which is about that problem.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, with_config

from freqbench.instances.problem import Cell, Problem
from freqbench.instances.problem.fields import per_problem
from freqbench.instances.problem.validation import CHECKED

from .rules import Proof, Refused, StatedRules, rules_of

KIND = "residues"
MOST_RESIDUES = 128


@with_config(CHECKED)
@dataclass(frozen=True)
class Residues:
    modulus: Annotated[int, Field(ge=1, le=MOST_RESIDUES, strict=True)]
    certificate: dict[str, Any]


def residues(rules: StatedRules, certificate: Residues, verify: Callable[[Problem, Any], Proof]) -> Proof:
    """What the inner certificate proves of the residues. `verify` is the checker of all kinds."""
    problem = rules.problem
    modulus = certificate.modulus
    if all(row[2] != modulus for row in (*problem.modular_separations, *problem.modular_costs)):
        raise Refused(f"the instance has no rule and no cost modulo {modulus}")
    if problem.channels is None:
        raise Refused("the instance has no set of channels")
    proof = verify(problem_of_residues(problem, modulus), certificate.certificate)
    if proof.bound is not None:
        rules.require_objective("interference", "robust")
    return proof._replace(words=about_residues(modulus, proof.words))


def about_residues(modulus: int, words: str) -> str:
    """An argument about the problem of the residues, as one about the network."""
    return f"with only the residues modulo {modulus} as channels, {words}"


@per_problem
def _problems_by_modulus(problem: Problem) -> dict[int, Problem]:
    return {}


def problem_of_residues(problem: Problem, modulus: int) -> Problem:
    """The problem of the residues modulo this number. Its channels count from 0."""
    made = _problems_by_modulus(problem)
    if modulus not in made:
        made[modulus] = _new_problem(rules_of(problem), modulus)
    return made[modulus]


def _new_problem(rules: StatedRules, modulus: int) -> Problem:
    problem = rules.problem
    spectrum = frozenset(rules.spectrum)
    in_spectrum = Counter(channel % modulus for channel in spectrum)
    cells = [_residue_cell(rules, name, modulus, in_spectrum, spectrum) for name in rules.cells]
    separations = [(a, b, 1) for a, b, divisor in problem.modular_separations if modulus % divisor == 0]
    paid = problem.modular_costs if rules.objective.weighted else ()
    costs = [(a, b, (cost,), (0.0,)) for a, b, divisor, cost in paid if modulus % divisor == 0]
    return Problem(
        cells, separations, objective="interference", channels=range(modulus), interference=costs, name=problem.name
    )


def _residue_cell(
    rules: StatedRules, name: str, modulus: int, in_spectrum: Counter[int], spectrum: frozenset[int]
) -> Cell:
    """The cell in the problem of the residues. `in_spectrum` counts the channels of the `spectrum` by residue."""
    usable = rules.usable([name])
    if usable.channels is rules.spectrum:
        closed = Counter(channel % modulus for channel in usable.closed & spectrum)
        allowed = {residue for residue in in_spectrum if in_spectrum[residue] > closed[residue]}
    else:
        allowed = {channel % modulus for channel in usable.channels}
    cell = rules.cells[name]
    current = None
    if cell.move_cost and cell.demand == 1 and rules.objective.weighted:
        current = tuple({channel % modulus for channel in cell.current or ()})
    return Cell(
        name,
        demand=min(1, rules.demand(name)),
        allowed=None if len(allowed) == modulus else tuple(allowed),
        current=current,
        move_cost=None if current is None else cell.move_cost,
    )
