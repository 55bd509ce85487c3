"""Exact solves of a hard core: what a few tightly bound cells need, the whole network needs too."""

from freqbench.instances.checking.certificates.rules import listed
from freqbench.instances.derived.dense_parts import grown, tight_cliques
from freqbench.instances.derived.subnetworks import part_of_plan, restricted
from freqbench.instances.pair_model.network import network
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import Plans, subproblem
from freqbench.models.cpsat.entry_points import solve_problem
from freqbench.models.size import model_terms

PLACES = 4
GROWTH = 1.3
MOST_TERMS = 2_000_000


def prove(run: Run) -> None:
    """Cores grow from the tightest cliques. One that the solver cannot settle in its time grows no further."""
    net, seen = network(run.problem), set()
    cores: list[list[int]] = []
    for clique in tight_cliques(net):
        if len(cores) < PLACES and all(2 * len(set(clique) & set(other)) <= len(clique) for other in cores):
            cores.append(clique)
    while cores and not run.interrupted():
        core = cores.pop(0)
        if frozenset(core) in seen or len(core) > len(net) / GROWTH:
            continue
        seen.add(frozenset(core))
        if _settle(run.part(seconds=run.seconds_left() / (len(cores) + 1.5)), core):
            cores.append(grown(net, core, int(len(core) * GROWTH) + 1))


def _settle(run: Run, cells: list[int]) -> bool:
    """Solve these cells alone, and pass on their bounds. Returns whether their gap was closed."""
    whole = run.findings
    problem = restricted(run.problem, cells)
    if model_terms(problem) > MOST_TERMS:
        return False
    who = listed([cell.id for cell in problem.cells])

    def restated(bound: float | None) -> tuple[str, Evidence | None]:
        if bound is None:
            return "hard core", None
        return "hard core", Evidence(f"{who} alone need a {problem.objective} of {bound}, by a search of CP-SAT")

    start = whole.plan and part_of_plan(problem, whole.plan)
    core = subproblem(run, problem, plans=Plans.STAY, bounds=restated, start=start, floor=whole.bound)
    solve_problem(core)
    return core.findings.closed
