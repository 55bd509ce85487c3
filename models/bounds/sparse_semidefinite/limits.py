"""The sizes to which the sparse semidefinite bound keeps, and its memory. This module does not load Numba."""

from freqbench.instances.checking.certificates.sparse_semidefinite import MOST_CELLS
from freqbench.instances.pair_model.pair_rules import pair_rules
from freqbench.instances.problem import Problem

MOST_STATED_PAIRS = 1_000_000  # rows of relations, and pairs within sites
HIGHEST_RANK = 128  # in each layer
MOST_COORDINATES = 3_200_000  # of all vectors
# The factorisations of one check, which then takes about a second.
MOST_OPERATIONS = 4.5e10
# The cuts may have so many products of two terms, and may bring so many new pairs of cells.
PRODUCTS_FOR_EACH_CELL = 2_000
MOST_PRODUCTS = 4_000_000
NEW_LINKS_FOR_EACH_CELL = 200
MOST_NEW_LINKS = 600_000


def widest_band(cell_count: int, matrix_count: int) -> int:
    """How far apart in the order of the cells the two of a pair may be, for the checker to factorise in time."""
    operations = MOST_OPERATIONS / matrix_count
    if cell_count**3 / 3 <= operations:
        return cell_count
    band = int((operations / cell_count) ** 0.5)
    while band < cell_count and band**2 * (cell_count - 2 * band / 3) < operations:
        band += 16
    return band


def highest_rank(cell_count: int, layers: int) -> int:
    return min(HIGHEST_RANK * layers, MOST_COORDINATES // max(cell_count, 1) // 64 * 64)


def _stated_pairs(problem: Problem) -> int:
    """At least the number of pairs of cells that have a rule or a cost."""
    rules = pair_rules(problem)
    separated = sum(map(len, rules.listed)) // 2 + sum(len(site) ** 2 // 2 for site in rules.sites)
    return separated + len(problem.interference) + len(problem.soft_separations) + len(problem.distance_costs)


def is_too_large(problem: Problem) -> bool:
    return len(problem.cells) > MOST_CELLS or _stated_pairs(problem) > MOST_STATED_PAIRS


def megabytes(problem: Problem) -> float:
    """An upper estimate of the memory that the bound and its checker add to the process, apart from loading Numba."""
    if is_too_large(problem):
        return 0.0
    cells = len(problem.cells)
    periods = len(problem.interference[0][2]) if problem.interference else 0
    links = 2 * _stated_pairs(problem) + min(NEW_LINKS_FOR_EACH_CELL * cells, MOST_NEW_LINKS)
    products = min(PRODUCTS_FOR_EACH_CELL * cells, MOST_PRODUCTS)
    for_vectors = 160 * highest_rank(cells, 2) * cells
    for_factor = 8 * widest_band(cells, 1) ** 2
    for_damage = 100 * periods * len(problem.interference)
    return 30 + (250 * links + 50 * products + for_vectors + for_factor + for_damage) / 1e6
