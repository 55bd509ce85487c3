"""The experiments of Kamal, Coupechoux and Godlewski. It imports what the papers share."""
