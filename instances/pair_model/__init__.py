"""The one model of pairwise rules, which every method and bound reads. It imports the problem, and no checker."""
