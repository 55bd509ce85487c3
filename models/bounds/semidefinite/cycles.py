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
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import usable_channels
from freqbench.instances.problem.relations import RELATIONS
from freqbench.instances.runtime.method import Run
from freqbench.models.bounds.certification import certify

from .certificate import certified_part
from .cut_search import CutSearch
from .cuts import HypermetricCuts
from .dual import Dual, Multipliers
from .parts import parts_of
from .relaxation import SemidefiniteRelaxation, rules_between_cells
from .team import Team, team_of
from .worst_cases import Means

FIRST_CYCLE = 16  # rounds
SHORTEST_STEP = 0.15
LONGEST_STEP = 150.0
LENGTHENING_FROM = 0.5  # a share of a cycle, like the next
CLOSING_FROM = 0.75
# It ends once a cycle, which took as long as all before it, adds less than this share.
LEAST_GAIN = 2e-3
CYCLES_WITH_NO_BOUND = 3
FEWEST_CELLS_FOR_THREADS = 200
# Rough, and on the slow side: to read one relation of the problem, and to certify a part for each pair of its cells.
SECONDS_FOR_EACH_RELATION = 5e-6
CERTIFYING_SECONDS_FOR_EACH_PAIR = 2e-6


def prove(run: Run) -> None:
    problem = run.problem
    reading_seconds = _reading_seconds(problem)
    if run.seconds_left() < 4 * reading_seconds:
        return
    rules = rules_between_cells(problem)
    stations = pair_model(problem).interference.station_count
    certificate = _GrowingCertificate(run, reading_seconds)
    # An overflow only spoils a trial step, which is then shortened.
    with team_of(run.workers) as team, np.errstate(all="ignore"):
        for number, (cells, share) in enumerate(parts_of(run, rules)):
            is_last = share == 1
            relaxation = SemidefiniteRelaxation(problem, cells, rules)
            means = Means(relaxation, stations, tuned=number == 0 and is_last)
            if not means.costs().any():
                continue
            # The checker's time is kept back: from the shares of the earlier parts, and within that of the last.
            if is_last:
                seconds = run.seconds_left()
                reserve = certificate.checking_seconds
            else:
                seconds = (run.seconds_left() - certificate.checking_seconds) * share
                reserve = 0
            threads = team if len(cells) >= FEWEST_CELLS_FOR_THREADS else Team()
            ascent = _Ascent(run.part(seconds=seconds), relaxation, means, threads)
            for part in ascent.improving_parts(reserve):
                certificate.update(number, part, means.fields())
        certificate.send()


def _reading_seconds(problem: Problem) -> float:
    rows = sum(len(getattr(problem, key)) for key in RELATIONS)
    channels = usable_channels(problem) or ()
    return SECONDS_FOR_EACH_RELATION * (len(problem.cells) + rows + len(channels))


class _GrowingCertificate:
    """The parts so far. The checker reads all of them each time, so it is given a fifth of the time at most."""

    def __init__(self, run: Run, checking_seconds: float) -> None:
        self.run = run
        self.checking_seconds = checking_seconds  # a generous guess for the next check
        self._parts: dict[int, dict[str, Any]] = {}
        self._unsent: dict[str, Any] | None = None
        self._due = -math.inf

    def update(self, number: int, part: dict[str, Any], fields: dict[str, Any]) -> None:
        """Put in a part, or a better version of it, and send the certificate if that is due."""
        self._parts[number] = part
        self._unsent = {"kind": "semidefinite", "parts": list(self._parts.values()), **fields}
        if CLOCK.now() >= self._due:
            self.send()

    def send(self) -> None:
        if not self._unsent or self.run.findings.closed:
            return
        began = CLOCK.now()
        certify(self.run, self._unsent)
        self._unsent = None
        self.checking_seconds = 2 * (CLOCK.now() - began)
        self._due = CLOCK.now() + 2 * self.checking_seconds


class _Ascent:
    """The cycles of one part."""

    def __init__(self, run: Run, relaxation: SemidefiniteRelaxation, means: Means, team: Team) -> None:
        self.run = run
        self.means = means
        rng = np.random.default_rng(run.seed)
        cuts = HypermetricCuts(relaxation)
        self.dual = Dual(relaxation, means.costs(), cuts, rng, team)
        self.search = CutSearch(cuts, rng, team)

    def improving_parts(self, reserve: float) -> Iterator[dict[str, Any]]:
        """Ever better parts of a certificate. `reserve` is a first guess at the time that the caller takes over one."""
        run = self.run
        dual = self.dual
        reserve += CERTIFYING_SECONDS_FOR_EACH_PAIR * len(dual.relaxation.demand) ** 2
        rounds = FIRST_CYCLE
        best_bound = 0.0
        idle_cycles = 0
        while not run.interrupted() and run.seconds_left() > reserve:
            cycle = run.part(seconds=run.seconds_left() - reserve)
            multipliers = self._cycle(cycle, rounds)
            bound = multipliers.bound
            began = CLOCK.now()
            is_last = cycle.interrupted() or self._is_exhausted(max(best_bound, bound, 0))
            if bound > best_bound and not run.interrupted():
                pairs = dual.tables.pairs.copy()
                yield certified_part(dual, multipliers)
                dual.tables.pairs[:] = pairs
                reserve = max(reserve, 2 * (CLOCK.now() - began))
            if bound > best_bound * (1 + LEAST_GAIN):
                idle_cycles = 0
            else:
                idle_cycles += 1
            best_bound = max(best_bound, bound)
            rounds *= 2
            patience = 1 if best_bound else CYCLES_WITH_NO_BOUND
            if is_last or idle_cycles >= patience:
                return

    def _is_exhausted(self, bound: float) -> bool:
        """Whether no further cycle can raise this bound."""
        if self.dual.has_nothing_to_gain():
            return True
        # Under `robust` a shift of the means may still gain, unless nothing is paid at all.
        ceiling = 0 if self.means.tuned else bound * (1 + LEAST_GAIN / 10)
        return self.search.found_none() and self.dual.relaxed_cost() <= ceiling

    def _cycle(self, run: Run, rounds: float) -> Multipliers:
        """The best multipliers of its closing rounds. If the next cycle would be cut short, it takes that time too."""
        dual = self.dual
        seconds = max(run.seconds_left(), 1e-9)
        began = CLOCK.now()
        done = 0
        best = None
        while not run.interrupted() and done < rounds:
            time_spent = (CLOCK.now() - began) / seconds
            may_extend = 3 <= done <= rounds * LENGTHENING_FROM
            if may_extend and 2.5 * time_spent > done / rounds:
                rounds = math.inf
            progress = max(done / rounds, time_spent)
            ended = dual.has_nothing_to_gain()
            closing = ended or progress >= CLOSING_FROM
            if not closing and dual.rounds >= 2:  # the first pairs are too rough to be worth cutting off
                self._tighten(run)
            dual.advance(_step_at(progress), run.interrupted, resize=not closing)
            done += 1
            if not closing:
                dual.rescale()
            elif best is None or dual.bound > best.bound:
                best = dual.multipliers()
            if ended:
                break
        # A cycle that was too short to close has only its last round to show.
        return best or dual.multipliers()

    def _tighten(self, run: Run) -> None:
        pairs = self.dual.tables.pairs
        self.search.renew(pairs, run.interrupted)
        if self.means.tuned:
            self.means.shift(pairs)
            self.dual.set_costs(self.means.costs())


def _step_at(progress: float) -> float:
    """The proximal step after this share of a cycle."""
    lengthened = max(0, progress - LENGTHENING_FROM) / (1 - LENGTHENING_FROM)
    return SHORTEST_STEP * (LONGEST_STEP / SHORTEST_STEP) ** lengthened
