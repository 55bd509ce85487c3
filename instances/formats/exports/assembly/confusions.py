"""The pairs of cells that have a common neighbour, which must be able to tell them apart."""

from collections.abc import Hashable, Iterable, Mapping

import numpy as np
from scipy.sparse import csr_array

from freqbench.instances.errors import InputError
from freqbench.instances.formats.exports.pairs import CellPair
from freqbench.instances.problem.validation import MAX_RELATIONS

CELLS_AT_ONCE = 500  # so that a list with too many pairs is refused before they fill the memory


def with_common_neighbour(neighbours: Iterable[CellPair], group_of: Mapping[str, Hashable]) -> list[CellPair]:
    """Each two cells of one group that are neighbours of one cell, in the order of `group_of`.

    A pair of neighbours counts in both directions. The common neighbour may be in any group, or in none.
    """
    number_of = {cell_id: number for number, cell_id in enumerate(group_of)}
    lists: dict[tuple[str, Hashable], int] = {}  # the number of each cell's list of its neighbours in one group
    members = []
    list_numbers = []
    for a, b in neighbours:
        for cell, neighbour in ((a, b), (b, a)):
            if neighbour in number_of:
                members.append(number_of[neighbour])
                list_numbers.append(lists.setdefault((cell, group_of[neighbour]), len(lists)))
    if not members:
        return []
    is_listed = csr_array((np.ones(len(members), bool), (members, list_numbers)), (len(number_of), len(lists)))
    by_list = is_listed.T.tocsr()

    firsts = []
    seconds = []
    pair_count = 0
    for start in range(0, len(number_of), CELLS_AT_ONCE):
        together = is_listed[start : start + CELLS_AT_ONCE] @ by_list
        together.sort_indices()
        pairs = together.tocoo()
        is_ascending = pairs.row + start < pairs.col
        firsts.append(pairs.row[is_ascending] + start)
        seconds.append(pairs.col[is_ascending])
        pair_count += len(firsts[-1])
        if pair_count > MAX_RELATIONS:
            (busiest, _), _ = max(zip(lists, np.diff(by_list.indptr)), key=lambda entry: entry[1])
            raise InputError(
                f"over {MAX_RELATIONS:,} pairs of cells have a common neighbour, which is the limit; "
                f"{busiest!r} has the most neighbours. Shorten the neighbour list, or pick fewer cells with --where"
            )
    ids = np.array(list(group_of), object)
    return list(zip(ids[np.concatenate(firsts)], ids[np.concatenate(seconds)]))
