"""What a problem has beyond demands and separations, which is all that the simplest formats hold."""

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of
from freqbench.instances.problem.stated_rules import relations_in_force


def is_plain(channels: tuple[int, ...] | None) -> bool:
    """Whether they are 1, 2, 3, ..."""
    return channels is None or (channels[0] == 1 and channels[-1] == len(channels))


def beyond_a_matrix(problem: Problem) -> list[str]:
    """In words, what demands, a matrix of separations and a number of channels cannot say of this problem."""
    net, cells, objective = network(problem), problem.cells, objective_of(problem)
    offered = set(net.channels or ())
    movable = [cell for cell in cells if cell.move_cost is not None and (cell.move_cost or not objective.weighted)]
    in_the_matrix = {"separations", "handovers"}  # but for handovers that differ by role
    if not objective.weighted:
        in_the_matrix.add("soft_separations")
    has = {
        "blocked channels": any(offered.intersection(c.blocked) if offered else c.blocked for c in cells),
        "allowed channels": any(cell.allowed is not None for cell in cells),
        "fixed channels": any(cell.fixed for cell in cells),
        "the list of channels in the spectrum": not is_plain(net.channels),
        "handovers": net.roles,
        **{relation.words: True for relation in relations_in_force(problem) if relation.key not in in_the_matrix},
        "the current plan": movable or objective.name == "changes",
        "the loads": objective.name == "blocking",
        "the cells' places and users": objective.name == "reward",
    }
    return [rule for rule, present in has.items() if present]
