"""`freqbench check`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from . import common


def check(
    instance: common.Instance,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A plan, or the output of bound.")],
    objective: common.Objective = None,
    channels: common.Channels = None,
    demand: common.Demand = None,
    as_json: common.Json = False,
) -> None:
    """Score a plan, or verify the certificate of a bound."""
    with common.command():
        from freqbench import instances
        from freqbench.instances.formats.bounds import read_bound

        problem = instances.read(instance, objective=objective, channels=channels, demand=demand)
        claim = read_bound(file)
        verdict = (
            instances.check_bound(problem, claim)
            if claim
            else instances.check(problem, instances.read_plan(file, problem))
        )
        if as_json:
            about = {"instance": problem.name, "objective": problem.objective}
            print(common.to_json(about | verdict.to_dict()), end="")
        elif not verdict.valid:
            print(verdict)
        else:
            print(*(_about_bound if claim else _about_plan)(problem.objective, verdict), sep="\n")
        if not verdict.valid:
            raise typer.Exit(common.FAILED)


def _about_plan(objective: str, verdict: Any) -> list[str]:
    from freqbench.harness.results import describe, number
    from freqbench.instances.checking.plans import in_lines

    return [f"valid: {objective} {number(verdict.value)}", *describe(verdict.details), *in_lines(verdict.violated)]


def _about_bound(objective: str, verdict: Any) -> list[str]:
    from freqbench.harness.results import number

    claim = "there is no plan" if verdict.infeasible else f"no plan beats {objective} {number(verdict.bound)}"
    return [f"valid: {claim}", f"  {verdict.explanation}"]
