"""What a problem has beyond demands and separations, which is all that the simplest formats hold."""

from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import has_pools, objective_of
from freqbench.instances.problem.stated_rules import relations_in_force


def is_plain(channels: tuple[int, ...] | None) -> bool:
    """Whether the channels are 1, 2, 3, ..."""
    if channels is None:
        return True
    return channels[0] == 1 and channels[-1] == len(channels)


def beyond_a_matrix(problem: Problem) -> list[str]:
    """The names of what demands, a matrix of separations and a number of channels cannot say of this problem."""
    net = network(problem)
    cells = problem.cells
    objective = objective_of(problem)
    offered = set(net.channels or ())
    if offered:
        has_blocked = any(offered.intersection(cell.blocked) for cell in cells)
    else:
        has_blocked = any(cell.blocked for cell in cells)
    in_the_matrix = {"separations", "handovers", "confusions"}  # but for those that differ by role
    if objective.weighted:
        has_move_costs = any(cell.move_cost for cell in cells)
    else:
        has_move_costs = any(cell.move_cost is not None for cell in cells)
        in_the_matrix.add("soft_separations")
    other_relations = [relation.words for relation in relations_in_force(problem) if relation.key not in in_the_matrix]
    is_present = {
        "blocked channels": has_blocked,
        "allowed channels": any(cell.allowed is not None for cell in cells),
        "channels allowed by role": has_pools(problem),
        "arfcn_wrap": problem.parameters.arfcn_wrap,
        "fixed channels": any(cell.fixed for cell in cells),
        "the list of channels in the spectrum": not is_plain(net.channels),
        "handovers": bool(net.roles),
        **dict.fromkeys(other_relations, True),
        "the current plan": has_move_costs or objective.name == "changes",
        "the loads": objective.name == "blocking",
        "the cells' places and users": objective.name == "reward",
    }
    return [rule for rule, present in is_present.items() if present]
