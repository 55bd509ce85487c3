"""The commands on one instance's optimum: `freqbench solve`, `bound` and `export`, and `warm`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from freqbench.harness.cli.errors import FAILED
from freqbench.harness.cli.options import (
    Confirm,
    CountFrom,
    Instance,
    Json,
    Method,
    Output,
    Overrides,
    SearchLimits,
    TimeLimit,
    Workers,
    flag,
)
from freqbench.harness.cli.output import deliver, prepare_output, wrote

MOST_CELLS_SHOWN = 30


def solve(
    *,
    instance: Instance,
    method: Method = "auto",
    limits: SearchLimits,
    start: Annotated[Path | None, flag("--start", metavar="PLAN", about="A valid plan to improve on.")] = None,
    count_from: CountFrom = None,
    confirm: Confirm = False,
    certify: Annotated[
        bool, typer.Option("--certify", help="Add a proof that 'freqbench check' verifies with no solver.")
    ] = False,
    output: Output = None,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Find a plan, and prove it optimal where that can be done."""
    from freqbench.harness import solve_job
    from freqbench.instances import InputError, read_plan
    from freqbench.instances.formats.plans import PLAN_ONLY

    if certify and output is not None and output.suffix.lower() in PLAN_ONLY:
        raise InputError(f"{output}: such a file holds the plan alone; with --certify, give a .json file")
    if count_from is not None and start is None:
        raise InputError("--count-from is about the plan of --start; for a program, write 'cmd:count_from=0 ...'")
    problem = overrides.read(instance)
    run = partial(
        solve_job.solve,
        problem,
        method,
        start=None if start is None else read_plan(start, problem, count_from=count_from),
        confirm=confirm,
        certify=certify,
        **vars(limits),
    )
    prepare_output(output, plan_for=problem)
    deliver(run, as_json, output, None if output or as_json else _print_plan, problem)


def _print_plan(result: Any) -> None:
    shown = list((result.plan or {}).items())[:MOST_CELLS_SHOWN]
    width = max((len(cell) for cell, _ in shown), default=0)
    for cell, channels in shown:
        print(f"  {cell:{width}}  {' '.join(map(str, channels))}".rstrip())
    if hidden := len(result.plan or ()) - len(shown):
        print(f"  ... and {hidden} more cells; -o FILE or --json gives them all")


def warm(*, workers: Workers = None, as_json: Json = False) -> None:
    """Compile every search now, so that no later command has to."""
    from freqbench.harness.warm_up import warm_job

    if not deliver(partial(warm_job.warm, workers), as_json).finished:
        raise typer.Exit(FAILED)


def bound(
    *,
    instance: Instance,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    output: Output = None,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Prove how good any plan could be."""
    from freqbench.harness import bound_job

    problem = overrides.read(instance)
    prepare_output(output)
    deliver(partial(bound_job.bound, problem, time_limit=time_limit, workers=workers), as_json, output)


def export(
    *,
    instance: Instance,
    output: Annotated[
        Path, flag("-o", "--output", metavar="FILE", about="Ends in .lp or .mps, or .pb or .pbtxt for CP-SAT.")
    ],
    time_limit: Annotated[
        float | None, flag("--time-limit", metavar="S", about="For solving first, where needed; default 60.")
    ] = None,
    relaxation: Annotated[
        bool, typer.Option("--relaxation", help="Solve nothing first; the model's optimum is only a bound.")
    ] = False,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Write the exact model for another solver."""
    from freqbench import models

    problem = overrides.read(instance)
    prepare_output(output)
    models.export(problem, output, time_limit=time_limit, relaxation=relaxation)
    wrote(output, as_json)
