"""The names of a file's variables."""

from typing import Any

from freqbench.instances.problem import Problem


def named_uses(problem: Problem, uses: Any) -> list[tuple[Any, str]]:
    """Each variable of `uses[cell id, channel]` with its name, in which cells are counted from 1."""
    number = {cell.id: position for position, cell in enumerate(problem.cells, 1)}
    named = []
    for (cell, channel), variable in uses.items():
        named.append((variable, f"uses_{number[cell]}_{channel}"))
    return named
