"""The multipliers of the relaxation, and the rounds that raise their bound. `rounds.py` has the method.

It imports `cuts`, `relaxation`, `sparse_rows` and `team` from the folder above, and `instances`.
"""
