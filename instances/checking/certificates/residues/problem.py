"""The problem of the residues, from the problem as stated. This folder's `__init__.py` has the argument."""

from collections import Counter

from freqbench.instances.checking.certificates.rules import StatedRules, rules_of
from freqbench.instances.problem import Cell, Problem
from freqbench.instances.problem.fields import per_problem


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
