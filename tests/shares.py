"""A guard for property tests, which would pass with nothing checked if a method declined every problem."""

from contextlib import contextmanager

from hypothesis import assume


@contextmanager
def fair_share(declines, least):
    """Yields a function that has Hypothesis replace a declined problem. A share of `least` must be taken."""
    answers = []

    def assume_taken(problem):
        answers.append(not declines(problem))
        assume(answers[-1])

    yield assume_taken
    assert any(answers), f"none of {len(answers)} problems was taken"
    assert sum(answers) >= least * len(answers), f"only {sum(answers)} of {len(answers)} problems were taken"
