"""What a problem has beyond demands and separations, which is all that the simplest formats hold."""

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of


def is_plain(channels: tuple[int, ...] | None) -> bool:
    """Whether they are 1, 2, 3, ..."""
    return channels is None or (channels[0] == 1 and channels[-1] == len(channels))


def beyond_separations(problem: Problem) -> list[str]:
    """In words, what demands, a matrix of separations and a number of channels cannot say of this problem."""
    net, cells, objective = network(problem), problem.cells, objective_of(problem)
    offered = set(net.channels or ())
    movable = [cell for cell in cells if cell.move_cost is not None and (cell.move_cost or not objective.weighted)]
    has = {
        "blocked channels": any(offered.intersection(c.blocked) if offered else c.blocked for c in cells),
        "allowed channels": any(cell.allowed is not None for cell in cells),
        "fixed channels": any(cell.fixed for cell in cells),
        "the list of channels in the spectrum": not is_plain(net.channels),
        "handovers": net.roles,
        "equalities": problem.equalities,
        "interference": objective.weighted and problem.interference,
        "soft separations": objective.weighted and problem.soft_separations,
        "the current plan": movable or objective.name == "changes",
        "the loads": objective.name == "blocking",
        "the cells' places and users": objective.name == "reward",
    }
    return [rule for rule, present in has.items() if present]
