"""The CP-SAT back end. It may import the formulations, `presolve` and `isolation`.

It shares no formulation code with the HiGHS one, so each checks the other.
"""
