"""Trying one group of cells after another, until enough of them are proved."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from freqbench.harness.engine.attempt import run_method
from freqbench.harness.engine.limits import Count, Limits, Seconds
from freqbench.harness.engine.registry import built_in
from freqbench.harness.engine.results import Result
from freqbench.harness.progress import PROGRESS_WANTED, progress_bar
from freqbench.instances.derived.subnetworks import restricted
from freqbench.instances.errors import InputError
from freqbench.instances.problem import Problem
from freqbench.instances.problem.objectives import OBJECTIVES
from freqbench.instances.problem.validation import validated
from freqbench.instances.runtime.findings import Findings

from .bands import Band, promising_bands
from .cuts import cell_groups

# A third of what `gap` has for each optimum, so that it proves the pieces again with time to spare.
PROOF_SECONDS = 20.0
# It gives up once the unproved candidates outnumber the pieces by so many, or after so many candidates a piece.
MOST_UNPROVED, MOST_TRIED = 3, 50


@dataclass(frozen=True)
class Request:
    """What to cut from which network. `limits` are those of one piece's proof."""

    source: Problem
    cells: int
    count: int
    limits: Limits

    @classmethod
    def checked(cls, source: Problem, cells: Any, count: Any, seed: Any, time_limit: Any, workers: Any) -> "Request":
        cells, count = validated(Annotated[int, Field(ge=2)], cells, "cells"), validated(Count, count, "count")
        seconds = validated(Seconds, PROOF_SECONDS if time_limit is None else time_limit, "time limit")
        if OBJECTIVES[source.objective].least_channels is not None:
            usable = ", ".join(name for name, each in OBJECTIVES.items() if each.least_channels is None)
            raise InputError(
                f"{source.name}: under {source.objective} cells have no demands, so a narrower band makes no harder "
                f"piece; sampling takes {usable}"
            )
        if cells > (busy := sum(cell.demand > 0 for cell in source.cells)):
            raise InputError(f"{source.name}: cells: a piece of {cells} was asked for, but only {busy} have a demand")
        request = cls(source, cells, count, Limits.checked(seconds, None, seed, workers))
        if next(cell_groups(source, cells, request.limits.seed), None) is None:
            raise InputError(f"{source.name}: cells: it has no {cells} cells that are connected; ask for fewer")
        return request


class Candidate(NamedTuple):
    """What came of one group of cells. A proved one has its `piece` and the `result` of the proof."""

    outcome: Literal["proved", "unproved", "trivial", "infeasible"]
    piece: Problem | None = None
    result: Result | None = None


# Given a candidate's number and the work of trying it. A study answers from its store where it can.
Recall = Callable[[int, Callable[[], Candidate]], Candidate]


def candidates(request: Request, recall: Recall = lambda _, work: work()) -> Generator[Candidate, None, None]:
    """In an order that the seed fixes. Close the iterator, as it shows the progress."""
    source, seen = request.source, Counter[str]()
    with progress_bar() as bar:
        for number, group in enumerate(cell_groups(source, request.cells, request.limits.seed)):
            name = f"{source.name} piece {seen['proved'] + 1}"

            def tell(doing: str, number: int = number) -> None:
                bar.show(f"pieces of {source.name}: candidate {number + 1}, {doing}", seen["proved"], request.count)

            outcome, piece, result = recall(number, partial(_try, request, group, name, tell))
            yield Candidate(outcome, piece and piece.replace(name=name), result and replace(result, instance=name))
            seen[outcome] += 1
            if seen["proved"] == request.count or _gives_up(seen):
                return


def _gives_up(seen: Counter[str]) -> bool:
    return seen["unproved"] >= seen["proved"] + MOST_UNPROVED or seen.total() >= MOST_TRIED * (seen["proved"] + 1)


def _try(request: Request, group: list[int], name: str, tell: Callable[[str], None]) -> Candidate:
    limits, left = request.limits, request.limits.seconds(exact=True)
    tell("narrowing")
    with _without_status_lines():
        for band in promising_bands(restricted(request.source, group, name=name), limits.seed):
            if left <= 0:
                return Candidate("unproved")
            tell("proving" + (f" on {len(band.problem.channels)} channels" if band.problem.channels else ""))
            result = run_method(built_in("auto"), Findings(band.problem), replace(limits, time_limit=left))
            _hold_against_search(band, result)
            if result.status == "infeasible":
                return Candidate("infeasible" if band.problem.channels == request.source.channels else "trivial")
            if result.status != "optimal" or result.value is None:
                return Candidate("unproved")
            if not band.is_trivial(result.value):
                return Candidate("proved", band.problem, result)
            left -= result.seconds
    return Candidate("trivial")


def _hold_against_search(band: Band, result: Result) -> None:
    """The proof never saw the search's plan, which makes that a free check. `Findings` raises if they clash."""
    known = Findings(band.problem)
    if band.plan is not None:
        known.offer(band.plan)
    if result.status == "infeasible":
        known.refute(result.proof or "")
    elif result.bound is not None:
        known.prove(result.bound, result.proof or "")


@contextmanager
def _without_status_lines() -> Iterator[None]:
    """Each of the many short runs would draw its own over the progress bar."""
    token = PROGRESS_WANTED.set(False)
    try:
        yield
    finally:
        PROGRESS_WANTED.reset(token)


def shortfall(request: Request, tried: list[Candidate]) -> str | None:
    """Why there are fewer pieces than were asked for, and what to change."""
    seen = Counter[str](candidate.outcome for candidate in tried)
    if seen["proved"] >= request.count:
        return None
    causes = {
        "unproved": (f"not proved in {request.limits.time_limit:g} s", "Ask for fewer cells or a longer time limit"),
        "trivial": ("whose optimum is trivial on every band", "Ask for more cells"),
        "infeasible": ("with no valid plan", "Give more channels, or ask for fewer cells"),
    }
    dropped = [(count, *causes[outcome]) for outcome, count in seen.most_common() if outcome != "proved"]
    sentences = [f"{request.source.name}: proved {seen['proved']} of {request.count} pieces"]
    if dropped:
        sentences.append("Dropped " + ", and ".join(f"{count} {cause}" for count, cause, _ in dropped))
    if not _gives_up(seen):
        sentences.append(f"There is no other tightly coupled group of {request.cells} cells")
    # More cells would be the wrong advice where some candidates are too large already.
    advice = causes["unproved"][1] if seen["unproved"] else dropped[0][2] if dropped else "Ask for fewer pieces"
    return ". ".join([*sentences, advice]) + "."
