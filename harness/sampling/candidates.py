"""Trying one group of cells after another, until enough of them are proved."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from freqbench.harness.engine.attempt import run_method
from freqbench.harness.engine.registry import built_in
from freqbench.harness.engine.results import Result
from freqbench.harness.progress import PROGRESS_WANTED, progress_bar
from freqbench.instances.derived.subnetworks import restricted
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings

from .bands import PieceOnBand, promising_bands
from .cuts import cell_groups
from .request import SampleRequest

MOST_UNPROVED = 3  # sampling gives up once the unproved candidates outnumber the pieces by so many
MOST_TRIED = 50  # or after so many candidates a piece

_ADVICE = {
    "unproved": "Ask for fewer cells or a longer time limit",
    "trivial": "Ask for more cells",
    "infeasible": "Give more channels, or ask for fewer cells",
}


class Candidate(NamedTuple):
    """What came of one group of cells. A proved one has its `piece` and the `result` of the proof."""

    outcome: Literal["proved", "unproved", "trivial", "infeasible"]
    piece: Problem | None = None
    result: Result | None = None

    def named(self, name: str) -> "Candidate":
        """The same candidate, with its piece and its result under this name."""
        piece = self.piece and self.piece.replace(name=name)
        result = self.result and replace(self.result, instance=name)
        return Candidate(self.outcome, piece, result)


# Given a candidate's number and the work of trying it. A study answers from its store where it can.
Recall = Callable[[int, Callable[[], Candidate]], Candidate]


def _recall_nothing(number: int, work: Callable[[], Candidate]) -> Candidate:
    return work()


def candidates(request: SampleRequest, recall: Recall = _recall_nothing) -> Generator[Candidate, None, None]:
    """What comes of each group of cells, in an order that the seed fixes. Close the iterator, as it shows progress."""
    source = request.source
    groups = cell_groups(source, request.cells, request.limits.seed)
    outcomes = Counter[str]()
    with progress_bar() as bar:

        def show_stage(number: int, stage: str) -> None:
            text = f"pieces of {source.name}: candidate {number + 1}, {stage}"
            bar.show(text, outcomes["proved"], request.count)

        for number, group in enumerate(groups):
            name = f"{source.name} piece {outcomes['proved'] + 1}"
            work = partial(_try_group, request, group, name, partial(show_stage, number))
            candidate = recall(number, work)
            yield candidate.named(name)
            outcomes[candidate.outcome] += 1
            if outcomes["proved"] == request.count or _gives_up(outcomes):
                return


def _gives_up(outcomes: Counter[str]) -> bool:
    proved = outcomes["proved"]
    if outcomes["unproved"] >= proved + MOST_UNPROVED:
        return True
    return outcomes.total() >= MOST_TRIED * (proved + 1)


def _try_group(request: SampleRequest, group: list[int], name: str, show_stage: Callable[[str], None]) -> Candidate:
    """Prove the group's optimum on one band after another, until it is not trivial. The proofs share one time limit."""
    seconds_left = request.limits.seconds(exact=True)
    show_stage("narrowing")
    with _without_status_lines():
        piece = restricted(request.source, group, name=name)
        for band in promising_bands(piece, request.limits.seed):
            if seconds_left <= 0:
                return Candidate("unproved")
            channels = band.problem.channels
            show_stage(f"proving on {len(channels)} channels" if channels else "proving")
            limits = replace(request.limits, time_limit=seconds_left, keeps_certificate=True)
            result = run_method(built_in("auto"), Findings(band.problem), limits)
            _hold_against_search(band, result)

            if result.status == "infeasible":
                is_whole_band = channels == request.source.channels
                return Candidate("infeasible" if is_whole_band else "trivial")
            if result.status != "optimal" or result.value is None:
                return Candidate("unproved")
            if not band.is_trivial(result.value):
                return Candidate("proved", band.problem, result)
            seconds_left -= result.seconds
    return Candidate("trivial")


def _hold_against_search(band: PieceOnBand, result: Result) -> None:
    """Raise a `Contradiction` if the proof clashes with the search's plan. It never saw that, so the check is free."""
    findings = Findings(band.problem)
    if band.plan is not None:
        findings.offer(band.plan)
    if result.status == "infeasible":
        findings.refute(result.proof or "")
    elif result.bound is not None:
        findings.prove(result.bound, result.proof or "")


@contextmanager
def _without_status_lines() -> Iterator[None]:
    """Keep each of the many short runs from drawing its own line over the progress bar."""
    token = PROGRESS_WANTED.set(False)
    try:
        yield
    finally:
        PROGRESS_WANTED.reset(token)


def shortfall(request: SampleRequest, tried: list[Candidate]) -> str | None:
    """Why there are fewer pieces than were asked for, and what to change. None if there are enough."""
    outcomes = Counter[str](candidate.outcome for candidate in tried)
    proved = outcomes["proved"]
    if proved >= request.count:
        return None
    sentences = [f"{request.source.name}: proved {proved} of {request.count} pieces"]

    causes = {
        "unproved": f"not proved in {request.limits.time_limit:g} s",
        "trivial": "whose optimum is trivial on every band",
        "infeasible": "with no valid plan",
    }
    dropped = [outcome for outcome, _ in outcomes.most_common() if outcome != "proved"]
    if dropped:
        counted_causes = [f"{outcomes[outcome]} {causes[outcome]}" for outcome in dropped]
        sentences.append("Dropped " + ", and ".join(counted_causes))
    if not _gives_up(outcomes):
        sentences.append(f"There is no other tightly coupled group of {request.cells} cells")

    if outcomes["unproved"]:  # more cells would be the wrong advice where some candidates are too large already
        sentences.append(_ADVICE["unproved"])
    elif dropped:
        sentences.append(_ADVICE[dropped[0]])
    else:
        sentences.append("Ask for fewer pieces")
    return ". ".join(sentences) + "."
