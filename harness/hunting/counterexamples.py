"""`hunt`: the smallest instance on which a heuristic goes wrong."""

import json
import random
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from freqbench.harness.attempt import Attempt
from freqbench.harness.limits import Limits, Seconds
from freqbench.harness.plugins.choosing import Heuristic, choose
from freqbench.harness.progress import progress
from freqbench.harness.registry import Choice
from freqbench.harness.results import Interrupted, Result, against
from freqbench.harness.text_tables import number
from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike, write_text
from freqbench.instances.formats import native
from freqbench.instances.objectives import OBJECTIVES
from freqbench.instances.printing import Printed
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.clock import CLOCK
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.validation import validated

from .samples import sample
from .shrinking import shrunk, size_of

EXACT_SECONDS = 3.0
SEARCH_SHARE = 0.5
ENOUGH_TRIES = 300
MOST_SHRUNK = 4


class _Case(NamedTuple):
    problem: Problem
    heuristic: Result
    optimum: Result

    @property
    def fault(self) -> str | None:
        """Its kind, which shrinking must keep: the first words of an error, and no figure or name in it."""
        if self.heuristic.error:
            return re.sub(
                r"^(invalid plan: [a-z -]+(?=:)|[^:(\d]*).*", r"\1", self.heuristic.error, flags=re.DOTALL
            ).strip()
        return "no plan" if self.heuristic.value is None else None if self.heuristic.gap == 0 else "gap"

    @property
    def severity(self) -> tuple[int, float]:
        value, optimum = self.heuristic.value, self.optimum.value or 0
        if value is None:
            return 2 if self.heuristic.error else 1, 0
        return 0, abs(value - optimum) / max(abs(value), abs(optimum))


@dataclass(frozen=True)
class Hunt(Printed):
    """`problem` is the counterexample, and None if none was found. `heuristic` holds the seed that shows it.

    `fault` is `gap`, `no plan`, or the kind of error. `worst_gap` is the largest met before shrinking.
    """

    method: str
    objective: str
    tried: int
    fault: str | None = None
    problem: Problem | None = None
    heuristic: Result | None = None
    optimum: Result | None = None
    worst_gap: float | None = None

    def save(self, path: PathLike) -> list[Path]:
        """Write the instance, and beside it both results, which are plan files, and a picture.

        Args:
            path: The instance's file. The others are named after it.

        Returns:
            The files written; none if there is no counterexample.

        Raises:
            InputError: A file cannot be written.
        """
        from freqbench.harness.reports.drawing import draw

        if self.problem is None or self.heuristic is None or self.optimum is None:
            return []
        files = files_of(path)
        write_text(files[0], native.dumps(self.problem))
        plan = self.heuristic.plan or self.heuristic.details.get("invalid_plan")
        write_text(files[1], json.dumps(self.heuristic.to_dict() | {"plan": plan}) + "\n")
        write_text(files[2], json.dumps(self.optimum.to_dict()) + "\n")
        draw(self.problem, {f"{self.method}, seed {self.heuristic.seed}": plan, "optimum": self.optimum.plan}, files[3])
        return files

    def to_dict(self) -> dict[str, Any]:
        parts = {key: value and value.to_dict() for key, value in vars(self).items() if key in ("heuristic", "optimum")}
        found = {"found": self.problem is not None, "seed": self.heuristic and self.heuristic.seed}
        return found | vars(self) | parts | {"problem": self.problem and json.loads(native.dumps(self.problem))}

    def __str__(self) -> str:
        if self.problem is None or self.heuristic is None or self.optimum is None:
            return f"{self.method} found the optimal {self.objective} on all {self.tried} instances tried"
        value = self.heuristic.value
        does = f"fails: {self.heuristic.error}" if self.heuristic.error else "finds no plan"
        does = does if value is None else f"gives {self.objective} {number(value)}"
        size = f"{len(self.problem.cells)} cell{'s' * (len(self.problem.cells) > 1)}"
        lines = [f"On {size}, with seed {self.heuristic.seed}, {self.method} {does}"]
        lines.append(
            f"The optimum is {number(self.optimum.value)}, proved by {self.optimum.proof} ({self.optimum.assurance})."
        )
        worst = "" if self.worst_gap is None else f" The widest gap before shrinking was {self.worst_gap:.1%}."
        return "\n".join([*lines, f"Instances tried: {self.tried}.{worst}"])


def files_of(path: PathLike) -> list[Path]:
    file = Path(path)
    return [
        file,
        *(file.with_name(file.stem + ending) for ending in ("-heuristic.json", "-optimum.json", "-plans.png")),
    ]


def hunt(
    heuristic: Heuristic,
    objective: str = "span",
    *,
    time_limit: float = 60,
    run_time_limit: float = 0.5,
    iterations: int | None = None,
    seed: int = 0,
) -> Hunt:
    """Find the smallest instance on which a heuristic fails or misses the optimum.

    It tries random small instances, and shrinks those on which the heuristic does worst.

    Args:
        heuristic: As in `gap`.
        objective: That of the instances.
        time_limit: Wall seconds for the whole hunt.
        run_time_limit: Wall seconds for each run of the heuristic.
        iterations: The iteration limit of each run.
        seed: Of the instances, and of the heuristic's seeds.

    Returns:
        The counterexample with both plans. Its `problem` is None if none was found.

    Raises:
        InputError: An argument cannot be used, or the heuristic does not take the objective.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the smallest so far.
    """
    if objective not in OBJECTIVES:
        raise InputError(f"unknown objective {objective!r}{suggest(objective, OBJECTIVES)}")
    choice, limits = choose(heuristic), Limits.checked(run_time_limit, iterations, seed, 1)
    if objective not in choice.method.objectives:
        raise InputError(f"{choice.spec} handles {', '.join(choice.method.objectives)}, not {objective}")
    search = _Search(choice, objective, limits, validated(Seconds, time_limit, "time limit"))
    try:
        with progress() as show:
            search.search(show)
            search.shrink(show)
    except KeyboardInterrupt:
        raise Interrupted(search.outcome()) from None
    return search.outcome()


class _Search:
    def __init__(self, choice: Choice, objective: str, limits: Limits, seconds: float) -> None:
        self.choice, self.objective, self.limits, self.seconds = choice, objective, limits, seconds
        self.exact = choose("highs" if objective in ("blocking", "reward") else "cpsat")
        self.end, self.tried = CLOCK.now() + seconds, 0
        self.cases: list[_Case] = []
        self.smallest: _Case | None = None

    def _left(self) -> float:
        return self.end - CLOCK.now()

    def _case(self, problem: Problem, seed: int) -> _Case | None:
        """None if the instance shows nothing: the heuristic declines it, or no optimum is proved."""
        if self._left() <= 0 or self.choice.method.refusal(problem):
            return None
        optimum = _result(self.exact, Findings(problem), Limits(min(EXACT_SECONDS, self._left()), None, 0, 1))
        if optimum.status != "optimal" or optimum.bound is None:
            return None
        known = Findings(problem)
        known.prove(optimum.bound, optimum.proof or "")
        result = _result(self.choice, known, replace(self.limits, seed=seed))
        return _Case(problem, against(result, optimum), optimum)

    def search(self, show: Callable[[str], None]) -> None:
        rng = random.Random(self.limits.seed)
        while self._left() > (1 - SEARCH_SHARE) * self.seconds * bool(self.cases):
            if case := self._case(sample(self.objective, rng, self.tried), rng.randrange(1000)):
                self.tried += 1
                self.cases += [case] if case.fault else []
                show(f"{self.tried} instances tried, {len(self.cases)} with a fault")
            if self.cases and (self.cases[-1].heuristic.error or self.tried >= ENOUGH_TRIES):
                return

    def shrink(self, show: Callable[[str], None]) -> None:
        """The worst few with one kind of fault, since shrinking can get stuck."""
        ranked = sorted(self.cases, key=lambda case: case.severity, reverse=True)
        for first in [case for case in ranked if case.fault == ranked[0].fault][:MOST_SHRUNK]:

            def keeps_fault(problem: Problem, first: _Case = first) -> bool:
                case = self._case(problem, first.heuristic.seed)
                if case is None or case.fault != first.fault:
                    return False
                self.smallest = min(case, self.smallest or first, key=lambda each: size_of(each.problem))
                show(f"shrinking: {len(self.smallest.problem.cells)} cells")
                return True

            shrunk(first.problem, keeps_fault, lambda: self._left() <= 0)

    def outcome(self) -> Hunt:
        worst = max(self.cases, key=lambda case: case.severity, default=None)
        if worst is None:
            return Hunt(self.choice.spec, self.objective, self.tried)
        case = self.smallest or worst
        widest = max((case.heuristic.gap for case in self.cases if case.heuristic.gap), default=None)
        return Hunt(self.choice.spec, self.objective, self.tried, case.fault, *case, widest)


def _result(choice: Choice, findings: Findings, limits: Limits) -> Result:
    attempt = Attempt(choice, findings, limits)
    attempt.complete(lambda run: None)
    return attempt.result()
