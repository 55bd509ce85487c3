"""Hao, Dorne and Galinier's tabu search and its baselines. It imports `basic` and `moves`."""
