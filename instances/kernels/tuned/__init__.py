"""Faster compiling and loading of kernels, by means of Numba's private classes. It imports the files of the cache.

Import it only if `choice.uses_tuned_numba()`, since any release of Numba may change those classes.
"""
