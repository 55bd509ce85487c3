"""The CP-SAT models that count the changes to a live network. They import the rest of this back end."""
