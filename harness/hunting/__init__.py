"""Counterexamples for a heuristic: random small instances, and shrinking. It may import `reports` and all below."""
