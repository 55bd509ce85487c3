"""`freqbench bound` and `freqbench export`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from .options import Instance, Json, Output, Overrides, TimeLimit, Workers, flag
from .output import deliver, prepare_output, wrote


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
    from freqbench.harness import bounding

    problem = overrides.read(instance)
    prepare_output(output)
    deliver(partial(bounding.bound, problem, time_limit=time_limit, workers=workers), as_json, output)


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
