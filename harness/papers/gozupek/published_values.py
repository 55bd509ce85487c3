"""The figures of Tables II to VI. Each is a mean of 10 runs, for M1 to M6."""

from collections.abc import Sequence
from typing import NamedTuple


class GozupekRow(NamedTuple):
    violations: Sequence[float]
    iterations: Sequence[float]


class GozupekTable(NamedTuple):
    kind: str  # of its demands, or HELSINKI
    most_iterations: int  # Nmax
    rows: Sequence[GozupekRow]  # by demand type


HELSINKI = "Helsinki"
TABLES = {
    "II": GozupekTable(
        "balanced",
        50,
        [
            GozupekRow(
                violations=(0, 0, 0, 0, 0, 0),
                iterations=(4.5, 3, 2.9, 3.1, 3.4, 2.7),
            ),
            GozupekRow(
                violations=(0, 0, 0, 0, 0, 0),
                iterations=(12.3, 11.5, 10.7, 10.4, 11.5, 12.7),
            ),
            GozupekRow(
                violations=(2.6, 2.3, 0.1, 0.5, 0.6, 0.5),
                iterations=(42.4, 42.7, 35.5, 38.4, 36.5, 34.5),
            ),
            GozupekRow(
                violations=(17.3, 17.4, 11.5, 12.6, 12.8, 13.2),
                iterations=(46.9, 48.4, 49.7, 49.5, 49.9, 48.3),
            ),
        ],
    ),
    "III": GozupekTable(
        "unbalanced",
        50,
        [
            GozupekRow(
                violations=(5.3, 5, 2.1, 2.8, 2.3, 1.7),
                iterations=(40, 40, 43.6, 41.7, 44.8, 43.2),
            ),
            GozupekRow(
                violations=(2.2, 2.9, 1.4, 0.6, 1.1, 0.6),
                iterations=(31.6, 31, 27.7, 25.6, 27.4, 27.6),
            ),
            GozupekRow(
                violations=(4.8, 5.3, 1.8, 2.1, 1.9, 1.9),
                iterations=(41.1, 42.5, 43.5, 45.1, 48.5, 42.9),
            ),
        ],
    ),
    "IV": GozupekTable(
        "balanced",
        100,
        [
            GozupekRow(
                violations=(0, 0, 0, 0, 0, 0),
                iterations=(3.1, 3.4, 2.9, 3.7, 3.3, 3.8),
            ),
            GozupekRow(
                violations=(0, 0, 0, 0.1, 0.1, 0),
                iterations=(12.2, 11.9, 12, 13.2, 14.9, 11.2),
            ),
            GozupekRow(
                violations=(3.3, 3.5, 0.2, 0.3, 0.2, 0.5),
                iterations=(51.8, 51.5, 32.8, 40.6, 39, 39.9),
            ),
            GozupekRow(
                violations=(15.6, 17.2, 8.9, 10.7, 8.9, 8.1),
                iterations=(68.4, 65.2, 87.6, 87, 97.8, 91.7),
            ),
        ],
    ),
    "V": GozupekTable(
        "unbalanced",
        100,
        [
            GozupekRow(
                violations=(4.7, 4.4, 1.3, 2.4, 2.2, 1.7),
                iterations=(55.3, 56.1, 56.4, 56.2, 57.9, 59.7),
            ),
            GozupekRow(
                violations=(2, 2.3, 1, 0.6, 0.8, 0.7),
                iterations=(42.6, 44.8, 42.1, 40.4, 38.3, 43.4),
            ),
            GozupekRow(
                violations=(5.5, 6.4, 1.5, 1.1, 1.6, 1.6),
                iterations=(57.6, 55.6, 63.5, 66.6, 63.1, 66.9),
            ),
        ],
    ),
    "VI": GozupekTable(
        HELSINKI,
        200,
        [
            GozupekRow(
                violations=(4.6, 4.5, 2.8, 2.9, 3.1, 3.3),
                iterations=(159.7, 161.8, 139.4, 142.1, 135, 131.8),
            )
        ],
    ),
}
