"""Annealing for `blocking` and `changes`. It imports `moves`, and the matching of `papers.tzifa`."""
