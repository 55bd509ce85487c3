"""`freqbench check`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .errors import FAILED
from .options import Instance, Json, Overrides
from .output import to_json


def check(
    *,
    instance: Instance,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A plan, or the output of bound.")],
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Score a plan, or verify the certificate of a bound."""
    from freqbench import instances
    from freqbench.instances.formats.bounds import read_bound

    problem = overrides.read(instance)
    claim = read_bound(file)
    verdict = (
        instances.check_bound(problem, claim) if claim else instances.check(problem, instances.read_plan(file, problem))
    )
    if as_json:
        about = {"instance": problem.name, "objective": problem.objective}
        print(to_json(about | verdict.to_dict()), end="")
    elif not verdict.valid:
        print(verdict)
    else:
        print(*(_about_bound if claim else _about_plan)(problem.objective, verdict), sep="\n")
    if not verdict.valid:
        raise typer.Exit(FAILED)


def _about_plan(objective: str, verdict: Any) -> list[str]:
    from freqbench.harness.results import describe
    from freqbench.harness.text_tables import number
    from freqbench.instances.checking.plans import in_lines

    return [f"valid: {objective} {number(verdict.value)}", *describe(verdict.details), *in_lines(verdict.violated)]


def _about_bound(objective: str, verdict: Any) -> list[str]:
    from freqbench.harness.text_tables import number

    claim = "there is no plan" if verdict.infeasible else f"no plan beats {objective} {number(verdict.bound)}"
    return [f"valid: {claim}", f"  {verdict.explanation}"]
