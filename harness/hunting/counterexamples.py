"""`hunt`: the smallest instance on which a heuristic goes wrong."""

import json
import random
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from freqbench.harness.engine.limits import Limits, Seconds
from freqbench.harness.engine.results import Interrupted, Result
from freqbench.harness.plugins.lookup import Heuristic, choose
from freqbench.harness.progress import progress
from freqbench.harness.text_tables import percent
from freqbench.instances.display import Printed, number
from freqbench.instances.errors import InputError, suggest
from freqbench.instances.files import PathLike, write_text
from freqbench.instances.formats import native
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.problem import Problem
from freqbench.instances.problem.objectives import OBJECTIVES, suggest_objective
from freqbench.instances.problem.validation import validated

from . import worst_cases
from .cases import Judge, is_small
from .samples import NAME, RULES, sample


@dataclass(frozen=True)
class Hunt(Printed):
    """`problem` is the counterexample, and None if none was found. `heuristic` holds the seed that shows it.

    `fault` is `gap`, `no plan`, or the kind of error. `worst_gap` is the largest met. If the smallest
    counterexample has a narrower one, `widest` is a `Hunt` with that gap. `source` names the user's own instance.
    """

    method: str
    objective: str
    tried: int
    fault: str | None = None
    problem: Problem | None = None
    heuristic: Result | None = None
    optimum: Result | None = None
    worst_gap: float | None = None
    widest: "Hunt | None" = None
    source: str | None = None

    def save(self, path: PathLike) -> list[Path]:
        """Write the instance, and beside it both results, which are plan files, and a picture. Likewise `widest`.

        Args:
            path: The instance's file. The others are named after it.

        Returns:
            The files written; none if there is no counterexample.

        Raises:
            InputError: A file cannot be written.
        """
        from freqbench.harness.reports.pictures.plans import draw

        if self.problem is None or self.heuristic is None or self.optimum is None:
            return []
        files = files_of(path)
        write_text(files[0], native.dumps(self.problem))
        plan = self.heuristic.plan or self.heuristic.details.get("invalid_plan")
        write_text(files[1], json.dumps(self.heuristic.to_dict() | {"plan": plan}) + "\n")
        write_text(files[2], json.dumps(self.optimum.to_dict()) + "\n")
        draw(
            self.problem,
            {
                f"{self.method}, seed {self.heuristic.seed}": plan,
                "optimum" if self.optimum.status == "optimal" else "best plan found": self.optimum.plan,
            },
            files[3],
        )
        return files + (self.widest.save(widest_of(path)) if self.widest else [])

    def to_dict(self) -> dict[str, Any]:
        parts = {
            key: value and value.to_dict()
            for key, value in vars(self).items()
            if key in ("heuristic", "optimum", "widest")
        }
        found = {"found": self.problem is not None, "seed": self.heuristic and self.heuristic.seed}
        return found | vars(self) | parts | {"problem": self.problem and json.loads(native.dumps(self.problem))}

    def __str__(self) -> str:
        if self.problem is None or self.heuristic is None or self.optimum is None:
            if self.source is not None:
                return (
                    f"{self.method} shows no fault on {self.source} with {self.tried} seeds: no better plan was found"
                )
            return f"{self.method} found the optimal {self.objective} on all {self.tried} instances tried"
        lines = [self._finding(), _about_optimum(self.optimum)]
        if self.widest and self.widest.heuristic and self.widest.optimum:
            best = self.widest.optimum.value
            loss = OBJECTIVES[self.objective].loss(self.widest.heuristic.value, best)
            share = (
                ""
                if loss is None
                else f", {percent(loss)}" + " of the carried traffic" * (self.objective == "blocking")
            )
            lines.append(
                f"The widest gap{share}: {self.widest._finding().replace('On', 'on', 1)}, against {number(best)}."
            )
        return "\n".join([*lines, f"Shrunk from {self.source}." if self.source else f"Instances tried: {self.tried}."])

    def _finding(self) -> str:
        assert self.problem is not None and self.heuristic is not None
        value = self.heuristic.value
        does = f"fails: {self.heuristic.error}" if self.heuristic.error else "finds no plan"
        does = does if value is None else f"gives {self.objective} {number(value)}"
        size = f"{len(self.problem.cells)} cell{'s' * (len(self.problem.cells) > 1)}"
        assumed = self.heuristic.details.get("assumed")
        return (
            f"On {size}, with seed {self.heuristic.seed}, {self.method} {does}"
            + f" (assumed that {assumed})" * bool(assumed)
        )


def _about_optimum(result: Result) -> str:
    if result.status in ("optimal", "infeasible"):
        claim = "There is no plan" if result.value is None else f"The optimum is {number(result.value)}"
        return f"{claim}, proved by {result.proof} ({result.assurance})."
    found = "no plan was found" if result.value is None else f"a plan of {number(result.value)} was found"
    return f"The optimum is not proved; {found}."


def widest_of(path: PathLike) -> Path:
    return Path(path).with_stem(Path(path).stem + "-widest")


def files_of(path: PathLike) -> list[Path]:
    file = Path(path)
    return [
        file,
        *(file.with_name(file.stem + ending) for ending in ("-heuristic.json", "-optimum.json", "-plans.png")),
    ]


def hunt(
    heuristic: Heuristic,
    objective: str | None = None,
    *,
    time_limit: float = 60,
    run_time_limit: float = 0.5,
    iterations: int | None = None,
    seed: int = 0,
    only: str | Iterable[str] | None = None,
    instance: Problem | PathLike | None = None,
) -> Hunt:
    """Find the smallest instance on which a heuristic fails or misses the optimum.

    It tries random small instances and changed copies of the worst, and shrinks those on which it does worst.

    Args:
        heuristic: As in `gap`.
        objective: That of the instances; by default `span`, or that of `instance`.
        time_limit: Wall seconds for the whole hunt.
        run_time_limit: Wall seconds for each run of the heuristic.
        iterations: The iteration limit of each run.
        seed: Of the instances, and of the heuristic's seeds. With `instance`, the first of the five that are tried.
        only: The kinds of rule to draw, of `demands`, `separations`, `blocked`, `spectrum`, `sites`, `handovers`,
            `equalities`, `soft` and `current`; or `colouring` for none of them. By default all.
        instance: One of your own on which the heuristic goes wrong. It is shrunk, and none are drawn.

    Returns:
        The counterexample with both plans. Its `problem` is None if none was found.

    Raises:
        InputError: An argument cannot be used, or the heuristic does not take the objective.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
        Interrupted: Ctrl-C. Its `result` holds the smallest so far.
    """
    given = None if instance is None else as_problem(instance, objective)
    objective = given.objective if given else objective or "span"
    if objective not in OBJECTIVES:
        raise InputError(f"unknown objective {objective!r}{suggest_objective(objective)}")
    choice, limits, rules = choose(heuristic), Limits.checked(run_time_limit, iterations, seed, 1), _rules(only)
    if objective not in choice.method.objectives:
        raise InputError(f"{choice.spec} handles {', '.join(choice.method.objectives)}, not {objective}")
    if given is not None and only is not None:
        raise InputError("--only is about the instances that are drawn, and with --from none are")
    if given is not None:
        choice.require_fit(given)
    elif all(choice.method.refusal(sample(objective, random.Random(each), 0, rules)) for each in range(50)):
        choice.require_fit(sample(objective, random.Random(0), 0, ()).replace(name=f"instances of {objective}"))
    search = worst_cases.Search(Judge(choice, limits, validated(Seconds, time_limit, "time limit")))
    try:
        with progress() as search.show:
            if given is None:
                search.draw(objective, rules, limits.seed)
            else:
                search.start_from(given.replace(name=NAME), limits.seed)
            search.shrink(1 if given else worst_cases.MOST_SHRUNK)
    except KeyboardInterrupt:
        raise Interrupted(_outcome(search, objective, given)) from None
    return _outcome(search, objective, given)


def _rules(only: str | Iterable[str] | None) -> list[str]:
    if only is None:
        return list(RULES)
    names = [name.strip() for name in (only.split(",") if isinstance(only, str) else map(str, only))]
    for name in (name for name in names if name not in (*RULES, "colouring", "coloring")):
        raise InputError(f"unknown kind of rule {name!r}{suggest(name, ['colouring', *RULES])}")
    return [rule for rule in RULES if rule in names]


def _outcome(search: worst_cases.Search, objective: str, given: Problem | None) -> Hunt:
    found = Hunt(search.judge.choice.spec, objective, search.tried, source=given.name if given else None)
    if not search.cases:
        return found
    worst = search.cases[0]
    case, widest = search.smallest or worst, search.widest or worst
    gaps = (OBJECTIVES[objective].gap(each.heuristic.value, each.optimum.value) for each in [widest, *search.cases])
    found = replace(found, fault=case.fault, **case._asdict(), worst_gap=max(filter(None, gaps), default=None))
    if case.fault != "gap" or widest.severity <= case.severity or not is_small(widest.problem):
        return found
    return replace(found, widest=replace(found, **widest._asdict()))
