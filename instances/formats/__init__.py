"""File formats. A parser returns the arguments of `Problem`, so that overrides apply before any check."""
