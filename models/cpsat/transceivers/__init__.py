"""Two CP-SAT models of `span` with a variable for each transceiver's channel. Of the back end it imports `engine`.

A cell's channels ascend. Both models look only below the best plan, so that "infeasible" proves that plan optimal.
Its channels are the hint.
"""
