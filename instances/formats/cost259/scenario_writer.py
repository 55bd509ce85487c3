"""The writer of COST 259 scenarios, `.scen`. It writes what the format can hold."""

import statistics
from collections import defaultdict
from collections.abc import Iterator

from freqbench.instances.formats.writer_support import as_word, required_channels, spaced, summed_interference
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell

from .sections import write_sections


def dumps(problem: Problem) -> bytes:
    net = network(problem)
    default_co_cell = statistics.mode(net.co_cell)
    general = _general_information(problem, default_co_cell)
    cells = []
    for cell, co_cell in zip(problem.cells, net.co_cell):
        cells.append(_cell_entry(cell, co_cell, default_co_cell))
    lists = {"CELLS": cells, "CELL_RELATIONS": _relation_entries(problem, net)}
    return write_sections("SCENARIO", problem.name, general, lists)


def _general_information(problem: Problem, default_co_cell: int) -> list[str]:
    channels = required_channels(problem)
    lowest = channels[0]
    highest = channels[-1]
    holes = sorted(set(range(lowest, highest)).difference(channels))
    statements = [f"SPECTRUM ({lowest}, {highest});"]
    if holes:
        statements.append(f"GLOBALLY_BLOCKED_CHANNELS {spaced(holes)};")
    return [
        *statements,
        f"CO_SITE_SEPARATION {problem.parameters.co_site_separation};",
        f"DEFAULT_CO_CELL_SEPARATION {default_co_cell};",
        f"HANDOVER_SEPARATION {spaced(problem.parameters.handover_separation)};",
        "DEMAND_MODEL ABSOLUTE;",
    ]


def _cell_entry(cell: Cell, co_cell: int, default_co_cell: int) -> str:
    statements = [
        as_word(cell.site or f"site-of-{cell.id}", "site"),
        as_word(cell.sector or "1", "sector"),
        str(cell.demand),
    ]
    if cell.x is not None and cell.y is not None:
        statements.append(f"LOC ({cell.x}, {cell.y})")
    if cell.blocked:
        statements.append(f"LBC {spaced(cell.blocked)}")
    if co_cell != default_co_cell:
        statements.append(f"CCS {co_cell}")
    name = as_word(cell.id, "cell id")
    body = "; ".join(statements)
    return f"{name} {{ {body}; }}"


def _relation_entries(problem: Problem, net: Network) -> Iterator[str]:
    relations: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)  # by directed pair, and then by key
    for pair in problem.handovers:
        relations[pair]["H"] = "1"
    number_of = {name: number for number, name in enumerate(net.ids)}
    for a, b, _ in problem.separations:
        neighbours = net.neighbours[number_of[a]]
        distance = neighbours.get(number_of[b])
        if not distance:
            continue
        # An S replaces the handover of its direction, so it takes the other direction if this one has a handover.
        has_handover = "H" in relations.get((a, b), ())
        pair = (b, a) if has_handover else (a, b)
        relations[pair]["S"] = str(distance)
    for pair, weights in summed_interference(problem).items():
        co = sum(weights.co)
        adjacent = sum(weights.adjacent)
        relations[pair]["DA"] = f"{co} {adjacent}"
    for (a, b), statements in relations.items():
        body = " ".join(f"{key} {numbers};" for key, numbers in statements.items())
        yield f"{a} {b} {{ {body} }}"
