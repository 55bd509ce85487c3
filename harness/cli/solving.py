"""`freqbench solve`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from . import common

MOST_CELLS_SHOWN = 30


def solve(
    instance: common.Instance,
    method: common.Method = "auto",
    time_limit: common.TimeLimit = None,
    iterations: common.Iterations = None,
    seed: common.Seed = 0,
    workers: common.Workers = None,
    start: Annotated[Path | None, common.flag("--start", metavar="PLAN", about="A valid plan to improve on.")] = None,
    confirm: common.Confirm = False,
    output: common.Output = None,
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Find a plan, and prove it optimal where that can be done."""
    with common.command():
        from freqbench.harness import solving
        from freqbench.instances import read, read_plan

        problem = read(instance, objective=objective, channels=channels, demand=demand)
        limits: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
        run = partial(
            solving.solve,
            problem,
            method,
            start=None if start is None else read_plan(start, problem),
            confirm=confirm,
            **limits,
        )
        common.prepare_output(output, instance, plan_for=problem)
        common.report(run, as_json, output, None if output or as_json else _print_plan)


def _print_plan(result: Any) -> None:
    shown = list((result.plan or {}).items())[:MOST_CELLS_SHOWN]
    width = max((len(cell) for cell, _ in shown), default=0)
    for cell, channels in shown:
        print(f"  {cell:{width}}  {' '.join(map(str, channels))}".rstrip())
    if hidden := len(result.plan or ()) - len(shown):
        print(f"  ... and {hidden} more cells; -o FILE or --json gives them all")
