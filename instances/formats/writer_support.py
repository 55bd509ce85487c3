"""What the writers of public formats share. Each writes what it can hold, and `output.py` finds what is lost."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from freqbench.instances.errors import InputError
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.problem import Problem


class WeightsByPeriod(NamedTuple):
    """The interference from one cell to another."""

    co: list[float]
    adjacent: list[float]


def file_of(lines: Iterable[str]) -> bytes:
    """The content of a text file with these lines."""
    return "".join(f"{line}\n" for line in lines).encode()


def spaced(values: Iterable[object]) -> str:
    """The values, with spaces between them."""
    return " ".join(map(str, values))


def as_word(text: str, what: str) -> str:
    """The text, which is refused if a reader would split it or take a part of it for a comment."""
    if re.search(r"[\s{};#|(),\0\x1a]", text):
        raise InputError(f"the {what} {text!r} cannot be written in this format; use .json")
    return text


def required_channels(problem: Problem) -> tuple[int, ...]:
    """The problem's channels, for a format that must state them."""
    if problem.channels is None:
        raise InputError("this format needs a set of channels; give --channels N")
    return problem.channels


def summed_interference(problem: Problem) -> dict[tuple[str, str], WeightsByPeriod]:
    """The interference, with one entry for each directed pair that has any weight."""
    sums: dict[tuple[str, str], WeightsByPeriod] = {}
    for a, b, co, adjacent in problem.interference:
        if not any(co) and not any(adjacent):
            continue
        zeros = [0.0] * len(co)
        earlier = sums.get((a, b)) or WeightsByPeriod(zeros, zeros)
        co_sums = [x + y for x, y in zip(earlier.co, co)]
        adjacent_sums = [x + y for x, y in zip(earlier.adjacent, adjacent)]
        sums[a, b] = WeightsByPeriod(co_sums, adjacent_sums)
    return sums


def stated_separations(problem: Problem) -> Network:
    """The network of the separations that are hard under every objective.

    It has no soft separations, which some objectives make hard, and no fixed cells, which under some objectives exceed
    their demand.
    """
    cells = [replace(cell, fixed=None) if cell.fixed else cell for cell in problem.cells]
    hard_only = problem.replace(objective="span", cells=cells, soft_separations=(), interference=())
    return network(hard_only)
