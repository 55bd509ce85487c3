"""The cuts of the relaxation, and the search for new ones. `pool.py` says what a cut is.

It imports `relaxation`, `sparse_rows` and `team` from the folder above, and `instances`.
"""
