"""A user's own heuristic as a method: a Python function, or a program in any language.

It may import the registry and `limits`.
"""
