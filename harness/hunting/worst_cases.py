"""The search for a heuristic's worst cases, and for the smallest instance with the same fault."""

import random
from collections.abc import Callable, Collection
from operator import attrgetter

from freqbench.harness.engine.summaries import against
from freqbench.instances.problem import Problem

from .cases import HuntCase, Judge, is_small
from .mutations import mutated
from .samples import sample
from .shrinker import shrunk, size_of

SEARCH_SHARE = 0.6  # of the time, once there is a fault to shrink
ENOUGH_TRIES = 2000
FIRST_MUTATION = 40  # tries before it, which are all new instances
MUTATION_SHARE = 0.5  # of the later tries
MOST_PARENTS = 5
MOST_KEPT = 4 * MOST_PARENTS
MOST_SHRUNK = 4
HEURISTIC_SEEDS = 1000  # a drawn instance gets one of so many
LAST_PROOF_SECONDS = 1

# On the user's own instance.
SEEDS_TRIED = 5
MOST_FIRST_REFERENCE_SECONDS = 10


class WorstCaseSearch:
    """The state of a hunt.

    `cases` are those with a fault, the worst first. `smallest` has that fault, and `widest` also the same gap.
    """

    def __init__(self, judge: Judge) -> None:
        self.judge = judge
        self.seconds = judge.seconds_left()
        self.tried = 0
        self.show: Callable[[str], None] = lambda text: None
        self.cases: list[HuntCase] = []
        self.smallest: HuntCase | None = None
        self.widest: HuntCase | None = None

    def _record(self, case: HuntCase) -> None:
        self.tried += 1
        if case.fault:
            # Of equally bad ones the newest comes first, so that mutations can drift.
            worst_first = sorted([case, *self.cases], key=attrgetter("severity"), reverse=True)
            self.cases = worst_first[:MOST_KEPT]
        status = f"{self.tried} instances tried"
        if self.cases:
            status += f"; the worst fault: {self.cases[0].fault}"
        self.show(status)

    def draw(self, objective: str, rules: Collection[str], seed: int) -> None:
        """Try new instances, and in turn with them changed copies of those with the widest gaps."""
        rng = random.Random(seed)
        while self._has_time_to_search():
            if self._may_mutate() and rng.random() < MUTATION_SHARE:
                parent = rng.choice(self.cases[:MOST_PARENTS])
                problem = mutated(parent.problem, rng, rules)
                heuristic_seed = parent.heuristic.seed
            else:
                problem = sample(objective, rng, self.tried, rules)
                heuristic_seed = rng.randrange(HEURISTIC_SEEDS)
            if self.judge.takes(problem):
                optimum = self.judge.reference(problem)
                if optimum.status == "optimal":
                    self._record(self.judge.case(problem, heuristic_seed, optimum))
            if not self.cases:
                continue
            if self.cases[0].heuristic.error or self.tried >= ENOUGH_TRIES:
                return

    def _has_time_to_search(self) -> bool:
        kept_for_shrinking = (1 - SEARCH_SHARE) * self.seconds if self.cases else 0
        return self.judge.seconds_left() > kept_for_shrinking

    def _may_mutate(self) -> bool:
        if not self.cases or self.tried < FIRST_MUTATION:
            return False
        return self.cases[0].fault == "gap"

    def start_from(self, problem: Problem, first_seed: int) -> None:
        """Try a few seeds on the user's instance.

        The worst case is then the first with which the heuristic fails outright, or else that in which it does worst.
        """
        reference_seconds = min(self.seconds / 6, MOST_FIRST_REFERENCE_SECONDS)
        optimum = self.judge.reference(problem, reference_seconds)
        for seed in range(first_seed, first_seed + SEEDS_TRIED):
            self._record(self.judge.case(problem, seed, optimum))
            if not self.cases:
                continue
            self.cases.sort(key=lambda case: (case.severity, -case.heuristic.seed), reverse=True)
            is_late = self.judge.seconds_left() < SEARCH_SHARE * self.seconds
            if self.cases[0].heuristic.error or is_late:
                return

    def shrink(self, most_cases: int) -> None:
        """Shrink the worst few cases with one kind of fault. One would not do, since shrinking can get stuck."""
        if not self.cases:
            return
        worst = self.cases[0]
        with_same_fault = [case for case in self.cases if case.fault == worst.fault]
        starts = with_same_fault[:most_cases]
        if worst.fault == "gap" and is_small(worst.problem):
            starts[0] = self._shrink(worst, keeps_width=True, spare_seconds=self.judge.seconds_left() / 2)
        for start in starts:
            self._shrink(start, keeps_width=False, spare_seconds=0)
        if self.smallest and self.smallest.optimum.status in ("unknown", "feasible"):
            self.smallest = self._with_proof(self.smallest)

    def _with_proof(self, case: HuntCase) -> HuntCase:
        """The case with a new reference, if that is proved or the old one has no plan."""
        reference = self.judge.reference(case.problem, LAST_PROOF_SECONDS)
        if reference.status in ("optimal", "infeasible") or case.optimum.plan is None:
            return HuntCase(case.problem, against(case.heuristic, reference), reference)
        return case

    def _shrink(self, start: HuntCase, keeps_width: bool, spare_seconds: float) -> HuntCase:
        """The smallest case found with the fault of `start`; with `keeps_width`, also with as wide a gap."""
        latest = start

        def keeps_fault(problem: Problem) -> bool:
            nonlocal latest
            if not self.judge.takes(problem):
                return False
            case = self._smaller_case(problem, latest)
            if case is None or case.fault != start.fault:
                return False
            if keeps_width:
                if case.severity < start.severity:
                    return False
                self.widest = case
            latest = case
            self._record_shrunk(case)
            return True

        shrunk(start.problem, keeps_fault, lambda: self.judge.seconds_left() <= spare_seconds)
        return latest

    def _record_shrunk(self, case: HuntCase) -> None:
        smallest = self.smallest or self.cases[0]
        if size_of(case.problem) <= size_of(smallest.problem):
            smallest = case
        self.smallest = smallest
        self.show(f"shrinking: {len(smallest.problem.cells)} cells")

    def _smaller_case(self, problem: Problem, larger: HuntCase) -> HuntCase | None:
        """The case of an instance that was shrunk from a larger one.

        It is None if the instance has lost its plans, or its proof. Then a fault would show another thing.
        """
        seed = larger.heuristic.seed
        first_status = self.cases[0].optimum.status
        if is_small(problem):
            optimum = self.judge.reference(problem)
            stays_infeasible = optimum.status == first_status == "infeasible"
            if optimum.status == "optimal" or stays_infeasible:
                return self.judge.case(problem, seed, optimum)
            return None
        case = self.judge.case(problem, seed, None)  # a proof would take long, and an error needs none
        if larger.heuristic.error:
            lost_its_error = case.fault != larger.fault
            if lost_its_error or _keeps_plans(problem, larger.problem):
                return case
        case = self.judge.with_better_plan(case, larger.optimum.plan)
        if case.optimum.status in ("optimal", "feasible", first_status):
            return case
        return None


def _keeps_plans(smaller: Problem, larger: Problem) -> bool:
    """Whether the step has only taken cells, demands or relations away."""
    if smaller.channels != larger.channels:
        return False
    return size_of(smaller).structure < size_of(larger).structure
