"""`freqbench check`."""

import os
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from freqbench.harness.cli.errors import FAILED
from freqbench.harness.cli.options import CountFrom, Json, Overrides, flag
from freqbench.harness.cli.output import prepare_output, print_json
from freqbench.harness.cli.verdicts import (
    about_bound,
    about_channel_kind,
    about_false_figures,
    about_plan,
    about_result,
    show_shares,
)

# They are named here, so that the check of a plan loads nothing of studies.
MARKS_OF_A_REPORT = ("evidence/study.json", "evidence/checksums.txt", ".freqbench-report")


class _CheckOutcome(NamedTuple):
    """The verdict on a plan, a result or a bound, with the function that words it if it is valid.

    `plan_verdict` is the verdict on the `plan` alone, where there is one.
    """

    verdict: Any
    in_words: Callable[[str, Any], list[str]]
    plan: Any = None
    plan_verdict: Any = None


def check(
    *,
    instance: Annotated[
        str,
        typer.Argument(
            metavar="INSTANCE", help="A file, a folder or a built-in name; or a report's folder, or a store."
        ),
    ],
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
    instances: Annotated[
        list[Path] | None,
        flag("--instances", metavar="PATH", about="Has the instances that a report gives by checksum. Repeatable."),
    ] = None,
    overrides: Overrides,
    as_json: Json = False,
) -> None:
    """Score a plan and verify its figures and its certificate, or verify a whole study."""
    from freqbench.instances import InputError
    from freqbench.instances.checking.shares import shares
    from freqbench.instances.formats.bounds import read_claim

    if _is_study(instance):
        if file and instances:
            raise InputError(f"{file}: give --instances before each file, or name the folder that has them")
        if file or details or cnf or drat or count_from is not None or overrides != Overrides():
            raise InputError(
                f"{instance}: this is a study, which takes no file, and no flag but --instances and --json"
            )
        return _check_study(instance, instances or [], as_json)
    if instances:
        raise InputError(f"{instance}: --instances is for the folder of a report, and this is none")
    problem = overrides.read(instance)
    claim = None if file is None else read_claim(file)
    if cnf or drat:
        _write_clausal_proof(problem, file or instance, claim, cnf, drat)
    outcome = _outcome(problem, claim, file, count_from, instance, overrides)
    if details:
        _require_rankable(outcome.plan_verdict, file)
    cost_shares = None
    if (details or file is None) and _lists_every_breach(outcome.plan_verdict):
        cost_shares = shares(problem, outcome.plan, outcome.plan_verdict)

    if as_json:
        print_json(_document(problem, claim, outcome, cost_shares, details))
    else:
        if file is None:
            print(f"{problem.name}, today's plan: ", end="")
        _print_verdict(problem.objective, _without_parts(problem, outcome))
        if outcome.plan_verdict is not None and problem.parameters.channel_kind:
            for line in about_channel_kind(problem, outcome.plan, outcome.plan_verdict.valid):
                print(line)
        if cost_shares:
            show_shares(problem, cost_shares, outcome.plan_verdict.valid, ranked=details)
    if not outcome.verdict.valid:
        raise typer.Exit(FAILED)


def _is_study(name: str) -> bool:
    """Whether it is a store, the folder of a report, or the evidence or the index in such a folder."""
    from freqbench.instances.files import is_store

    if os.path.isfile(name):
        return is_store(Path(name)) or Path(name).absolute().match(MARKS_OF_A_REPORT[0])
    folders = [name]
    if Path(name).resolve().name == "evidence":
        folders.append(os.path.join(name, os.pardir))
    return any(os.path.isfile(os.path.join(folder, mark)) for folder in folders for mark in MARKS_OF_A_REPORT)


def _check_study(path: str, instances: list[Path], as_json: bool) -> None:
    from freqbench.harness.studies.verification import check_study

    verdict = check_study(path, instances=instances)
    if as_json:
        print_json(verdict.to_dict())
    else:
        print(verdict)
    if not verdict.valid:
        raise typer.Exit(FAILED)


def _outcome(
    problem: Any, claim: Any, file: Path | None, count_from: int | None, instance: str, overrides: Overrides
) -> _CheckOutcome:
    """Check what the file holds. With no `claim` that is a bare plan, and with a claim that has no plan, a bound."""
    from freqbench import instances
    from freqbench.instances.files import naming

    if claim is None:
        plan = plan_or_current(problem, file, count_from)
        plan_verdict = instances.check(problem, plan)
        return _CheckOutcome(plan_verdict, about_plan, plan, plan_verdict)
    if "plan" not in claim:
        return _CheckOutcome(instances.check_bound(problem, claim), about_bound)
    if claim.get("certificate") is None:  # its plan may be in another solver's form
        claim["plan"] = plan_or_current(problem, file, count_from)
    with naming(file or instance):
        verdict = _check_result(problem, claim, instance, overrides)
    return _CheckOutcome(verdict, about_result, claim["plan"], verdict.plan)


def plan_or_current(problem: Any, file: Path | None, count_from: int | None) -> Any:
    """The plan in the file or, with no file, the problem's current plan."""
    from freqbench.instances import InputError, read_plan
    from freqbench.instances.checking.retunes import current_plan

    if file is not None:
        return read_plan(file, problem, count_from=count_from)
    if all(cell.current is None for cell in problem.cells):
        raise InputError(f"{problem.name} has no current plan; give a plan file after it")
    return current_plan(problem)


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
            fewer_overrides = replace(overrides, **dict.fromkeys(dropped))
            try:
                original = fewer_overrides.read(instance)
            except InputError:
                continue
            if check_result(original, result, require_certificate=False).valid:
                names = " and ".join(f"--{name}" for name in dropped)
                return for_other_settings(verdict.plan, f"which are for the instance without {names}")
    return verdict


def _lists_every_breach(plan_verdict: Any) -> bool:
    """Whether the verdict names each broken rule on its own. It only counts them where a site has very many."""
    breaches = plan_verdict.broken + plan_verdict.violated
    return all(breach.count == 1 for breach in breaches)


def _require_rankable(plan_verdict: Any, file: Path | None) -> None:
    from freqbench.instances import InputError

    if plan_verdict is None:
        raise InputError(f"{file}: --details is about a plan, and this file has none")
    if not _lists_every_breach(plan_verdict):
        raise InputError("--details ranks every broken rule, and this plan breaks too many within one site")


def _document(problem: Any, claim: Any, outcome: _CheckOutcome, cost_shares: Any, details: bool) -> dict[str, Any]:
    """What `--json` prints."""
    from freqbench.harness.reports.identities import clash_counts, identity_clashes, names_identities

    document = {"instance": problem.name, "objective": problem.objective}
    if claim is None:
        document["optimal"] = None
    if cost_shares:
        document["cost"] = cost_shares.total
    if details:
        document["cells"] = [share.to_dict() for share in cost_shares.cells]
        document["pairs"] = [share.to_dict() for share in cost_shares.pairs]
    if outcome.plan_verdict is not None and names_identities(problem):
        document["clashes"] = clash_counts(problem, identity_clashes(problem, outcome.plan))
    return document | outcome.verdict.to_dict()


def _without_parts(problem: Any, outcome: _CheckOutcome) -> _CheckOutcome:
    """The outcome with no parts of a bare plan's value where those say nothing: F1 to F3 are about GSM's periods."""
    if problem.parameters.channel_kind and outcome.verdict is outcome.plan_verdict:
        return outcome._replace(verdict=replace(outcome.verdict, details={}))
    return outcome


def _print_verdict(objective: str, outcome: _CheckOutcome) -> None:
    if outcome.verdict.valid:
        lines = outcome.in_words(objective, outcome.verdict)
        print(*lines, sep="\n")
        return
    print(outcome.verdict)
    if outcome.plan_verdict is not None and outcome.plan_verdict.valid:
        print(about_false_figures(objective, outcome.plan_verdict.value))


def _write_clausal_proof(problem: Any, source: Path | str, claim: Any, cnf: Path | None, drat: Path | None) -> None:
    """Write the certificate's formula and its proof in the standard formats, each if it has a file."""
    from freqbench.instances import InputError
    from freqbench.instances.checking.certificates import Refused, standard_files
    from freqbench.instances.files import write_bytes

    prepare_output(cnf)
    prepare_output(drat)
    if cnf and drat and cnf.resolve() == drat.resolve():
        raise InputError(f"{drat}: the proof would overwrite the formula; give two names")
    try:
        if claim is None or claim.get("certificate") is None:
            raise Refused("it has no certificate; solve --certify makes one")
        contents = standard_files(problem, claim["certificate"])
    except Refused as refusal:
        raise InputError(f"{source}: there is no clausal proof to write: {refusal}") from None
    for output, content in zip((cnf, drat), contents):
        if output is not None:
            write_bytes(output, content)
