"""The sparse semidefinite bound. `rounds` runs it, and `relaxation` states what it solves.

`instances/checking/certificates/sparse_semidefinite/` has its argument.

It imports `certification`, the packing of numbers in `semidefinite`, and `instances`. Of the checker it takes only
`Refused` and the limits on a certificate's size.
"""
