"""The semidefinite bound. `cycles` runs it, and `instances/checking/certificates/semidefinite/` has its argument.

It imports `certification` and `instances`. Of the checker it takes only the limits on a certificate's size.
"""
