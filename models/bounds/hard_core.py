"""Exact solves of a hard core: what a few tightly bound cells need, the whole network needs too."""

from freqbench.instances.checking.certificates.rules import listed
from freqbench.instances.derived.dense_parts import grown, tight_cliques
from freqbench.instances.derived.subnetworks import part_of_plan, restricted
from freqbench.instances.pair_model.network import Network, network
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import Plans, subproblem
from freqbench.models.cpsat.entry_points import solve_problem
from freqbench.models.size import model_terms

PLACES = 4  # at which cores grow
GROWTH = 1.3
MOST_TERMS = 2_000_000


def prove(run: Run) -> None:
    """Solve cores that grow from the tightest cliques. One that is not settled in its time grows no further."""
    net = network(run.problem)
    cores = _first_cores(net)
    seen = set()
    while cores and not run.interrupted():
        core = cores.pop(0)
        is_nearly_whole = len(core) > len(net) / GROWTH
        if is_nearly_whole or frozenset(core) in seen:
            continue
        seen.add(frozenset(core))
        part = run.part(seconds=run.seconds_left() / (len(cores) + 1.5))
        if _settle(part, core):
            next_size = int(len(core) * GROWTH) + 1
            cores.append(grown(net, core, next_size))


def _first_cores(net: Network) -> list[list[int]]:
    """The tightest cliques that share at most half of their cells with each earlier one."""
    cores: list[list[int]] = []
    for clique in tight_cliques(net):
        if len(cores) == PLACES:
            break
        overlaps = [len(set(clique) & set(core)) for core in cores]
        if 2 * max(overlaps, default=0) <= len(clique):
            cores.append(clique)
    return cores


def _settle(run: Run, cells: list[int]) -> bool:
    """Solve these cells alone, and pass on their bounds. Returns whether their gap was closed."""
    whole = run.findings
    problem = restricted(run.problem, cells)
    if model_terms(problem) > MOST_TERMS:
        return False
    names = listed([cell.id for cell in problem.cells])

    def restated(bound: float | None) -> tuple[str, Evidence | None]:
        if bound is None:
            return "hard core", None
        return "hard core", Evidence(f"{names} alone need a {problem.objective} of {bound}, by a search of CP-SAT")

    start = part_of_plan(problem, whole.plan) if whole.plan else None
    core = subproblem(run, problem, plans=Plans.STAY, bounds=restated, start=start, floor=whole.bound)
    solve_problem(core)
    return core.findings.closed
