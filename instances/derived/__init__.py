"""What is worked out from the pair model: layouts, first plans, cliques and parts.

It may import `pair_model`, `checking` and the problem.
"""
