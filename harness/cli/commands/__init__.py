"""The commands, in modules named after them. Each imports its job only when it runs.

A command's docstring is its help text.
"""
