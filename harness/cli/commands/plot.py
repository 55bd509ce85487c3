"""`freqbench plot`."""

from pathlib import Path
from typing import Annotated

import typer

from freqbench.harness.cli.options import CountFrom, Instance, Json, Overrides, flag
from freqbench.harness.cli.output import prepare_output, print_written

from .check import plan_or_current


def plot(
    *,
    instance: Instance,
    plan: Annotated[
        Path | None,
        typer.Argument(metavar="[PLAN]", help="A plan file, which need not be valid; default today's plan."),
    ] = None,
    output: Annotated[
        Path | None, flag("-o", "--output", metavar="FILE", about="Ends in .png, .svg or .pdf; default PLAN.png.")
    ] = None,
    count_from: CountFrom = None,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Draw a plan, what it changes and the rules it breaks."""
    from freqbench.harness.reports.pictures import plans

    problem = overrides.read(instance)
    if output is None:
        named_after = plan or Path(Path(instance).resolve().name)
        output = named_after.with_suffix(".png")
    prepare_output(output)
    plans.plot(problem, plan_or_current(problem, plan, count_from), output)
    print_written(output, as_json)
