"""`freqbench check`."""

from pathlib import Path
from typing import Annotated

import typer

from . import common

MOST_RULES_SHOWN = 20


def check(
    instance: common.Instance,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A plan file, such as the output of solve.")],
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Score a plan and list the rules it breaks."""
    with common.command():
        from ... import instances
        from ..results import describe, number

        problem = instances.read(instance, objective=objective, channels=channels, demand=demand)
        verdict = instances.check(problem, instances.read_plan(file))
        if as_json:
            about = {"instance": problem.name, "objective": problem.objective}
            print(common.to_json(about | verdict.to_dict()), end="")
        else:
            print(f"valid: {problem.objective} {number(verdict.value)}" if verdict.valid else "not valid:")
            for line in describe(verdict.details):
                print(line)
            breaches = verdict.broken or verdict.violated
            for breach in breaches[:MOST_RULES_SHOWN]:
                print(f"  {breach.rule}: {breach.message}")
            if len(breaches) > MOST_RULES_SHOWN:
                print(f"  ... and {len(breaches) - MOST_RULES_SHOWN} more; --json lists them all")
        if not verdict.valid:
            raise typer.Exit(common.FAILED)
