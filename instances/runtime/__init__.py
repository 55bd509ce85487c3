"""What any method runs on: its protocol, options and findings, the clock, child processes and compiled kernels.

It may import `derived`, `checking` and the problem.
"""
