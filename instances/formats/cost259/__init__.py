"""COST 259 scenarios (`.scen`) and assignments (`.ass`). Of `formats`, it may import `text` and `writer_support`."""
