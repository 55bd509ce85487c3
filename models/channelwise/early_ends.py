"""The two ways in which a solve ends early. What it has proved by then is already in the findings."""

from freqbench.instances.runtime.method import Run


class SearchStopped(Exception):
    """The run is over, or a new solver should take over."""


class TooLarge(Exception):
    """The problem is beyond the method. The text says what there is too much of."""


def raise_if_over(run: Run) -> None:
    if run.over():
        raise SearchStopped
