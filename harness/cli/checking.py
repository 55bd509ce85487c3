"""`freqbench check`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from .errors import FAILED
from .options import CountFrom, Instance, Json, Overrides, flag
from .output import prepare_output, to_json


def check(
    *,
    instance: Instance,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A plan in any form, or the output of solve --certify or bound.")
    ],
    cnf: Annotated[
        Path | None, flag("--cnf", metavar="FILE", about="Write a clausal proof's formula as DIMACS.")
    ] = None,
    drat: Annotated[Path | None, flag("--drat", metavar="FILE", about="Write a clausal proof as DRAT.")] = None,
    count_from: CountFrom = None,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Score a plan, and verify the certificate of an optimum or a bound."""
    from freqbench import instances
    from freqbench.instances.files import naming
    from freqbench.instances.formats.bounds import read_claim

    problem, claim = overrides.read(instance), read_claim(file)
    if cnf or drat:
        prepare_output(cnf, instance, file)
        prepare_output(drat, instance, file, *filter(None, [cnf]))
        _write_standard_files(problem, file, claim, cnf, drat)
    about: dict[str, Any] = {"instance": problem.name, "objective": problem.objective}
    verdict: Any
    in_words: Callable[[str, Any], list[str]]
    if claim is None:
        plan = instances.read_plan(file, problem, count_from=count_from)
        verdict, in_words = instances.check(problem, plan), _about_plan
        about["optimal"] = None
    elif "plan" in claim:
        with naming(file):
            verdict, in_words = instances.check_result(problem, claim), _about_result
    else:
        verdict, in_words = instances.check_bound(problem, claim), _about_bound
    if as_json:
        print(to_json(about | verdict.to_dict()), end="")
    else:
        print(*in_words(problem.objective, verdict) if verdict.valid else [verdict], sep="\n")
    if not verdict.valid:
        raise typer.Exit(FAILED)


def _write_standard_files(problem: Any, file: Path, claim: Any, *outputs: Path | None) -> None:
    from freqbench.instances import InputError
    from freqbench.instances.checking.certificates import Refused, standard_files
    from freqbench.instances.files import write_bytes

    try:
        if claim is None or claim.get("certificate") is None:
            raise Refused("it has no certificate; solve --certify makes one")
        contents = standard_files(problem, claim["certificate"])
    except Refused as refusal:
        raise InputError(f"{file}: there is no clausal proof to write: {refusal}") from None
    for output, content in zip(outputs, contents):
        if output is not None:
            write_bytes(output, content)


def _about_plan(objective: str, verdict: Any, more: str = "") -> list[str]:
    from freqbench.harness.results import describe
    from freqbench.harness.text_tables import number
    from freqbench.instances.checking.plans import in_lines

    heading = f"valid: {objective} {number(verdict.value)}{more}"
    return [heading, *describe(verdict.details), *in_lines(verdict.violated)]


def _figure(objective: str, bound: float | None) -> str:
    from freqbench.harness.text_tables import bound_text
    from freqbench.instances.objectives import OBJECTIVES

    return bound_text(bound, OBJECTIVES[objective].sense)


def _about_bound(objective: str, verdict: Any) -> list[str]:
    limit = f"no plan beats {objective} {_figure(objective, verdict.bound)}"
    claim = "there is no plan" if verdict.infeasible else limit
    return [f"valid: {claim}", f"  {verdict.explanation}"]


def _about_result(objective: str, verdict: Any) -> list[str]:
    if verdict.plan is None:
        return _about_bound(objective, verdict.bound)
    more = ", which is optimal" if verdict.optimal else f", and no plan beats {_figure(objective, verdict.bound.bound)}"
    return [*_about_plan(objective, verdict.plan, more), f"  {verdict.bound.explanation}"]
