"""Compiled searches for heavy sets of cells with no clash among them: independent sets, and cliques in the complement.

It imports only `instances`. Nothing here proves a bound; the checker does, with a search of its own.
"""
