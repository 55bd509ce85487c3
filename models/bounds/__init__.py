"""Bounds that need no model of the whole problem, listed in `registry`. Most find a certificate for the checker.

They may import the back ends and all below them.
"""
