"""All use of Numba: the decorators, their cache, and vectors and random numbers. It imports no part of the problem."""
