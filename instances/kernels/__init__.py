"""All use of Numba: the decorators, their cache, and vectors and random numbers. It imports no part of the problem.

Kernels are written with `jit`. That compiles them by `tuned` or by `stock`, as `choice` says. The proof checker is
written with `plain`, and so is always compiled by Numba's own pipeline.
"""
