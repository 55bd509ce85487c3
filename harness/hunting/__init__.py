"""Counterexamples for a heuristic: random small instances, and shrinking."""
