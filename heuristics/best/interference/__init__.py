"""Annealing for `interference`, `robust` and `violations`. It imports `basic` and `moves`."""
