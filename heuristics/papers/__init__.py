"""The five papers' algorithms as published, by first author. Each may import `basic` and `moves`, and no other."""
