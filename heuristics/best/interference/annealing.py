"""Our search for `interference` and `robust` on GSM-like networks: a few short anneals, then one long one.

The long one spends its time where the network freezes, which a quick probe finds. Under `robust`
the worst period and station enter as weights that follow them, and each anneal ends on the exact objective.
"""

import math
from functools import partial

import numpy as np

from freqbench.heuristics.basic.random_starts import draw_spaced
from freqbench.heuristics.moves import interference_arrays, interference_table
from freqbench.instances.derived.network import network
from freqbench.instances.derived.spectrum import first_fit
from freqbench.instances.runtime.clock import CLOCK
from freqbench.instances.runtime.compiled.jit import record
from freqbench.instances.runtime.compiled.rng import new_rng_state
from freqbench.instances.runtime.compiled.slices import growing_rounds, in_slices
from freqbench.instances.runtime.method import Run

from . import annealing_kernel, polishing_kernel
from .annealing_kernel import CHECK_EVERY, HeatBathState

obstacle = interference_arrays.obstacle

MOBILE = 0.7  # a long anneal starts where this share of the transceivers moves within PROBE sweeps ...
RANGE = 4.0  # ... and spends nearly all its time between there and this many times colder
PROBE = 40
BASE, RISE, DECAY = 12.0, 1.1, 0.97  # the least penalty, in first temperatures, and how penalties change
STAGES = 300
SMALL = 20  # transceivers
LONGEST = 3_000_000  # sweeps; a small network is better served by several anneals


def new_heat_bath_state(run: Run, rng: np.random.Generator) -> HeatBathState | None:
    """With random channels that keep the co-cell separations; None if there are no such."""
    p, net = interference_arrays.pairs_of(run.problem), network(run.problem)
    (cells, width), most = p.allowed.shape, max(net.demand)
    drawn = []
    for allowed, demand, distance in zip(p.allowed, net.demand, net.co_cell):
        if (own := draw_spaced(p.channels[allowed], demand, distance, 1, rng)) is None:
            return None
        drawn.append(np.flatnonzero(allowed)[own[0]])
    place = np.cumsum(np.r_[1, np.minimum(np.diff(p.channels), 2)])
    distances, level = np.unique(net.co_cell, return_inverse=True)
    is_hard = p.apart.max(axis=(1, 2)) > 0
    is_hard[p.start[:-1]] = False
    roles, index = 2 if net.roles else 1, np.concatenate(drawn)
    ways = np.zeros((roles, most + 1, width + 1))
    ways[0, 0] = 1
    return HeatBathState(
        pairs=p,
        place=place.astype(np.uint32),
        after=np.searchsorted(p.channels, p.channels + distances[:, None]).astype(np.uint32),
        level=level,
        roles=roles,
        weight=np.zeros((len(p.other), 2)),
        hard_start=np.r_[0, np.cumsum(is_hard)][p.start].astype(np.uint32),
        hard_link=np.flatnonzero(is_hard).astype(np.uint32),
        penalty=np.full(len(p.other), BASE),
        soft=np.zeros((cells, place[-1] + 2)),
        hard=np.zeros((cells, roles, width)),
        held=index,
        best=index.copy(),
        chance=np.zeros((2, width)),
        ways=ways,
        drawn=np.zeros(most + 1, np.int64),
        rng=new_rng_state(rng),
        now=record(temperature=1.0, base=BASE, rise=RISE, decay=DECAY, sweeps=0, best=np.inf, cost=0.0, broken=0),
    )


class Annealer:
    def __init__(self, run: Run, state: HeatBathState, rng: np.random.Generator) -> None:
        self.run, self.state, self.rng, p = run, state, rng, state.pairs
        self.table = interference_table.new_interference_table(run.problem, rng)
        self.report = interference_table.Reporter(run, self.table)
        self.owner = np.repeat(np.arange(len(p.allowed)), np.diff(p.start))
        self.robust = bool(p.criteria[1] or p.criteria[2])
        self.periods, self.stations = (np.full(size, 1 / size) for size in (len(self.table.period), len(p.allowed)))
        self._reweigh()

    def _reweigh(self) -> None:
        s, p = self.state, self.state.pairs
        outward = p.outward * (p.criteria[2] * self.stations[self.owner, None])
        s.weight[:] = p.damage @ (p.criteria[0] + p.criteria[1] * self.periods) + outward + outward[p.back]
        s.soft[:], s.hard[:] = 0, 0
        annealing_kernel.fill(s)

    def _weight_the_worst(self) -> None:
        """Multiplicative weights: a period's or station's share grows with how near it is to the worst."""
        interference_table.load(self.table, self.state.held)
        for shares, totals, step in ((self.periods, self.table.period, 3.0), (self.stations, self.table.station, 0.5)):
            shares *= np.exp(step * (totals / (totals.max() or 1) - 1))
            shares[:] = shares / shares.sum() + 1e-3 / len(shares)
        self._reweigh()

    def _collect(self) -> None:
        if self.state.now.best < np.inf:
            interference_table.load(self.table, self.state.best)
            self.state.now.best = np.inf
            self.report()

    def _stage(self, temperature: float, sweeps: int, seconds: float) -> None:
        self.state.now.temperature = temperature
        if self.robust:
            self._weight_the_worst()
        in_slices(self.run.part(seconds=seconds), partial(annealing_kernel.advance, self.state), lambda: None, sweeps)
        self._collect()

    def _scale(self) -> float:
        """The best cost per transceiver, which is about where a network freezes."""
        s = self.state
        return (self.run.findings.value or float(s.weight.sum()) / len(s.place)) / max(1, len(s.held)) or 1.0

    def _reset(self, penalty: float, rise: float) -> None:
        self.state.now.base, self.state.now.rise, self.state.penalty[:] = penalty, rise, penalty
        self._reweigh()

    def freezing_point(self) -> float:
        temperature, s = 10 * self._scale(), self.state
        for _ in range(25):
            self._reset(BASE * temperature, RISE)
            self._stage(temperature, PROBE, math.inf)
            before = s.held.copy()
            self._stage(temperature, PROBE, math.inf)
            held, still = (s.pairs.cell.astype(np.int64) * len(s.place) + index for index in (before, s.held))
            if 1 - np.isin(held, still).mean() < MOBILE:
                break
            temperature *= 0.85
        return temperature

    def anneal(self, hot: float, cold: float, sweeps: int, seconds: float = math.inf, base: float = BASE) -> None:
        """Over so many sweeps or so many seconds, whichever ends first. The last stages quench."""
        s, end = self.state, CLOCK.now() + seconds * (0.9 if self.robust else 0.99)
        stages = int(np.clip(sweeps // (2 * CHECK_EVERY), 3, STAGES))
        quench = max(1, stages // 20)
        schedule = [
            *np.geomspace(hot, cold, stages - quench),
            *np.geomspace(cold / 15, cold, quench, endpoint=False)[::-1],
        ]
        self._reset(base * hot, RISE ** max(1, 3000 / sweeps) ** 0.5)
        for stage, temperature in enumerate(schedule):
            if self.run.over():
                return
            self._stage(temperature, max(sweeps // stages, CHECK_EVERY), (end - CLOCK.now()) / (stages - stage))
        for _ in range(100):
            if s.now.broken and not self.run.over():
                s.now.rise = 2.0
                self._stage(cold, CHECK_EVERY, math.inf)
        if (self.robust or len(s.held) < SMALL) and not s.now.broken:
            self._finish_exactly(hot if len(s.held) < SMALL else cold, cold / 10, sweeps // 10, seconds * 0.09)

    def anneal_briefly(self, sweeps: int) -> None:
        """The temperatures vary, since the scale says little about a small network."""
        scale, small = self._scale(), 30 / max(1, len(self.state.held))
        hot = scale * self.rng.uniform(1, 5) * (1 + small)
        if len(self.state.held) < SMALL and self.rng.random() < 0.3:  # over a cost far above the best plan's
            hot = max(hot, float(self.state.weight.max(initial=0)))
        self.anneal(hot, scale / 5, sweeps, base=BASE / (1 + small) ** self.rng.uniform(0, 3))

    def _finish_exactly(self, hot: float, cold: float, sweeps: int, seconds: float) -> None:
        interference_table.load(self.table, self.state.held)
        for temperature in np.geomspace(hot, cold, 10).tolist():
            advance = partial(polishing_kernel.advance, self.table, temperature)
            in_slices(self.run.part(seconds=seconds / 10), advance, self.report, max(1, sweeps // 10))


def search(run: Run) -> None:
    if plan := first_fit(run.problem):
        run.findings.offer(plan, _value(run, plan))
    rng, began = np.random.default_rng(run.seed), CLOCK.now()
    if (state := new_heat_bath_state(run, rng)) is None:
        return
    annealer, total = Annealer(run, state, rng), run.iteration_limit or math.inf
    small = len(state.held) < SMALL
    for number, length in enumerate(growing_rounds(run, 100)):
        used = max((CLOCK.now() - began) / (run.deadline - began), (run.iterations or 0) / total)
        if run.open_ended or number < 2 or used < 0.01 or small or run.iterations_left() < 10_000:
            annealer.anneal_briefly(length)
        else:
            hot = annealer.freezing_point()
            annealer.anneal(hot, hot / RANGE, min(int(0.9 * run.iterations_left()) + 1, LONGEST), run.seconds_left())


def _value(run: Run, plan: dict[str, list[int]]) -> float:
    table = interference_table.new_interference_table(run.problem, np.random.default_rng(0))
    interference_table.load(table, interference_arrays.indices_of(run.problem, plan))
    return interference_table.value(table)
