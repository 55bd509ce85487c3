"""Rounds of ascent. Each cools once, and gives a certificate and a plan. Each has more triples, and the first none."""

from contextlib import suppress
from typing import NamedTuple

from freqbench.instances.checking.certificates import TooMuchToCheck
from freqbench.instances.checking.plans import check_briefly
from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.projections.cost_network import cost_network
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.models.bounds.certification import checked_in_time

from .certificate import certificate_of
from .dual import MovedTables
from .limits import MOST_TRIPLE_ENTRIES, padded
from .plans import rounded_plan
from .triples import TripleChoice


class _Cooling(NamedTuple):
    """A round's sweeps. Its temperatures are against the costs at stake, shared out among the pairs."""

    sweeps: int
    hottest: float
    coldest: float
    momentum: float


OF_PAIRS = _Cooling(sweeps=400, hottest=4, coldest=0.002, momentum=0.96)
WITH_TRIPLES = _Cooling(sweeps=150, hottest=0.15, coldest=0.001, momentum=0.93)
LOWEST_TEMPERATURE = 1e-8  # against the ceiling. Single precision can tell no less
AT_STAKE = 15  # times the gap, where that is less than the best plan's value
FIRST_TRIPLES = 120  # those of a round double
MOST_TRIPLES = 20_000
BATCHES = 8  # in which a round's triples come, all in its first half
LEAST_GAIN = 0.005  # of the gap. A round that gains less is the last
RESCALE = 16  # a plan so many times better than the ceiling calls for new tables
CHECKING_SHARE = 0.15  # of the time that a round has, kept for its certificate


def prove(run: Run) -> None:
    """Report ever better bounds. It needs a plan, whose value is the scale of the costs that matter."""
    with suppress(TooMuchToCheck):  # as with hundreds of periods
        while run.findings.value and not run.interrupted():
            if _CostRounds(run, run.findings.value).complete():
                return


class _CostRounds:
    """The rounds on the tables for one ceiling."""

    def __init__(self, run: Run, ceiling: float) -> None:
        self.run = run
        self.dual = MovedTables(cost_network(run.problem), ceiling)
        self.choice = TripleChoice(self.dual, run.seed)
        self.bound = 0.0
        self.checking_seconds = 0.0

    def complete(self) -> bool:
        """Make rounds for as long as they gain. Returns False if a far better plan has come meanwhile."""
        width = padded(self.dual.network.width)  # a certificate has numbers for closed values too
        room = min(MOST_TRIPLES, MOST_TRIPLE_ENTRIES // (3 * width**2))
        self._round(OF_PAIRS, 0)
        wanted = FIRST_TRIPLES
        has_gained = True
        while has_gained and not self._is_outdated() and not self.run.interrupted():
            earlier_bound = self.bound
            self._round(WITH_TRIPLES, min(wanted, room - len(self.dual.triples)))
            wanted *= 2
            gap = self._value() - earlier_bound
            has_gained = self.bound - earlier_bound > LEAST_GAIN * gap
        return not self._is_outdated()

    def _value(self) -> float:
        return self.run.findings.value or 0.0

    def _is_outdated(self) -> bool:
        return self._value() * RESCALE < self.dual.ceiling

    def _round(self, cooling: _Cooling, new_triples: int) -> None:
        """Cool once, and more quickly if the time would not last otherwise."""
        run = self.run
        dual = self.dual
        began = CLOCK.now()
        seconds = (1 - CHECKING_SHARE) * run.seconds_left() - 3 * self.checking_seconds
        at_stake = min(self._value(), AT_STAKE * (self._value() - self.bound)) / dual.ceiling
        scale = at_stake / max(1, len(dual.pairs))
        batches = 0
        progress = 0.0
        while progress < 1:
            if seconds <= 0 or run.interrupted() or self._is_outdated():
                return
            progress = min(1, max(progress + 1 / cooling.sweeps, (CLOCK.now() - began) / seconds))
            cooled = cooling.hottest * (cooling.coldest / cooling.hottest) ** progress
            temperature = max(LOWEST_TEMPERATURE, scale * cooled)
            dual.sweep(temperature, cooling.momentum if progress < 1 else 0)
            if new_triples and batches < min(BATCHES, 2 * BATCHES * progress):
                dual.add_triples(self.choice.best(new_triples // BATCHES, temperature))
                batches += 1
        self._certify(temperature)
        if not run.interrupted():
            self._offer_plan()

    def _offer_plan(self) -> None:
        plan = rounded_plan(self.dual)
        verdict = check_briefly(self.run.problem, plan)
        if verdict.valid:
            self.run.findings.offer(plan, verdict)

    def _certify(self, temperature: float) -> None:
        began = CLOCK.now()
        alone = Findings(self.run.problem)  # to learn this bound, even if the run has a stronger one
        checked_in_time(self.run.part(findings=alone), certificate_of(self.dual, temperature))
        self.run.findings.adopt(alone)
        self.bound = max(self.bound, alone.bound or 0)
        self.checking_seconds = CLOCK.now() - began
