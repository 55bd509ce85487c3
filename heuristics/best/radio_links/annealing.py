"""Our search for networks with equalities, soft separations or move costs, such as CELAR's radio links.

Breakout finds a valid plan and, under `span` and `order`, shrinks it. Under the other objectives, anneals of the
whole network alternate with anneals of one region, and each connected part of what changed is kept if it is no
worse. Costs that span orders of magnitude freeze one after the other, so an anneal caps them at a few times its
temperature and lifts the cap as it ends. Temperatures and caps that brought a gain are used again.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from freqbench.instances.derived.cost_network import too_large, units
from freqbench.instances.runtime.compiled.slices import in_slices
from freqbench.instances.runtime.method import Run

from . import kernel
from .breakout import Satisfier
from .cost_tables import new_web

obstacle = too_large

REGION = (6, 40)
SWEEPS = 300
PATIENCE = 100


class Heat(NamedTuple):
    temperature: float
    cap: float


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


class Optimiser:
    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run, self.rng, self.view = run, rng, units(run.problem)
        terms = [term[2] for own in self.view.terms.values() for _, _, term in own]
        costs = [cost for cost in [*terms, *(cell.move_cost or 0 for cell in run.problem.cells)] if 0 < cost < np.inf]
        self.dearest = max(costs, default=1.0)
        self.coldest = max(min(costs, default=1.0), self.dearest / 1e7) / 6
        self.breach = 2 * (sum(costs) + self.dearest)
        self.web = w = new_web(self.view, rng, self.breach, soft=True)
        self.size = len(w.value)
        self.owner = np.repeat(np.arange(self.size), np.diff(w.start))
        self.strength = np.minimum(w.tables, self.dearest).mean(axis=(1, 2), dtype=float)[w.table] ** 0.25
        self.scratch = np.zeros(self.size, np.int64)
        self.good_heats: list[Heat] = []

    def _shares(self, values: np.ndarray) -> np.ndarray:
        """Each unit's part of the cost."""
        w = self.web
        links = w.tables[w.table, values[self.owner], values[w.other]]
        return w.own[np.arange(self.size), values] + np.bincount(self.owner, links, minlength=self.size) / 2

    def _region(self, values: np.ndarray) -> np.ndarray:
        """Grown from a costly unit along the strongest links."""
        rng, w = self.rng, self.web
        chances = (self._shares(values) + self.coldest / 100) ** 0.3
        pull, region = np.zeros(self.size), [int(rng.choice(self.size, p=chances / chances.sum()))]
        for _ in range(min(self.size, int(_between(rng, *REGION))) - 1):
            links = slice(w.start[region[-1]], w.start[region[-1] + 1])
            pull[w.other[links]] += self.strength[links] * rng.random(links.stop - links.start)
            pull[region[-1]] = -np.inf
            region.append(int(pull.argmax()))
        return np.array(region)

    def _heat(self, known: list[Heat], values: np.ndarray) -> Heat:
        rng, shares = self.rng, self._shares(values)
        if shares.any() and rng.random() < 0.3:  # or the smallest costs would never be annealed
            temperature = max(self.coldest, rng.choice(shares[shares > 0]) * _between(rng, 0.1, 1.5))
            return Heat(temperature, temperature * _between(rng, 3, 30))
        if known and rng.random() < 0.7:
            heat = known[-1 - rng.integers(min(len(known), 30))]
            return Heat(heat.temperature * np.exp(rng.normal(0, 0.15)), heat.cap * np.exp(rng.normal(0, 0.15)))
        highest = float(np.clip(shares.max(), self.coldest, self.dearest))
        temperature = max(self.coldest, highest * _between(rng, 0.02, 0.8))
        return Heat(temperature, temperature * _between(rng, 2.5, 10))

    def _anneal(self, start: np.ndarray, region: np.ndarray, heat: Heat, sweeps: int) -> np.ndarray:
        w, hot, cold = self.web, heat.temperature, heat.temperature / 3
        w.value[:] = start
        phases = [(heat.cap, hot, cold, 0.8), (3 * heat.cap, cold, cold / 2, 0.08)]
        for cap, high, low, share in [*phases, (np.inf, cold / 2, min(self.coldest, cold / 2), 0.12)]:
            length = int(share * sweeps) + 1
            w.now.cap, w.now.temperature, w.now.cooling = cap, high, (low / high) ** (1 / length)
            kernel.focus(w, region)
            in_slices(self.run, partial(kernel.anneal, w, region), lambda: None, length)
        return w.value.copy()

    def _merge(self, kept: np.ndarray, found: np.ndarray) -> bool:
        return kernel.merge(self.web, kept, found, self.scratch) > self.coldest * 1e-6

    def _offer(self, values: np.ndarray) -> None:
        total, value = self._shares(values).sum(), self.run.findings.value
        if total < self.breach * 0.9 and (self.run.problem.objective == "robust" or value is None or total < value):
            self.run.findings.offer(self.view.plan(values))

    def _mend(self, values: np.ndarray, donors: list[np.ndarray], patience: int) -> None:
        """Redo regions until that stalls, some of them starting from another good solution's values."""
        failures = 0
        while failures < patience and not self.run.over():
            region, heat, start = self._region(values), self._heat(self.good_heats, values), values.copy()
            if donors and self.rng.random() < 0.3:
                inner = region[: int(len(region) * self.rng.uniform(0.5, 1))]
                start[inner] = donors[self.rng.integers(len(donors))][inner]
                gained = self._merge(
                    values, self._anneal(start, region, Heat(heat.temperature / 3, heat.cap), SWEEPS // 5)
                )
            elif gained := self._merge(values, self._anneal(start, region, heat, SWEEPS)):
                self.good_heats.append(heat)
            failures = 0 if gained else failures + 1
            if gained:
                self._offer(values)

    def improve(self) -> None:
        """Each pass anneals afresh and mends the result, then mends the best plan of all workers with its help."""
        run, stalled, sweeps, everything = self.run, 0, 100.0, np.arange(self.size)
        fresh_heats: list[tuple[float, Heat]] = []
        donors: list[np.ndarray] = []
        while self.size and not run.over() and not (run.open_ended and stalled >= 6):
            before, best = run.findings.value, self.view.values(run.findings.plan or {})
            tried = []
            for _ in range(3):
                heat = self._heat([heat for _, heat in sorted(fresh_heats, reverse=True)[-2:]], best)
                shuffled = self._anneal(best, everything, Heat(4 * heat.temperature, heat.cap), 30)
                tried.append(self._anneal(shuffled, everything, heat, int(sweeps)))
                fresh_heats.append((float(self._shares(tried[-1]).sum()), heat))
            fresh = min(tried, key=lambda values: self._shares(values).sum())
            patience = min(PATIENCE, 2 * self.size, int(sweeps) // 20)
            self._mend(fresh, [*tried, best], patience)
            self._offer(fresh)
            donors = [*donors[-9:], fresh.copy()]
            best = self.view.values(run.findings.plan or {})
            self._merge(best, fresh)
            self._mend(best, donors, patience)
            self._offer(best)
            stalled, sweeps = stalled + 1 if run.findings.value == before else 0, min(sweeps * 1.6, 6000)


def search(run: Run) -> None:
    rng, shrinking = np.random.default_rng(run.seed), run.problem.objective in ("span", "order")
    Satisfier(run, rng).descend(shrinking)
    if not shrinking and run.findings.plan is not None:
        Optimiser(run, rng).improve()
