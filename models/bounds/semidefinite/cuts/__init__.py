"""The cuts of the relaxation, and the search for new ones. `pool.py` says what a cut is."""
