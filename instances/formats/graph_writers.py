"""The public formats as output. Each writes what it can hold; `writing` finds out what that leaves."""

import csv
import io
import re
import statistics
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from freqbench.instances.errors import InputError
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.problem import Problem

from .cost259.assignments import Assignment


def _lines(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def _word(text: str, what: str) -> str:
    if re.search(r"[\s{};#|(),\0\x1a]", text):
        raise InputError(f"the {what} {text!r} cannot be written in this format; use .json")
    return text


def dimacs(problem: Problem) -> bytes:
    net = network(problem)
    edges = [*net.pairs(), *((cell, cell, own) for cell, own in enumerate(net.co_cell) if own > 1)]
    demands = [f"n {number} {cell.demand}" for number, cell in enumerate(problem.cells, 1) if cell.demand != 1]
    if not demands and all(distance == 1 for _, _, distance in edges):
        return _lines([f"p edge {len(net)} {len(edges)}", *(f"e {a + 1} {b + 1}" for a, b, _ in edges)])
    return _lines([f"p band {len(net)} {len(edges)}", *(f"e {a + 1} {b + 1} {s}" for a, b, s in edges), *demands])


def binary_dimacs(problem: Problem) -> bytes:
    net = network(problem)
    rows = [bytearray(row // 8 + 1) for row in range(len(net))]
    for a, b, _ in net.pairs():
        rows[b][a // 8] |= 0x80 >> a % 8
    preamble = _lines([f"p edge {len(net)} {sum(1 for _ in net.pairs())}"])
    return _lines([str(len(preamble))]) + preamble + b"".join(rows)


def matrix(problem: Problem, heading: bool = True) -> bytes:
    rows = [problem.demands().tolist(), *problem.separation_matrix().tolist()]
    demands = rows[0]
    has_other_reading = len(demands) <= 3 or len(set(demands)) == len(demands)  # as a list, or below a header
    comment = ["# the demands, and then the separations"] if heading and has_other_reading else []
    return _lines([*comment, *(" ".join(map(str, row)) for row in rows)])


def adjacency(problem: Problem) -> bytes:
    net = network(problem)
    rows = ([name, *(int(other in own) for other in range(len(net)))] for name, own in zip(net.ids, net.neighbours))
    return _table([["", *net.ids], *rows])


def _table(rows: Iterable[Iterable[object]]) -> bytes:
    csv.writer(page := io.StringIO(), lineterminator="\n").writerows(rows)
    return page.getvalue().encode()


def edges(problem: Problem) -> bytes:
    net = network(problem)
    pairs = (" ".join(_word(net.ids[end], "cell id") for end in (a, b)) for a, b, _ in net.pairs())
    return _lines(["# an edge on each line", *pairs])


def adjacency_list(problem: Problem) -> bytes:
    net = network(problem)
    names = [_word(name, "cell id") for name in net.ids]
    rows = ([name, *(names[other] for other in sorted(others))] for name, others in zip(names, net.neighbours))
    return _lines(map(" ".join, rows))


def separations(problem: Problem) -> bytes:
    """Each cell has a row of its own, so that none is lost and their order stays."""
    net = network(problem)
    rows = [*((cell, cell, own) for cell, own in enumerate(net.co_cell)), *net.pairs()]
    return _table([("source", "target", "separation"), *((net.ids[a], net.ids[b], s) for a, b, s in rows)])


def coursera(problem: Problem) -> bytes:
    pairs = [f"{a} {b}" for a, b, _ in network(problem).pairs()]
    return _lines([f"{len(problem.cells)} {len(pairs)}", *pairs])


def _cost259(kind: str, scenario: str, general: Iterable[str], **lists: Iterable[str]) -> bytes:
    name = re.sub(r"[^A-Za-z0-9_.-]", "_", scenario)
    sections = {"FORMAT": [f"TYPE {kind};", "VERSION 1.0;"], "GENERAL_INFORMATION": [f"SCENARIO_ID {name};", *general]}
    return _lines(
        line for head, own in (sections | lists).items() for line in (f"{head} {{", *(f"  {x}" for x in own), "}")
    )


def assignment(given: Assignment, scenario: str) -> bytes:
    def carriers(cell: str) -> str:
        own = [f"({f}, {'0' if f in given.fixed.get(cell, ()) else '+'})" for f in given.plan[cell]]
        return " ".join(["(-, +)"] * (cell in given.no_bcch or not own) + own)

    cells = (f"{_word(cell, 'cell id')} {{ {carriers(cell)}; }}" for cell in given.plan)
    return _cost259("ASSIGNMENT", scenario, ["NAME |freqbench|;"], CELLS=cells)


def _channels(problem: Problem) -> tuple[int, ...]:
    if problem.channels is None:
        raise InputError("this format needs a set of channels; give --channels N")
    return problem.channels


def scenario(problem: Problem) -> bytes:
    net, given, channels = network(problem), problem.parameters, _channels(problem)
    holes = sorted(set(range(channels[0], channels[-1])).difference(channels))
    general = [
        f"SPECTRUM ({channels[0]}, {channels[-1]});",
        *([f"GLOBALLY_BLOCKED_CHANNELS {' '.join(map(str, holes))};"] if holes else []),
        f"CO_SITE_SEPARATION {given.co_site_separation};",
        f"DEFAULT_CO_CELL_SEPARATION {(usual := statistics.mode(net.co_cell))};",
        f"HANDOVER_SEPARATION {' '.join(map(str, given.handover_separation))};",
        "DEMAND_MODEL ABSOLUTE;",
    ]
    cells = []
    for cell, co_cell in zip(problem.cells, net.co_cell):
        fields = [
            _word(cell.site or f"site-of-{cell.id}", "site"),
            _word(cell.sector or "1", "sector"),
            str(cell.demand),
        ]
        fields += [f"LOC ({cell.x}, {cell.y})"] if None not in (cell.x, cell.y) else []
        fields += [f"LBC {' '.join(map(str, cell.blocked))}"] if cell.blocked else []
        fields += [f"CCS {co_cell}"] if co_cell != usual else []
        cells.append(f"{_word(cell.id, 'cell id')} {{ {'; '.join(fields)}; }}")
    relations: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for pair in problem.handovers:
        relations[pair]["H"] = "1"
    number = {name: cell for cell, name in enumerate(net.ids)}
    for a, b, _ in problem.separations:
        if distance := net.neighbours[number[a]].get(number[b]):  # S replaces a handover, so it avoids one if it can
            relations[(b, a) if "H" in relations.get((a, b), ()) else (a, b)]["S"] = str(distance)
    for pair, (co, adjacent) in summed_interference(problem).items():
        relations[pair]["DA"] = f"{sum(co)} {sum(adjacent)}"
    lines = (
        f"{a} {b} {{ {' '.join(f'{key} {text};' for key, text in own.items())} }}" for (a, b), own in relations.items()
    )
    return _cost259("SCENARIO", problem.name, general, CELLS=cells, CELL_RELATIONS=lines)


def summed_interference(problem: Problem) -> dict[tuple[str, str], list[list[float]]]:
    """One entry for each directed pair that has any weight."""
    summed: dict[tuple[str, str], list[list[float]]] = {}
    for a, b, co, adjacent in problem.interference:
        if any(co) or any(adjacent):
            before = summed.get((a, b), [[0.0] * len(co)] * 2)
            summed[a, b] = [[x + y for x, y in zip(old, new)] for old, new in zip(before, (co, adjacent))]
    return summed


def stated_separations(problem: Problem) -> Network:
    """With no soft ones, which some objectives make hard, and no fixed cells, which under some exceed their demand."""
    cells = [replace(cell, fixed=None) if cell.fixed else cell for cell in problem.cells]
    return network(problem.replace(objective="span", cells=cells, soft_separations=(), interference=()))


def celar(problem: Problem) -> dict[str, bytes]:
    """It has room for four costs of constraints, and four of moves."""
    channels, stated = _channels(problem), stated_separations(problem)
    costs = sorted({row[3] for row in problem.soft_separations}, reverse=True)[:4]
    moves = sorted({cell.move_cost for cell in problem.cells if cell.move_cost is not None}, reverse=True)[:4]
    domains: dict[tuple[int, ...], int] = {(): 0}
    links = []
    for cell in problem.cells:
        fixed = cell.current is not None and set(channels).difference(cell.blocked) == set(cell.current)
        level = moves.index(cell.move_cost) + 1 if cell.move_cost in moves else 0
        more = f" {cell.current[0]} {level}" if cell.current and (level or fixed) else ""
        links.append(f"{_word(cell.id, 'cell id')} {domains.setdefault(cell.blocked, len(domains))}{more}")
    values = {number: sorted(set(channels).difference(blocked)) for blocked, number in domains.items()}
    rules = [f"{a} {b} D = {distance} 0" for a, b, distance in problem.equalities]
    rules += [f"{stated.ids[a]} {stated.ids[b]} C > {distance - 1} 0" for a, b, distance in stated.pairs()]
    rules += [
        f"{a} {b} C > {s - 1} {costs.index(cost) + 1}"
        for a, b, s, cost in problem.soft_separations
        if s and cost in costs
    ]
    return {
        "dom.txt": _lines(" ".join(map(str, [number, len(own), *own])) for number, own in values.items()),
        "var.txt": _lines(links),
        "ctr.txt": _lines(rules or [""]),
        "cst.txt": _lines(
            f"{k}{level} = {cost}" for k, own in (("a", costs), ("b", moves)) for level, cost in enumerate(own, 1)
        ),
    }
