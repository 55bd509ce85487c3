"""The searches for `span` that take turns in `portfolio`. They import `basic` and `moves`."""
