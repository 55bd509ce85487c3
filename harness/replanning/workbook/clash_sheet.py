"""The clashes between PCIs or RSIs, before and after: their counts for the summary, and the sheet `clashes`."""

from freqbench.harness.reports.identities import (
    IdentityClash,
    clash_counts,
    clash_kinds,
    identity_clashes,
    with_new_cells,
)
from freqbench.instances.checking.retunes import current_plan
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import channel_word

from .sheets import SheetRows

MOST_ROWS = 50_000
_OUTCOMES = ("new", "resolved", "remains")


class ClashComparison:
    """The clashes of today's plan, and those of a new one."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem = problem
        self._today = current_plan(problem)
        self._plan = plan
        self._before = identity_clashes(problem, self._today)
        self._after = identity_clashes(problem, plan)

    def counts(self) -> dict[str, int]:
        before = clash_counts(self._problem, self._before)
        after = clash_counts(self._problem, self._after)
        of_new_cells = clash_counts(self._problem, with_new_cells(self._problem, self._after))
        counts = {}
        for kind in before:
            counts[f"{kind} before"] = before[kind]
            counts[f"{kind} after"] = after[kind]
            if of_new_cells[kind]:
                counts[f"{kind} after, with a new cell"] = of_new_cells[kind]
        return counts

    def rows(self) -> SheetRows:
        """A row for each pair and kind. Broken rules come first; within a kind, what changes, and then by weight."""
        outcome_of = dict.fromkeys(self._before, "resolved")
        for clash in self._after:
            outcome_of[clash] = "remains" if clash in outcome_of else "new"
        kinds = clash_kinds(self._problem)

        def rank(clash: IdentityClash) -> tuple[int, int, float]:
            return kinds.index(clash.kind), _OUTCOMES.index(outcome_of[clash]), -(clash.cost or 0)

        def urgency(clash: IdentityClash) -> tuple[bool, bool, float]:
            return clash.cost is not None, outcome_of[clash] == "remains", -(clash.cost or 0)

        shown = sorted(outcome_of, key=urgency)[:MOST_ROWS]
        word = channel_word(self._problem)
        rows: SheetRows = [["Kind", "Cell", "Other cell", f"{word}s before", f"{word}s after", "Weight", "Outcome"]]
        for clash in sorted(shown, key=rank):
            before = _identities(self._today, clash)
            after = _identities(self._plan, clash)
            rows.append([clash.kind, *clash.cells, before, after, clash.cost, outcome_of[clash]])
        hidden_count = len(outcome_of) - len(shown)
        if hidden_count:
            rows.append([f"{hidden_count:,} more are not listed", None, None, None, None, None, None])
        return rows


def _identities(plan: Plan, clash: IdentityClash) -> str:
    return " and ".join(str(plan[cell][0]) if plan[cell] else "none" for cell in clash.cells)
