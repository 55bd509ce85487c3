"""The checkers of plans and of certificates: the source of every value that a user sees.

They import the problem as stated, and nothing that kernels or models derive from it.
"""
