"""The semidefinite bound over a network's parts, in cycles that double in length and each end with a certificate.

A cycle starts with short steps, and renews the cuts after each round. Then it lengthens the step, and closes with the
cuts fixed, until hardly any pair is charged above its cost.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from freqbench.instances.clock import CLOCK
from freqbench.instances.pair_model.model import pair_model
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.problem.relations import RELATIONS
from freqbench.instances.runtime.method import Run
from freqbench.models.bounds.certification import certify

from .certificate import certified_part
from .cut_search import CutSearch
from .cuts import Cuts
from .dual import Dual, Multipliers
from .parts import parts_of
from .relaxation import Relaxation, rules_between_cells
from .team import Team, team_of
from .worst_cases import Means

FIRST_CYCLE = 16  # rounds
SHORTEST_STEP, LONGEST_STEP = 0.15, 150.0
LENGTHENING_FROM, CLOSING_FROM = 0.5, 0.75  # shares of a cycle
# It ends once a cycle, which took as long as all before it, adds less than this share.
LEAST_GAIN = 2e-3
CYCLES_WITH_NO_BOUND = 3
FEWEST_CELLS_FOR_THREADS = 200
# Rough, and on the slow side: to read one relation of the problem, and to certify a part for each pair of its cells.
SECONDS_FOR_EACH_RELATION, CERTIFYING_SECONDS_FOR_EACH_PAIR = 5e-6, 2e-6


def prove(run: Run) -> None:
    problem = run.problem
    relations = (problem.cells, *(getattr(problem, key) for key in RELATIONS))
    reading = SECONDS_FOR_EACH_RELATION * (sum(map(len, relations)) + len(usable_channels(problem) or ()))
    if run.seconds_left() < 4 * reading:
        return
    rules = rules_between_cells(problem)
    stations = pair_model(problem).interference.station_count
    report = _Report(run, reading)
    # An overflow only spoils a trial step, which is then shortened.
    with team_of(run.workers) as team, np.errstate(all="ignore"):
        for number, (cells, share) in enumerate(parts_of(run, rules)):
            relaxation = Relaxation(problem, cells, rules)
            means = Means(relaxation, stations, tuned=number == 0 and share == 1)
            if not means.costs().any():
                continue
            own = run.part(seconds=(run.seconds_left() - report.seconds * (share < 1)) * share)
            ascent = _Ascent(own, relaxation, means, team if len(cells) >= FEWEST_CELLS_FOR_THREADS else Team())
            for part in ascent.improving_parts(reserve=report.seconds * (share == 1)):
                report.update(number, part, means.fields())
        report.send()


class _Report:
    """The parts so far. The checker reads all of them each time, so it is given a fifth of the time at most."""

    def __init__(self, run: Run, seconds: float) -> None:
        self.run, self.seconds = run, seconds
        self._parts: dict[int, dict[str, Any]] = {}
        self._unsent: dict[str, Any] | None = None
        self._due = -math.inf

    def update(self, number: int, part: dict[str, Any], fields: dict[str, Any]) -> None:
        self._parts[number] = part
        self._unsent = {"kind": "semidefinite", "parts": list(self._parts.values()), **fields}
        if CLOCK.now() >= self._due:
            self.send()

    def send(self) -> None:
        if self._unsent and not self.run.findings.closed:
            began = CLOCK.now()
            certify(self.run, self._unsent)
            self._unsent, self.seconds = None, 2 * (CLOCK.now() - began)
            self._due = CLOCK.now() + 2 * self.seconds


class _Ascent:
    def __init__(self, run: Run, relaxation: Relaxation, means: Means, team: Team) -> None:
        self.run, self.means, rng, cuts = run, means, np.random.default_rng(run.seed), Cuts(relaxation)
        self.dual, self.search = Dual(relaxation, means.costs(), cuts, rng, team), CutSearch(cuts, rng, team)

    def improving_parts(self, reserve: float) -> Iterator[dict[str, Any]]:
        """`reserve` is a first guess at the time that the caller takes over each."""
        dual, rounds, best, idle = self.dual, FIRST_CYCLE, 0.0, 0
        reserve += CERTIFYING_SECONDS_FOR_EACH_PAIR * len(dual.relaxation.demand) ** 2
        while not self.run.interrupted() and self.run.seconds_left() > reserve:
            cycle = self.run.part(seconds=self.run.seconds_left() - reserve)
            found = self._cycle(cycle, rounds)
            began, last = CLOCK.now(), cycle.interrupted() or dual.has_nothing_to_gain()
            # Under `robust` a shift of the means may still gain, unless nothing is paid at all.
            ceiling = 0 if self.means.tuned else max(best, found.bound, 0) * (1 + LEAST_GAIN / 10)
            last = last or (self.search.found_none() and dual.relaxed_cost() <= ceiling)
            if found.bound > best and not self.run.interrupted():
                pairs = dual.tables.pairs.copy()
                yield certified_part(dual, found)
                dual.tables.pairs[:], reserve = pairs, max(reserve, 2 * (CLOCK.now() - began))
            idle = 0 if found.bound > best * (1 + LEAST_GAIN) else idle + 1
            best, rounds = max(best, found.bound), 2 * rounds
            if last or idle >= (1 if best else CYCLES_WITH_NO_BOUND):
                return

    def _cycle(self, run: Run, rounds: float) -> Multipliers:
        """The best multipliers of its closing rounds. If the next cycle would be cut short, it takes that time too."""
        dual, seconds, began, done, best = self.dual, run.seconds_left(), CLOCK.now(), 0, None
        while not run.interrupted() and done < rounds:
            spent = (CLOCK.now() - began) / max(seconds, 1e-9)
            if 3 <= done <= rounds * LENGTHENING_FROM and 2.5 * spent > done / rounds:
                rounds = math.inf
            progress = max(done / rounds, spent)
            ended = dual.has_nothing_to_gain()
            closing = ended or progress >= CLOSING_FROM
            if not closing and dual.rounds >= 2:  # the first pairs are too rough to be worth cutting off
                self._tighten(run)
            lengthened = max(0, progress - LENGTHENING_FROM) / (1 - LENGTHENING_FROM)
            dual.advance(SHORTEST_STEP * (LONGEST_STEP / SHORTEST_STEP) ** lengthened, run.interrupted, not closing)
            done += 1
            if not closing:
                dual.rescale()
            elif best is None or dual.bound > best.bound:
                best = Multipliers(dual.factors, dual.cuts.weights, dual.bound)
            if ended:
                break
        # A cycle that was too short to close has only its last round to show.
        return best or Multipliers(dual.factors, dual.cuts.weights, dual.bound)

    def _tighten(self, run: Run) -> None:
        self.search.renew(self.dual.tables.pairs, run.interrupted)
        if self.means.tuned:
            self.means.shift(self.dual.tables.pairs)
            self.dual.set_costs(self.means.costs())
