"""A plan or a bound that a study takes from the user's files. Nothing in them counts until the checker has seen it."""

import json
import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from freqbench.harness.engine.attempt import result_of, with_certificates
from freqbench.harness.engine.limits import Limits
from freqbench.instances.checking.bounds import certified_bound
from freqbench.instances.checking.certificates import Refused, verify
from freqbench.instances.checking.plans import check, for_every_cell
from freqbench.instances.checking.statements import is_number
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming
from freqbench.instances.formats.bounds import read_claim
from freqbench.instances.formats.plans import read_plan
from freqbench.instances.runtime.findings import Findings
from freqbench.models.bounds.certification import record_proof

from .design import Trial
from .environment import environment
from .jobs import StudyJob, key_for
from .layouts.published_values import stem_of
from .local import Finished

_PLACEHOLDER = "{name}"
_OVERRIDES = re.compile(r" \((objective|channels|demand)=.*\)( #\d+)?$", re.DOTALL)
_NO_LIMITS = Limits(time_limit=None, iterations=None, seed=0, workers=1)


def files_for(patterns: Sequence[PathLike], names: Sequence[str]) -> list[list[Path]]:
    """The files for each of the instances with these names. With `{name}` in it, a file need not be there for all."""
    by_instance: list[list[Path]] = [[] for _ in names]
    for pattern in map(str, patterns):
        if _PLACEHOLDER not in pattern:
            if len(names) != 1:
                raise InputError(f"{pattern}: there are {len(names)} instances, so its name needs {_PLACEHOLDER}")
            by_instance[0].append(Path(pattern))
            continue
        paths = [Path(pattern.replace(_PLACEHOLDER, _plain_name(name))) for name in names]
        if not any(path.exists() for path in paths):
            raise InputError(f"{pattern}: there is no such file for any instance, such as {paths[0]}")
        for files, path in zip(by_instance, paths):
            if path.exists():
                files.append(path)
    return by_instance


def _plain_name(name: str) -> str:
    """An instance's name without folder and ending, and without the overrides that follow it."""
    return stem_of(_OVERRIDES.sub("", name))


def with_taken(trial: Trial, paths: Sequence[Path]) -> Trial:
    """The trial with the best plan and the strongest certified bound in these files."""
    if not paths:
        return trial
    findings = Findings(trial.problem)
    for path in paths:
        _take(path, findings)
    method = f"taken from {', '.join(path.name for path in paths)}"
    result = with_certificates(result_of(findings, method, 0, None, 0), findings)
    digest = trial.reference.digest
    key = key_for(["taken", digest, json.dumps(result.to_dict())])
    job = StudyJob(key, digest, trial.problem, (method, None), _NO_LIMITS, is_reference=True)
    return replace(trial, taken=Finished(job, result, environment()))


def _take(path: Path, findings: Findings) -> None:
    claim = read_claim(path)
    has_plan = claim is None or claim.get("plan") is not None
    if has_plan:
        _take_plan(path, findings)
    bounds = _stated_bounds(claim or {}, findings)
    certified = [bound for bound in bounds if bound.get("certificate") is not None]
    with naming(path):
        if certified:
            _take_bound(certified[0], findings)
        elif not has_plan:
            raise InputError("it has neither a plan nor a certificate; 'freqbench bound --certify' writes one")
    if bounds and (not certified or _strength(bounds[0], findings) > _strength(certified[0], findings)):
        logging.getLogger("freqbench").warning("%s: its strongest bound has no certificate, and is not taken", path)


def _take_plan(path: Path, findings: Findings) -> None:
    problem = findings.problem
    plan = read_plan(path, problem)
    verdict = check(problem, plan)
    if not verdict.valid:
        raise InputError(f"{path}: its plan is not valid for {problem.name}: {verdict.broken[0].message}")
    findings.offer(for_every_cell(problem, plan), verdict)


def _stated_bounds(claim: dict[str, Any], findings: Findings) -> list[Mapping[str, Any]]:
    """All bounds that a file states, the strongest first."""
    headline = claim | {"infeasible": True} if claim.get("status") == "infeasible" else claim
    entries = claim.get("bounds")
    stated = [headline, claim.get("certified_bound"), *(entries if isinstance(entries, list) else ())]
    mappings = (entry for entry in stated if isinstance(entry, Mapping))
    bounds = [entry for entry in mappings if entry.get("infeasible") is True or is_number(entry.get("bound"))]
    return sorted(bounds, key=lambda bound: _strength(bound, findings), reverse=True)


def _strength(bound: Mapping[str, Any], findings: Findings) -> float:
    return float("inf") if bound.get("infeasible") is True else findings.objective.sign * bound["bound"]


def _take_bound(bound: Mapping[str, Any], findings: Findings) -> None:
    problem = findings.problem
    try:
        proof = verify(problem, bound["certificate"])
        certified_bound(problem, bound, lambda _: proof)
    except Refused as refusal:
        raise InputError(f"its certificate does not hold for {problem.name}: {refusal}") from None
    record_proof(findings, proof, bound["certificate"])
