"""Running a solver in a child process. It imports only `instances`; the solver's module is named by the caller."""
