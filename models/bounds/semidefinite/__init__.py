"""The semidefinite bound. `proving` runs it, and `instances/checking/certificates/semidefinite/__init__.py` has its argument.

It imports `certifying` and `instances`. Of the checker it takes only the limits on a certificate's size.
"""
