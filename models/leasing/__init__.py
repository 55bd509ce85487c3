"""The mathematics of `reward` that both back ends use: capacities of sharing sets, cuts and the upper bound.

It may import `patterns`, and no back end.
"""
