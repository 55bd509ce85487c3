"""Annealing for `interference` and `robust` on GSM networks. It imports `basic` and `moves`."""
