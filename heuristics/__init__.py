"""The papers' algorithms and our tuned searches. They are reached by name, through `freqbench.harness`."""

__all__: list[str] = []
