"""The Numba toolkit: the decorators, their cache, random numbers and vectors. It may import the rest of `runtime`."""
