"""The Numba toolkit: its clock, slices, random numbers and vectors. It may import the rest of `runtime`."""
