"""The multipliers of the relaxation, and the rounds that raise their bound. `rounds.py` has the method."""
