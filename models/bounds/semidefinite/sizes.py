"""How large the parts and their cuts may grow, and the memory that this takes. It imports no Numba."""

from freqbench.instances.checking.certificates.semidefinite import MOST_CELLS, MOST_PARTS
from freqbench.instances.problem import Problem
from freqbench.models.size import count_rows

LARGEST_PART = 1_200
# The next two count the cells of all parts times those of one, which is what a round over all parts costs.
FIRST_PAIRS = 130_000
MOST_PAIRS = 4_000_000
SMALLEST_PART = 100
MOST_COEFFICIENTS = 16_000_000  # in the cuts of all parts
MOST_COEFFICIENTS_FOR_EACH_CELL = 40_000
# Cuts over three channels gain even where nothing costs beyond two, as they see a co-cell separation of 3.
FEWEST_DISTANCES = 3
MOST_DISTANCES = 6


def first_part_count(cells: int) -> int:
    """The number of parts to start with."""
    size = max(FIRST_PAIRS // max(cells, 1), SMALLEST_PART)
    return min(-(-cells // size), MOST_PARTS)


def largest_part(cells: int) -> int:
    """The most cells that a merged part may have, if all parts together have so many."""
    return min(LARGEST_PART, MOST_PAIRS // max(cells, 1))


def most_coefficients(part_cells: int, cells: int) -> int:
    """The most coefficients that the cuts of one part may have."""
    return min(MOST_COEFFICIENTS * part_cells // cells, MOST_COEFFICIENTS_FOR_EACH_CELL * part_cells)


def megabytes(problem: Problem) -> float:
    """An upper estimate of the memory that `prove` adds at its peak, once Numba is loaded."""
    cells = min(len(problem.cells), MOST_CELLS)
    largest = min(cells, largest_part(cells))
    distances = min(max(_longest_distance(problem), FEWEST_DISTANCES), MOST_DISTANCES)
    # In bytes. Every part keeps its tables and factors, and one at a time has those of a round.
    kept_tables = 20 * distances * cells * largest
    tables_in_use = (45 * distances + 150) * largest**2
    cuts = 24 * most_coefficients(cells, max(cells, 1))
    relations = 250 * count_rows(problem)
    return 40 + (kept_tables + tables_in_use + cuts + relations) / 1e6


def _longest_distance(problem: Problem) -> int:
    """A distance from which on no rule between two cells forbids or costs anything."""
    parameters = problem.parameters
    distances = [parameters.adjacent_distance + 1, parameters.co_site_separation, *parameters.handover_separation]
    distances += [row[2] for row in problem.separations]
    distances += [row[2] for row in problem.soft_separations]
    distances += [len(row[2]) for row in problem.distance_costs]
    return max(distances)
