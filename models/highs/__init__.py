"""The Pyomo and HiGHS back end. It may import the formulations, `presolve` and `isolation`, and no other back end."""
