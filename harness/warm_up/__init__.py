"""Compiling every kernel ahead of its use. It may import any job of the harness."""
