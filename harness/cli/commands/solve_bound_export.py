"""The commands on one instance's optimum: `freqbench solve`, `bound` and `export`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from freqbench.harness.cli.options import (
    Confirm,
    CountFrom,
    Instance,
    Json,
    Method,
    Output,
    Overrides,
    SearchLimitFlags,
    TimeLimit,
    Workers,
    flag,
)
from freqbench.harness.cli.output import deliver, prepare_output, print_written

MOST_CELLS_SHOWN = 30


def solve(
    *,
    instance: Instance,
    method: Method = "auto",
    limits: SearchLimitFlags,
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
    start_plan = None if start is None else read_plan(start, problem, count_from=count_from)
    job = partial(solve_job.solve, problem, method, start=start_plan, confirm=confirm, certify=certify, **vars(limits))
    prepare_output(output, plan_for=problem)
    print_plan = None if output or as_json else _print_plan
    deliver(job, as_json, output, then=print_plan, plan_for=problem)


def _print_plan(result: Any) -> None:
    """Print the channels of the first cells."""
    plan = result.plan or {}
    shown_cells = list(plan)[:MOST_CELLS_SHOWN]
    width = max(map(len, shown_cells), default=0)
    for cell in shown_cells:
        channels = " ".join(map(str, plan[cell]))
        print(f"  {cell:{width}}  {channels}".rstrip())
    if len(plan) > MOST_CELLS_SHOWN:
        print(f"  ... and {len(plan) - MOST_CELLS_SHOWN} more cells; -o FILE or --json gives them all")


def bound(
    *,
    instance: Instance,
    time_limit: TimeLimit = None,
    workers: Workers = None,
    certify: Annotated[
        bool, typer.Option("--certify", help="Give the strongest bound that 'freqbench check' verifies.")
    ] = False,
    output: Output = None,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Prove how good any plan could be."""
    from freqbench.harness import bound_job

    problem = overrides.read(instance)
    prepare_output(output)
    job = partial(bound_job.bound, problem, time_limit=time_limit, workers=workers, certify=certify)
    deliver(job, as_json, output)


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
    print_written(output, as_json)
