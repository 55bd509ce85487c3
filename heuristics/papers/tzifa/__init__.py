"""Tzifa et al.'s allocation and harmonisation, and their simulation of calls. It imports `basic` and `moves`."""
