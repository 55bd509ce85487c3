"""Our search for plain colouring: displacing, in turns with Moalic and Gondran's duet (HEAD) on our tabu search.

Displacing is far the better on geometric networks, and the duet on random ones. Displacing gets most of the time for
as long as it keeps up with the best plan.
"""

from freqbench.heuristics.basic import tabu
from freqbench.heuristics.basic.tabucol import is_plain_colouring
from freqbench.heuristics.moves import configuration
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import growing_rounds

from .displacement import DisplacementSearch
from .duet import run_duets

obstacle = configuration.obstacle

FIRST_PATIENCE = 50  # steps of displacing, per cell
SHARES = [2.0, 0.15, 0.02]  # its steps for each of the tabu search, by how many colours it is behind
# For problems that are no plain colouring. No one tenure suits every network, so the workers differ.
WORKER_TENURES = [(10, 0.6), (30, 1.0), (4, 0.6), (100, 0.6)]


def search(run: Run, worker: int) -> None:
    """Colour the network. A problem that is no plain colouring gets the plain tabu search."""
    from_scratch = run.findings.plan is None
    first_patience = FIRST_PATIENCE * len(run.problem.cells)
    tenure = WORKER_TENURES[worker % len(WORKER_TENURES)]
    options = tabu.TabuOptions(*tenure)
    displacement = None
    if run.problem.objective != "violations" and is_plain_colouring(run.problem):
        displacement = DisplacementSearch(run)
        displacement.descend(first_patience)

    def displace(tabu_iterations: int) -> None:
        """Give displacing its turn, beside so many iterations of the tabu search."""
        if displacement:
            behind = max(displacement.colours_behind(), 0)
            share = SHARES[min(behind, len(SHARES) - 1)]
            displacement.descend(int(tabu_iterations * share))

    if not run.over():
        tabucol = tabu.new_tabucol(run, tabu.TabuOptions())
        if tabucol:
            run_duets(run, tabucol, displace)
            if not tabucol.overflowed:
                return
    if displacement:
        for length in growing_rounds(run, first_patience):
            displace(length)
            part = run.part(iteration_limit=min(length, run.iterations_left()))
            tabu.search_table(part, options, not run.findings.plan)
    elif not run.over():
        tabu.search_table(run, options, from_scratch)
