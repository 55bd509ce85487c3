"""The one model of pairwise rules, which every method and bound reads. It imports the problem, and no checker.

| part       | content                                                               | module            |
|------------|-----------------------------------------------------------------------|-------------------|
| cells      | demands, closed and fixed channels, separations by role, equalities   | `network.py`      |
| profiles   | every other relation, as steps of cost by distance, or periodic ones  | `profiles.py`     |
| weights    | the interference by period, and the criteria that weigh it            | `interference.py` |
| groups     | the transceivers of a cell that can change places, with their costs   | `groups.py`       |
| links      | the steps between two cells or two groups                             | `model.py`        |
| features   | what a method must be able to handle, and the test that declines it   | `support.py`      |

`network.py`, `profiles.py`, `reach.py` and `support.py` need no NumPy, so a method can decline a problem at once.
"""
