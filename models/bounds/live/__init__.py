"""Bounds from the channels of today that can stay. They import `instances`, and name CP-SAT's model as text."""
