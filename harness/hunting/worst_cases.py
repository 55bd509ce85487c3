"""The search for a heuristic's worst cases, and for the smallest instance with the same fault."""

import random
from collections.abc import Callable, Collection

from freqbench.harness.engine.summaries import against
from freqbench.instances.problem import Problem

from .cases import Case, Judge, is_small
from .mutations import mutated
from .samples import sample
from .shrinker import shrunk, size_of

SEARCH_SHARE = 0.6  # of the time, once there is a fault to shrink
ENOUGH_TRIES = 2000
FIRST_MUTATION = 40  # tries before it, which are all new instances
MOST_PARENTS, MOST_SHRUNK, SEEDS_TRIED = 5, 4, 5


class Search:
    """`cases` are those with a fault, the worst first. `smallest` has that fault, and `widest` also the same gap."""

    def __init__(self, judge: Judge) -> None:
        self.judge, self.seconds, self.tried = judge, judge.left(), 0
        self.show: Callable[[str], None] = lambda text: None
        self.cases: list[Case] = []
        self.smallest: Case | None = None
        self.widest: Case | None = None

    def _note(self, case: Case) -> None:
        """Of equally bad ones the newest comes first, so that mutations can drift."""
        self.tried += 1
        if case.fault:
            self.cases = sorted([case, *self.cases], key=lambda each: each.severity, reverse=True)[: 4 * MOST_PARENTS]
        self.show(f"{self.tried} instances tried" + (f"; the worst fault: {self.cases[0].fault}" if self.cases else ""))

    def draw(self, objective: str, rules: Collection[str], seed: int) -> None:
        """New instances, and in turn with them changed copies of those with the widest gaps."""
        rng = random.Random(seed)
        while self.judge.left() > (1 - SEARCH_SHARE) * self.seconds * bool(self.cases):
            if self.cases and self.cases[0].fault == "gap" and self.tried >= FIRST_MUTATION and rng.random() < 0.5:
                parent = rng.choice(self.cases[:MOST_PARENTS])
                problem, own = mutated(parent.problem, rng, rules), parent.heuristic.seed
            else:
                problem, own = sample(objective, rng, self.tried, rules), rng.randrange(1000)
            if self.judge.takes(problem) and (optimum := self.judge.reference(problem)).status == "optimal":
                self._note(self.judge.case(problem, own, optimum))
            if self.cases and (self.cases[0].heuristic.error or self.tried >= ENOUGH_TRIES):
                return

    def start_from(self, problem: Problem, seed: int) -> None:
        """The first of a few seeds with which it fails outright, or else the one with which it does worst."""
        optimum = self.judge.reference(problem, min(self.seconds / 6, 10))
        for own in range(seed, seed + SEEDS_TRIED):
            self._note(self.judge.case(problem, own, optimum))
            self.cases.sort(key=lambda case: (case.severity, -case.heuristic.seed), reverse=True)
            if self.cases and (self.cases[0].heuristic.error or self.judge.left() < SEARCH_SHARE * self.seconds):
                return

    def shrink(self, most: int) -> None:
        """The worst few with one kind of fault, since shrinking can get stuck."""
        if not self.cases:
            return
        worst = self.cases[0]
        firsts = [case for case in self.cases if case.fault == worst.fault][:most]
        if worst.fault == "gap" and is_small(worst.problem):
            firsts[0] = self._shrink(worst, keeps_width=True, spare=self.judge.left() / 2)
        for first in firsts:
            self._shrink(first, keeps_width=False, spare=0)
        if self.smallest and self.smallest.optimum.status in ("unknown", "feasible"):
            self.smallest = self._with_proof(self.smallest)

    def _with_proof(self, case: Case) -> Case:
        proved = self.judge.reference(case.problem, 1)
        better = proved.status in ("optimal", "infeasible") or case.optimum.plan is None
        return Case(case.problem, against(case.heuristic, proved), proved) if better else case

    def _shrink(self, first: Case, keeps_width: bool, spare: float) -> Case:
        last = first

        def keeps_fault(problem: Problem) -> bool:
            nonlocal last
            case = self._again(problem, last) if self.judge.takes(problem) else None
            if case is None or case.fault != first.fault or (keeps_width and case.severity < first.severity):
                return False
            last, self.widest = case, case if keeps_width else self.widest
            self.smallest = min(case, self.smallest or self.cases[0], key=lambda each: size_of(each.problem))
            self.show(f"shrinking: {len(self.smallest.problem.cells)} cells")
            return True

        shrunk(first.problem, keeps_fault, lambda: self.judge.left() <= spare)
        return last

    def _again(self, problem: Problem, before: Case) -> Case | None:
        """None if the smaller instance has lost its plans, or its proof. Then a fault would show another thing."""
        seed, had = before.heuristic.seed, self.cases[0].optimum.status
        if is_small(problem):
            optimum = self.judge.reference(problem)
            settled = optimum.status == "optimal" or optimum.status == had == "infeasible"
            return self.judge.case(problem, seed, optimum) if settled else None
        case = self.judge.case(problem, seed, None)  # a proof would take long, and an error needs none
        if before.heuristic.error and (case.fault != before.fault or _keeps_plans(problem, before.problem)):
            return case
        case = self.judge.beaten(case, before.optimum.plan)
        return case if case.optimum.status in ("optimal", "feasible", had) else None


def _keeps_plans(smaller: Problem, problem: Problem) -> bool:
    """Whether the step has only taken cells or relations away."""
    return smaller.channels == problem.channels and size_of(smaller)[:3] < size_of(problem)[:3]
