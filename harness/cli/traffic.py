"""The commands for networks whose traffic changes: `reconfigure`, `carriers`, `simulate`, `lease`, `busy-hour`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from . import common
from .common import flag

Loads = Annotated[
    list[str] | None,
    typer.Argument(metavar="[LOADS]...", help="Loads files or instances on the same cells; by default INSTANCE's."),
]


def reconfigure(
    instance: common.Instance,
    loads: Loads = None,
    plan: Annotated[Path | None, flag("--plan", metavar="PLAN", about="The current plan; default: the cells'.")] = None,
    allocate: Annotated[
        str, flag("--allocate", metavar="METHOD", about="For blocking: auto, afa-greedy, ...")
    ] = "auto",
    harmonise: Annotated[str, flag("--harmonise", metavar="METHOD", about="For changes: auto, h-trfa, ...")] = "auto",
    time_limit: common.TimeLimit = None,
    seed: common.Seed = 0,
    workers: common.Workers = None,
    output: common.Output = None,
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Follow new loads with the fewest retunes."""
    with common.command():
        from freqbench.harness.traffic import reconfiguring
        from freqbench.instances import read, read_plan

        problem = read(instance, objective=objective, channels=channels, demand=demand)
        given: dict[str, Any] = {
            "allocate": allocate,
            "harmonise": harmonise,
            "plan": plan and read_plan(plan, problem),
        }
        given |= {"time_limit": time_limit, "seed": seed, "workers": workers}
        common.prepare_output(output, instance, *loads or (), plan_for=problem)
        common.report(partial(reconfiguring.reconfigure, problem, loads, **given), as_json, output)


def carriers(
    instance: common.Instance,
    loads: Loads = None,
    target: Annotated[float, flag("--target", metavar="SHARE", about="Highest blocking; default 0.02.")] = 0.02,
    method: common.Method = "auto",
    time_limit: common.TimeLimit = None,
    seed: common.Seed = 0,
    workers: common.Workers = None,
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Find the fewest carriers for a blocking target."""
    with common.command():
        from freqbench.harness.traffic.carriers import fewest_carriers
        from freqbench.instances import read

        problem = read(instance, objective=objective, channels=channels, demand=demand)
        given: dict[str, Any] = {"method": method, "time_limit": time_limit, "seed": seed, "workers": workers}
        common.report(partial(fewest_carriers, problem, loads, target=target, **given), as_json)


def simulate(
    instance: common.Instance,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file.")],
    holding: Annotated[float, flag("--holding", metavar="S", about="Mean length of a call; default 180.")] = 180,
    residence: Annotated[float, flag("--residence", metavar="S", about="Mean stay in a cell; default 120.")] = 120,
    mobility: Annotated[bool, typer.Option(help="Whether calls hand over.")] = True,
    reallocation: Annotated[
        bool | None, typer.Option(help="Only with, or only without, local reallocation; by default both.")
    ] = None,
    duration: Annotated[float, flag("--duration", metavar="S", about="Simulated time a run; default 36000.")] = 36_000,
    replications: Annotated[int, flag("--replications", metavar="N", about="Independent runs; default 10.")] = 10,
    seed: common.Seed = 0,
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Simulate calls on a plan and measure their blocking."""
    with common.command():
        from freqbench.harness.traffic import simulating
        from freqbench.instances import read, read_plan

        problem = read(instance, objective=objective, channels=channels, demand=demand)
        given: dict[str, Any] = {"holding": holding, "residence": residence if mobility else None, "seed": seed}
        given |= {"duration": duration, "replications": replications, "reallocation": reallocation}
        common.report(partial(simulating.simulate, problem, read_plan(plan, problem), **given), as_json)


def lease(
    instances: Annotated[
        list[str] | None,
        typer.Argument(metavar="[INSTANCE]...", help="One network as its users change; by default Kamal's Table I."),
    ] = None,
    method: common.Method = "auto",
    time_limit: common.TimeLimit = None,
    iterations: common.Iterations = None,
    seed: common.Seed = 0,
    workers: common.Workers = None,
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Compare a fixed plan with one that follows the users."""
    with common.command():
        from freqbench.harness.traffic.access import compare_access
        from freqbench.instances import read

        problems = common.read_all(read, instances, objective, channels, demand)
        given: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
        common.report(partial(compare_access, problems, method, **given), as_json)


def busy_hour(
    instance: common.Instance,
    method: common.Method = "auto",
    time_limit: common.TimeLimit = None,
    iterations: common.Iterations = None,
    seed: common.Seed = 0,
    workers: common.Workers = None,
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Compare planning for the second busy hour and for all."""
    with common.command():
        from freqbench.harness.traffic.busy_hour import compare_busy_hour
        from freqbench.instances import read

        problem = read(instance, objective=objective, channels=channels, demand=demand)
        given: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
        common.report(partial(compare_busy_hour, problem, method, **given), as_json)
