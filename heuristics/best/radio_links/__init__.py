"""Breakout and annealing for equalities, soft separations and move costs. It imports only `instances`."""
