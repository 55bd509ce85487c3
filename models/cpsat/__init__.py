"""The CP-SAT back end. It shares no formulation code with the HiGHS one, so each checks the other."""
