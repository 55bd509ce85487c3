"""The sparse semidefinite bound. `rounds` runs it, and `relaxation` states what it solves.

`instances/checking/certificates/sparse_semidefinite/` has its argument.

It imports `certification`, `instances`, and from `semidefinite` the packing of numbers and the shift of shares. Of the
checker it takes only `Refused` and the limits on a certificate's size.
"""
