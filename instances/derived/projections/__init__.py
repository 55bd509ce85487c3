"""The pair model in the layouts that kernels, back ends and presolve need. It imports `first_plans`."""
