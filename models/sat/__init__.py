"""The SAT back end, on CaDiCaL. Only `engine` imports the solver.

It imports `instances` and the presolve, but none of the checker's clauses: the two are written apart, so that a fault
in either makes a proof fail. They agree on the numbers of the variables, as docs/formats.md states them.
"""
