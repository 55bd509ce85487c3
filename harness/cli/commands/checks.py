"""`freqbench check` and `plot`."""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any

import typer

from freqbench.harness.cli.errors import FAILED
from freqbench.harness.cli.options import CountFrom, Instance, Json, Overrides, flag
from freqbench.harness.cli.output import prepare_output, show, to_json, wrote

MOST_RANKED = 10


def check(
    *,
    instance: Instance,
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]",
            help="A plan in any form, or the output of solve --certify or bound; default today's plan.",
        ),
    ] = None,
    details: Annotated[bool, typer.Option("--details", help="Rank the cells and pairs that cost most.")] = False,
    cnf: Annotated[
        Path | None, flag("--cnf", metavar="FILE", about="Write a clausal proof's formula as DIMACS.")
    ] = None,
    drat: Annotated[Path | None, flag("--drat", metavar="FILE", about="Write a clausal proof as DRAT.")] = None,
    count_from: CountFrom = None,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Score a plan, test the figures that its file states, and verify a certificate."""
    from freqbench import instances
    from freqbench.instances.checking.shares import shares
    from freqbench.instances.files import naming
    from freqbench.instances.formats.bounds import read_claim

    problem, claim = overrides.read(instance), None if file is None else read_claim(file)
    if cnf or drat:
        prepare_output(cnf)
        prepare_output(drat)
        if cnf and drat and cnf.resolve() == drat.resolve():
            raise instances.InputError(f"{drat}: the proof would overwrite the formula; give two names")
        _write_standard_files(problem, file or instance, claim, cnf, drat)
    about: dict[str, Any] = {"instance": problem.name, "objective": problem.objective}
    verdict: Any
    in_words: Callable[[str, Any], list[str]]
    if claim is None:
        plan = _plan_or_current(problem, file, count_from)
        verdict = scored = instances.check(problem, plan)
        about["optimal"], in_words = None, _about_plan
    elif "plan" in claim:
        if claim.get("certificate") is None:  # its plan may be in another solver's form
            claim["plan"] = _plan_or_current(problem, file, count_from)
        with naming(file or instance):
            verdict, in_words = _check_result(problem, claim, instance, overrides), _about_result
        plan, scored = claim["plan"], verdict.plan
    else:
        verdict, in_words, scored = instances.check_bound(problem, claim), _about_bound, None
    if details and scored is None:
        raise instances.InputError(f"{file}: --details is about a plan, and this file has none")
    lists_all = scored is None or all(breach.count == 1 for breach in scored.broken + scored.violated)
    if details and not lists_all:
        raise instances.InputError("--details ranks every broken rule, and this plan breaks too many within one site")
    found = shares(problem, plan, scored) if scored and lists_all and (details or file is None) else None
    about |= {"cost": found.total} if found else {}
    about |= {key: [each.to_dict() for each in getattr(found, key)] for key in ("cells", "pairs") if details}
    if as_json:
        print(to_json(about | verdict.to_dict()), end="")
    else:
        if file is None:
            print(f"{problem.name}, today's plan: ", end="")
        print(*in_words(problem.objective, verdict) if verdict.valid else [verdict], sep="\n")
        if scored and scored.valid and not verdict.valid:
            print(_about_false_figures(problem.objective, scored.value))
    if scored and found and not as_json:
        _show_shares(problem, found, scored.valid, details)
    if not verdict.valid:
        raise typer.Exit(FAILED)


def _check_result(problem: Any, result: dict[str, Any], instance: str, overrides: Overrides) -> Any:
    """The verdict on a result. Figures that hold without some of the flags are not false."""
    from freqbench.instances import InputError, check_result
    from freqbench.instances.checking.results import for_other_settings

    verdict = check_result(problem, result, require_certificate=False)
    if verdict.valid or verdict.plan is None or not verdict.plan.valid:
        return verdict
    flags = [name for name in ("channels", "demand", "current") if getattr(overrides, name) is not None]
    for size in range(1, len(flags) + 1):
        for dropped in combinations(flags, size):
            try:
                original = replace(overrides, **dict.fromkeys(dropped)).read(instance)
            except InputError:
                continue
            if check_result(original, result, require_certificate=False).valid:
                names = " and ".join(f"--{name}" for name in dropped)
                return for_other_settings(verdict.plan, f"which are for the instance without {names}")
    return verdict


def _about_false_figures(objective: str, value: float | None) -> str:
    from freqbench.instances.display import number

    return (
        f"The plan itself keeps every rule, with {objective} {number(value)}. If the file was made under another "
        "--objective, --channels, --demand or --current, check it with those."
    )


def _plan_or_current(problem: Any, file: Path | None, count_from: int | None) -> Any:
    from freqbench.instances import InputError, read_plan
    from freqbench.instances.checking.retunes import current_plan

    if file is not None:
        return read_plan(file, problem, count_from=count_from)
    if all(cell.current is None for cell in problem.cells):
        raise InputError(f"{problem.name} has no current plan; give a plan file after it")
    return current_plan(problem)


def _show_shares(problem: Any, found: Any, valid: bool, ranked: bool) -> None:
    from freqbench.harness.text_tables import percent, plain_table
    from freqbench.instances.display import number
    from freqbench.instances.problem.fields import objective_of

    weighted = objective_of(problem).weighted
    if found.total is not None and not valid:
        print(f"Its channels as they stand cost {number(found.total)}.")
    if weighted and problem.parameters.estimated_from:
        print(f"The interference is an estimate, from {problem.parameters.estimated_from}.")
    if ranked and found.total is None:
        print(f"Under {problem.objective} the value is no sum over cells or pairs, so only broken rules are ranked.")
    for kind, each in (("Cell", found.cells), ("Pair", found.pairs)) if ranked else ():
        columns = {
            kind: lambda share: " + ".join(share.cells),
            "Broken rules": not valid and (lambda share: str(share.broken)),
            "Cost": found.total is not None and (lambda share: number(share.cost, 4)),
            "Of all": found.total and (lambda share: percent(share.cost / found.total)),
            "Co-channel": weighted and (lambda share: str(share.co_channel)),
            "Adjacent": weighted and (lambda share: str(share.adjacent)),
        }
        shown: dict[str, Any] = {heading: text for heading, text in columns.items() if text}
        if each:
            print()
            show(plain_table(list(shown), ([text(share) for text in shown.values()] for share in each[:MOST_RANKED])))
        if len(each) > MOST_RANKED:
            print(f"... and {len(each) - MOST_RANKED} more; --json gives them all")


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

    problem, output = (
        overrides.read(instance),
        output or (plan or Path(Path(instance).resolve().name)).with_suffix(".png"),
    )
    prepare_output(output)
    plans.plot(problem, _plan_or_current(problem, plan, count_from), output)
    wrote(output, as_json)


def _write_standard_files(problem: Any, file: Path | str, claim: Any, *outputs: Path | None) -> None:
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
    from freqbench.harness.engine.results import describe
    from freqbench.instances.checking.verdicts import in_lines
    from freqbench.instances.display import number

    heading = f"valid: {objective} {number(verdict.value)}{more}"
    return [heading, *describe(verdict.details), *in_lines(verdict.violated)]


def _figure(objective: str, bound: float | None) -> str:
    from freqbench.instances.display import bound_text
    from freqbench.instances.problem.objectives import OBJECTIVES

    return bound_text(bound, OBJECTIVES[objective].sense)


def _about_bound(objective: str, verdict: Any) -> list[str]:
    from freqbench.instances.checking.statements import unverified_lines

    limit = f"no plan beats {objective} {_figure(objective, verdict.bound)}"
    claim = "there is no plan" if verdict.infeasible else limit
    return [f"valid: {claim}", f"  {verdict.explanation}", *unverified_lines(verdict.unverified)]


def _about_result(objective: str, verdict: Any) -> list[str]:
    from freqbench.instances.checking.statements import unverified_lines

    if verdict.plan is None:
        return _about_bound(objective, verdict.bound)
    if verdict.bound.bound is None:
        return [*_about_plan(objective, verdict.plan), *unverified_lines(verdict.unverified)]
    more = ", which is optimal" if verdict.optimal else f", and no plan beats {_figure(objective, verdict.bound.bound)}"
    return [*_about_plan(objective, verdict.plan, more), f"  {verdict.bound.explanation}"]
