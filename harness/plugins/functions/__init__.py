"""A Python function as a heuristic, within its host: each run from fresh state. It may import `plugins`."""
