"""Views of a problem for methods: cells by number, arrays, cliques and parts.

It may import `checking` and the problem.
"""
