"""The toulbar2 back end, an extra. It may import `presolve` and `isolation`, and no other back end."""
