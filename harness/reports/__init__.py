"""A study's results as tables and pages, and pictures of plans. Names from users' files stay text in every form.

It imports `engine/results.py`, and runs no method.
"""
