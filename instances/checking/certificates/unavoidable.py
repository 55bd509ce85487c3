"""The changes that each cell has whatever the others do: its count is not today's, or it may not keep a channel."""

from freqbench.instances.problem.cells import current_bcch
from freqbench.instances.problem.fields import has_bcch

from .cliques import Trivial
from .rules import Proof, StatedRules


def unavoidable(rules: StatedRules, _: Trivial) -> Proof:
    rules.require_objective("changes")
    spectrum = set(rules.spectrum)
    changes = 0
    for name, cell in rules.cells.items():
        current = cell.current or ()
        usable = (channel for channel in current if channel in spectrum and rules.allows(name, channel))
        keepable = [f for f in usable if rules.is_in_pool(name, f, role=int(f != current_bcch(cell)))]
        room = cell.demand
        if has_bcch(rules.problem) and cell.demand > 0 and current_bcch(cell) not in keepable:
            room -= 1  # for a new BCCH
        kept = min(room, len(keepable))
        changes += cell.demand + len(current) - 2 * kept
    words = "each cell must take the channels that it lacks, and give up those that it has too many or may not use"
    return Proof(changes, "unavoidable changes", words)
