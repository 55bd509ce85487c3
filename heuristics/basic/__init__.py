"""DSATUR, our plain tabu search and start plans, on which other searches build. It imports `moves`."""
