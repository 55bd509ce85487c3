"""`freqbench solve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from . import common
from .common import flag

if TYPE_CHECKING:
    from ..results import Result

MOST_CELLS_SHOWN = 30


def solve(
    instance: common.Instance,
    method: Annotated[
        str, flag("--method", metavar="METHOD", about="name or name:key=value,...; default auto.")
    ] = "auto",
    time_limit: Annotated[float | None, flag("--time-limit", metavar="S", about="Wall seconds; default 60.")] = None,
    iterations: common.Iterations = None,
    seed: Annotated[int, flag("--seed", metavar="N", about="Random seed; default 0.")] = 0,
    workers: common.Workers = None,
    start: Annotated[Path | None, flag("--start", metavar="PLAN", about="A valid plan to improve on.")] = None,
    output: common.Output = None,
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Find a plan, and prove it optimal where that can be done."""
    with common.command():
        from ...instances import read, read_plan
        from .. import solving
        from ..results import Interrupted

        problem = read(instance, objective=objective, channels=channels, demand=demand)
        plan = None if start is None else read_plan(start)
        common.prepare_output(output, instance)
        try:
            result = solving.solve(
                problem,
                method,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                workers=workers,
                start=plan,
            )
        except Interrupted as interruption:
            _deliver(interruption.result, output, as_json)
            raise typer.Exit(common.INTERRUPTED) from None
        _deliver(result, output, as_json)


def _deliver(result: "Result", output: Path | None, as_json: bool) -> None:
    """The plan reaches the file even if stdout is closed, and stdout even if the disk is full."""
    from ...instances.errors import InputError
    from ...instances.formats.files import write_text

    document = common.to_json(result.to_dict())
    if output is not None and result.plan is None and output.is_file():
        common.say(f"no plan was found, so {output} is left as it was")
    elif output is not None:
        try:
            write_text(output, document)
        except InputError:
            print(document, end="")
            raise
    print(document if as_json else _describe(result, with_plan=output is None), end="")


def _describe(result: "Result", with_plan: bool) -> str:
    lines = [str(result)]
    if result.plan and with_plan:
        shown = list(result.plan.items())[:MOST_CELLS_SHOWN]
        width = max(len(cell) for cell, _ in shown)
        lines += [f"  {cell:{width}}  {' '.join(map(str, channels))}".rstrip() for cell, channels in shown]
        if len(result.plan) > len(shown):
            lines.append(f"  ... and {len(result.plan) - len(shown)} more cells; -o FILE or --json gives them all")
    return "\n".join(lines) + "\n"
