"""A bound on `changes`: only so many of today's channels can stay together.

The others mostly find room beside those that stay. Such a plan meets the bound.
"""

from freqbench.instances.derived.first_plans.kept_plan import plan_around
from freqbench.instances.derived.live.budgets import contested_cells, keepable, value_under_changes
from freqbench.instances.derived.subnetworks import restricted
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import on_its_own
from freqbench.models.isolation.parent import run_isolated

PROOF = "kept channels"
_MOST_KEPT = "freqbench.models.cpsat.live.kept_channels:most_kept"

KeptByCell = dict[int, tuple[int, ...]]  # the channels that stay, by the cell's number


def prove(run: Run) -> None:
    kept = most_kept(run, run.problem, bcch_first=False)
    plan = None if kept is None else plan_around(run.problem, kept)
    if plan:
        run.findings.offer(plan)


def most_kept(run: Run, network: Problem, bcch_first: bool) -> KeptByCell | None:
    """The most channels that can stay, or None if that is not proved. The run gets each bound on the way.

    `network` has the hard rules of the run's problem. With `bcch_first`, the BCCHs count before the other channels,
    which gives no bound. The solver sees only the cells that have a clash, which are mostly few.
    """
    kept = {index: tuple(channels) for index, channels in enumerate(keepable(network))}
    contested = contested_cells(network)
    uncontested = set(kept).difference(contested)
    other_cells = [network.cells[index] for index in uncontested]
    other_changes = sum(network.cells[index].demand - len(kept[index]) for index in uncontested)
    value_of_others = value_under_changes(other_cells, other_changes)

    def report(bound: float) -> None:
        words = "no more of today's channels can stay together, by a search of CP-SAT"
        run.findings.prove(value_of_others + bound, PROOF, Evidence(words))

    def pass_on(findings: Findings) -> None:
        if findings.bound is not None:
            report(findings.bound)

    if not contested:
        report(0)
        return kept
    solver_run = on_its_own(run, restricted(run.problem, contested))
    solver_run.findings.on_change = pass_on
    kept_in_contested = run_isolated(solver_run, _MOST_KEPT, bcch_first)
    if kept_in_contested is None:
        return None
    kept.update(zip(contested, kept_in_contested))
    return kept
