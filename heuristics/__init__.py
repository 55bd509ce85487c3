"""The papers' algorithms and our searches. They import `instances`, and are reached by name through the harness."""

__all__: list[str] = []
