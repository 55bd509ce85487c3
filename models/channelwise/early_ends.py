"""The two ways in which a solve ends early. What it has proved by then is already in the findings."""

from freqbench.instances.runtime.method import Run


class Interrupted(Exception):
    pass


class TooLarge(Exception):
    """Its text says what there is too much of."""


def go_on(run: Run) -> None:
    if run.over():
        raise Interrupted
