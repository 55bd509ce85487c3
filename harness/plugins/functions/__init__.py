"""A Python function as a heuristic: each run from fresh state in its host, and its plans as the supervisor takes them.

It may import `plugins`.
"""
