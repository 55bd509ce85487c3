"""Numba's decorators and their cache, for methods and for the proof checker. It imports only files and errors."""
