"""The Pyomo and HiGHS back end. It shares no formulation code with the CP-SAT one."""
