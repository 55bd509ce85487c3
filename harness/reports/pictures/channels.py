"""The chart of each cell's channels."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker

from freqbench.harness.reports.canvas import short
from freqbench.instances.checking.verdicts import Breach
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.cells import Cell, fixed_channels

from .marks import BLUE, MOST_LABELS, ORANGE, RED, Held, bcch_in

MOST_ROWS_NAMED = 2 * MOST_LABELS  # beside a map, which is taller


def _label(cell: Cell, objective: str) -> str:
    more = {"blocking": f" ({cell.load or 0:g} Erl)", "reward": f" ({cell.users or 0:g} users)"}
    return short(cell.id, 16) + more.get(objective, "")


def _range(problem: Problem, plan: Plan) -> tuple[int, int]:
    """The band, or under `span` its start, and every channel that is held, today or in the plan."""
    ends = [f for cell in problem.cells for f in (*plan.get(cell.id, ()), *(cell.current or ()))]
    ends += problem.channels[:1] if problem.channels else [1]
    ends += problem.channels[-1:] if problem.channels and problem.objective != "span" else []
    return min(ends), max(ends)


def draw_channels(axes: Any, problem: Problem, plan: Plan, changed: Held, breaches: Sequence[Breach]) -> None:
    cells, (low, high) = problem.cells, _range(problem, plan)
    faults = {
        pair
        for breach in breaches
        for pair in zip(breach.cells * (len(breach.channels) if len(breach.cells) == 1 else 1), breach.channels)
    }
    held: dict[str, list[tuple[int, int]]] = {"held": [], "fixed": [], "new": [], "breaks a rule": []}
    for row, cell in enumerate(cells):
        for f in plan.get(cell.id, ()):
            kind = "new" if (cell.id, f) in changed else "fixed" if f in fixed_channels(cell) else "held"
            held["breaks a rule" if (cell.id, f) in faults else kind].append((f, row))
    tall = float(np.clip(min(330 / len(cells), 11 + 20 / len(cells)), 1.5, 15))
    wide = float(np.clip(330 / (high - low + 1), 1.2, tall))
    bar = [(-wide, -tall), (wide, -tall), (wide, tall), (-wide, tall), (-wide, -tall)]
    bcch = [(f, row) for row, cell in enumerate(cells) for f in bcch_in(problem, cell, plan)]
    given_up = [(f, row) for row, c in enumerate(cells) for f in c.current or () if f not in plan.get(c.id, ())]
    blocked = [(f, row) for row, cell in enumerate(cells) for f in _barred(problem, cell) if low <= f <= high]
    layers: list[tuple[str, list[tuple[int, int]], dict[str, Any]]] = [
        *((name, own, {"marker": bar, "c": c}) for (name, own), c in zip(held.items(), (BLUE, "#555555", ORANGE, RED))),
        ("BCCH", bcch, {"marker": bar, "c": "none", "edgecolors": "black", "linewidths": min(1.3, wide / 3)}),
        ("given up", given_up, {"marker": bar, "c": "none", "edgecolors": ORANGE, "linewidths": min(1, wide / 3)}),
        ("blocked", blocked, {"marker": "x", "c": "#555555", "s": (0.7 * wide) ** 2, "linewidths": 0.8}),
    ]
    for name, points, style in (layer for layer in layers if layer[1]):
        style = {"s": max(tall, 4) ** 2} | style if name in ("new", "breaks a rule") else style
        axes.scatter(*zip(*points), label=name, zorder=2, clip_on=False, **{"s": tall**2, "linewidths": 0} | style)
    if sum(bool(points) for _, points, _ in layers) > 1:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, markerscale=8 / math.sqrt(wide * tall))
    margin = 0.7 + (high - low) / 100
    axes.set(title="Channels", xlabel="channel", xlim=(low - margin, high + margin), ylim=(len(cells) - 0.4, -0.6))
    axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, min_n_ticks=1))
    if len(cells) <= min(MOST_ROWS_NAMED, max(MOST_LABELS, 7 * axes.figure.bbox.height / axes.figure.dpi)):
        axes.set_yticks(range(len(cells)), [_label(cell, problem.objective) for cell in cells], fontsize=8)
        axes.grid(axis="y", color="#eeeeee", zorder=0)
    else:
        axes.set_ylabel("cell, by position")


def _barred(problem: Problem, cell: Cell) -> set[int]:
    others = () if cell.allowed is None else set(problem.channels or ()).difference(cell.allowed, fixed_channels(cell))
    return {*cell.blocked, *others}
