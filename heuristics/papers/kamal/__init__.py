"""Kamal, Coupechoux and Godlewski's tabu search for spectrum leasing. It imports `basic` and `moves`."""
