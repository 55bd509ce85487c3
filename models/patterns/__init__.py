"""Models over patterns: the sets of cells that may share a channel. They serve `blocking` and `changes`.

It imports no back end.
"""
