"""The changes that each cell has whatever the others do: its count is not today's, or it may not keep a channel."""

from freqbench.instances.problem.cells import current_bcch
from freqbench.instances.problem.fields import has_bcch

from .cliques import Trivial
from .rules import Proof, Refused, Rules


def unavoidable(rules: Rules, _: Trivial) -> Proof:
    if rules.objective.name != "changes":
        raise Refused(f"it says nothing about {rules.objective.name}")
    changes, spectrum = 0, set(rules.spectrum)
    for name, cell in rules.cells.items():
        keepable = [channel for channel in cell.current or () if channel in spectrum and rules.allows(name, channel)]
        new_bcch = has_bcch(rules.problem) and cell.demand > 0 and current_bcch(cell) not in keepable
        changes += cell.demand + len(cell.current or ()) - 2 * min(cell.demand - new_bcch, len(keepable))
    words = "each cell must take the channels that it lacks, and give up those that it has too many or may not use"
    return Proof(changes, "unavoidable changes", words)
