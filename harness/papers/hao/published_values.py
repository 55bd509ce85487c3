"""The figures of Tables 1 to 5."""

from typing import NamedTuple


class Reached(NamedTuple):
    """The fewest channels, the runs that reached them, and their mean iterations at that number of channels."""

    channels: int
    runs: int
    iterations: int


class HaoRow(NamedTuple):
    """An instance in Tables 1 and 2. The last three are the fewest channels of the other methods."""

    alpha: float
    tabu: Reached
    descent: Reached  # of 200 descents
    annealing: int
    programming: int
    colouring: int


TABLES_1_AND_2 = {
    "8.150.20": HaoRow(0.4, Reached(8, 10, 18923), Reached(10, 8, 347), 8, 9, 8),
    "8.150.30": HaoRow(0.2, Reached(8, 10, 404), Reached(13, 14, 484), 8, 12, 15),
    "15.300.20": HaoRow(0.2, Reached(15, 10, 41484), Reached(17, 4, 1646), 15, 17, 20),
    "15.300.30": HaoRow(0.1, Reached(15, 10, 22429), Reached(23, 2, 927), 15, 24, 27),
    "8.75.25.1": HaoRow(0.2, Reached(17, 10, 34414), Reached(20, 2, 170), 17, 20, 19),
    "8.75.25.3": HaoRow(0.3, Reached(16, 5, 62764), Reached(19, 2, 743), 17, 19, 19),
    "8.150.15.3": HaoRow(0.3, Reached(18, 10, 46425), Reached(22, 10, 536), 18, 22, 22),
    "8.150.25.6": HaoRow(0.3, Reached(16, 3, 56120), Reached(27, 10, 986), 17, 30, 29),
    "15.300.25.6": HaoRow(0.2, Reached(35, 2, 78266), Reached(49, 2, 635), 36, 47, 47),
    "15.300.25.9": HaoRow(0.1, Reached(35, 2, 61294), Reached(45, 1, 823), 36, 45, 45),
}
# With a million iterations. The last two rows are of 5 runs.
TABLE_3 = {
    "8.75.25.1": Reached(17, 10, 46425),
    "8.150.15.3": Reached(16, 3, 684200),
    "15.300.25.6": Reached(32, 3, 458764),
    "15.300.25.9": Reached(34, 1, 995667),
}
# By NF: mean iterations with the whole neighbourhood and with the candidate list.
TABLE_4 = {
    23: (237, 86),
    22: (267, 104),
    21: (14596, 133),
    20: (None, 150),
    19: (None, 369),
    18: (None, 1370),
    17: (None, 6481),
    16: (None, 78692),
}
# With and without co-cell handling. Its last row has one run at 35, where Table 1 has two.
TABLE_5 = {
    "8.75.25.1": (Reached(17, 10, 34414), Reached(17, 10, 34519)),
    "8.75.25.3": (Reached(16, 5, 62764), Reached(16, 4, 41284)),
    "8.150.15.3": (Reached(18, 10, 46425), Reached(18, 8, 51555)),
    "8.150.25.6": (Reached(16, 3, 56120), Reached(17, 5, 59783)),
    "15.300.25.6": (Reached(35, 2, 78266), Reached(37, 2, 77455)),
    "15.300.25.9": (Reached(35, 1, 61294), Reached(36, 1, 96722)),
}
