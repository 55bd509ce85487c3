"""The commands for networks whose traffic changes: `reconfigure`, `carriers`, `simulate`, `lease`, `busy-hour`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from freqbench.harness.cli.options import (
    Instance,
    Json,
    LimitFlags,
    Method,
    Output,
    Overrides,
    SearchLimitFlags,
    Seed,
    flag,
)
from freqbench.harness.cli.output import deliver, prepare_output

Loads = Annotated[
    list[str] | None,
    typer.Argument(metavar="LOADS", help="Loads files or instances on the same cells; by default INSTANCE's."),
]


def reconfigure(
    *,
    instance: Instance,
    loads: Loads = None,
    plan: Annotated[Path | None, flag("--plan", metavar="PLAN", about="The current plan; default: the cells'.")] = None,
    allocate: Annotated[
        str, flag("--allocate", metavar="METHOD", about="For blocking: auto, afa-greedy, ...")
    ] = "auto",
    harmonise: Annotated[str, flag("--harmonise", metavar="METHOD", about="For changes: auto, h-trfa, ...")] = "auto",
    limits: LimitFlags,
    output: Output = None,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Follow new loads with the fewest retunes."""
    from freqbench.harness.traffic import reconfiguration
    from freqbench.instances import read_plan

    problem = overrides.read(instance)
    start_plan = read_plan(plan, problem) if plan else None
    prepare_output(output, plan_for=problem)
    job = partial(
        reconfiguration.reconfigure,
        problem,
        loads,
        allocate=allocate,
        harmonise=harmonise,
        plan=start_plan,
        **vars(limits),
    )
    deliver(job, as_json, output, plan_for=problem)


def carriers(
    *,
    instance: Instance,
    loads: Loads = None,
    target: Annotated[float, flag("--target", metavar="SHARE", about="Highest blocking; default 0.02.")] = 0.02,
    method: Method = "auto",
    limits: LimitFlags,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Find the fewest carriers for a blocking target."""
    from freqbench.harness.traffic.carriers import fewest_carriers

    problem = overrides.read(instance)
    job = partial(fewest_carriers, problem, loads, target=target, method=method, **vars(limits))
    deliver(job, as_json)


def simulate(
    *,
    instance: Instance,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file.")],
    holding: Annotated[float, flag("--holding", metavar="S", about="Mean length of a call; default 180.")] = 180,
    residence: Annotated[float, flag("--residence", metavar="S", about="Mean stay in a cell; default 120.")] = 120,
    mobility: Annotated[bool, typer.Option(help="Whether calls hand over.")] = True,
    reallocation: Annotated[
        bool | None, typer.Option(help="Only with, or only without, local reallocation; by default both.")
    ] = None,
    duration: Annotated[float, flag("--duration", metavar="S", about="Simulated time a run; default 36000.")] = 36_000,
    replications: Annotated[int, flag("--replications", metavar="N", about="Independent runs; default 10.")] = 10,
    seed: Seed = 0,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Simulate calls on a plan and measure their blocking."""
    from freqbench.harness.traffic import simulation
    from freqbench.instances import read_plan

    problem = overrides.read(instance)
    job = partial(
        simulation.simulate,
        problem,
        read_plan(plan, problem),
        holding=holding,
        residence=residence if mobility else None,
        duration=duration,
        replications=replications,
        reallocation=reallocation,
        seed=seed,
    )
    deliver(job, as_json)


def lease(
    *,
    instances: Annotated[
        list[str] | None,
        typer.Argument(metavar="INSTANCE", help="One network as its users change; by default Kamal's Table I."),
    ] = None,
    method: Method = "auto",
    limits: SearchLimitFlags,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Compare a fixed plan with one that follows the users."""
    from freqbench.harness.traffic.access import compare_access
    from freqbench.instances import read

    problems = overrides.read_all(instances, read)
    job = partial(compare_access, problems, method, **vars(limits))
    deliver(job, as_json)


def busy_hour(
    *,
    instance: Instance,
    method: Method = "auto",
    limits: SearchLimitFlags,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Compare planning for the second busy hour and for all periods."""
    from freqbench.harness.traffic.busy_hour import compare_busy_hour

    problem = overrides.read(instance)
    job = partial(compare_busy_hour, problem, method, **vars(limits))
    deliver(job, as_json)
