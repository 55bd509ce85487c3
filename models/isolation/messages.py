"""The messages between a solver's process and its parent.

The parent sends a `SolverJob`, and perhaps `Stop`. The child sends `SolverLoaded`, and ends each job with `SolverDone`
or `Raised`. Meanwhile updates pass both ways.
"""

from typing import Any, NamedTuple

from freqbench.instances.problem import Plan, Problem
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.findings import Findings


class PlanUpdate(NamedTuple):
    plan: Plan
    value: float | None

    def apply_to(self, findings: Findings) -> None:
        findings.offer(self.plan, self.value)


class BoundUpdate(NamedTuple):
    bound: float
    proof: str
    evidence: Evidence | None

    def apply_to(self, findings: Findings) -> None:
        findings.prove(self.bound, self.proof, self.evidence)


class InfeasibleUpdate(NamedTuple):
    proof: str
    evidence: Evidence | None

    def apply_to(self, findings: Findings) -> None:
        findings.refute(self.proof, self.evidence)


Update = PlanUpdate | BoundUpdate | InfeasibleUpdate
UPDATE_TYPES = (PlanUpdate, BoundUpdate, InfeasibleUpdate)


class SolverJob(NamedTuple):
    target: str  # "module:function", called with a run and the arguments
    arguments: tuple[Any, ...]
    problem: Problem
    updates: list[Update]  # what is known at the start
    seed: int
    workers: int
    deadline: float  # by time.time(), which both processes share
    certify: bool


class SolverLoaded(NamedTuple):
    """The child has imported the job's module, and its work begins."""


class SolverDone(NamedTuple):
    answer: Any  # what the job's function has returned


class UpdateSource:
    """Some findings, and what the other process has been told of them."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._sent: dict[type, Update] = {}

    def take_updates(self) -> list[Update]:
        """What has changed in the findings since the last call."""
        updates = []
        for update in _as_updates(self._findings.snapshot()):
            if update != self._sent.get(type(update)):
                updates.append(update)
            self._sent[type(update)] = update
        return updates


def _as_updates(findings: Findings) -> list[Update]:
    updates: list[Update] = []
    if findings.plan is not None:
        updates.append(PlanUpdate(findings.plan, findings.value))
    if findings.proof is None:
        return updates
    if findings.infeasible:
        updates.append(InfeasibleUpdate(findings.proof, findings.evidence))
    elif findings.bound is not None:
        updates.append(BoundUpdate(findings.bound, findings.proof, findings.evidence))
    return updates
