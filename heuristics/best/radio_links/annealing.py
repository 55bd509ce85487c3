"""Our search for networks with equalities, soft separations or move costs, such as CELAR's radio links.

Breakout finds a valid plan and, under `span`, shrinks it. `order` has a module of its own. Under the other objectives,
anneals of the whole network alternate with anneals of one region, and each connected part of what changed is kept if
it is no worse. Costs that span orders of magnitude freeze one after the other, so an anneal caps them at a few times
its temperature and lifts the cap as it ends. Temperatures and caps that brought a gain are used again.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from freqbench.instances.derived.projections.cost_network import cost_network, too_large
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import kernel, order
from .breakout import Breakout
from .cost_tables import new_cost_tables

obstacle = too_large

REGION = (6, 40)
SWEEPS = 300
PATIENCE = 100


class AnnealSetting(NamedTuple):
    temperature: float
    cap: float


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


class RegionAnnealer:
    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run, self.rng, self.cfn = run, rng, cost_network(run.problem)
        terms = self.cfn.finite_costs()
        costs = [cost for cost in [*terms, *(cell.move_cost or 0 for cell in run.problem.cells)] if 0 < cost < np.inf]
        self.largest_cost = max(costs, default=1.0)
        self.coldest = max(min(costs, default=1.0), self.largest_cost / 1e7) / 6
        self.breach = 2 * (sum(costs) + self.largest_cost)
        self.state = s = new_cost_tables(self.cfn, rng, self.breach, soft=True)
        self.size = len(s.value)
        self.owner = np.repeat(np.arange(self.size), np.diff(s.start))
        self.strength = np.minimum(s.tables, self.largest_cost).mean(axis=(1, 2), dtype=float)[s.table] ** 0.25
        self.scratch = np.zeros(self.size, np.int64)
        self.good_settings: list[AnnealSetting] = []

    def _shares(self, values: np.ndarray) -> np.ndarray:
        """Each variable's part of the cost."""
        s = self.state
        links = s.tables[s.table, values[self.owner], values[s.other]]
        return s.own[np.arange(self.size), values] + np.bincount(self.owner, links, minlength=self.size) / 2

    def _region(self, values: np.ndarray) -> np.ndarray:
        """Grown from a costly variable along the strongest links."""
        rng, s = self.rng, self.state
        chances = (self._shares(values) + self.coldest / 100) ** 0.3
        pull, region = np.zeros(self.size), [int(rng.choice(self.size, p=chances / chances.sum()))]
        for _ in range(min(self.size, int(_between(rng, *REGION))) - 1):
            links = slice(s.start[region[-1]], s.start[region[-1] + 1])
            pull[s.other[links]] += self.strength[links] * rng.random(links.stop - links.start)
            pull[region[-1]] = -np.inf
            region.append(int(pull.argmax()))
        return np.array(region)

    def _setting(self, known: list[AnnealSetting], values: np.ndarray) -> AnnealSetting:
        rng, shares = self.rng, self._shares(values)
        if shares.any() and rng.random() < 0.3:  # or the smallest costs would never be annealed
            temperature = max(self.coldest, rng.choice(shares[shares > 0]) * _between(rng, 0.1, 1.5))
            return AnnealSetting(temperature, temperature * _between(rng, 3, 30))
        if known and rng.random() < 0.7:
            setting = known[-1 - rng.integers(min(len(known), 30))]
            return AnnealSetting(
                setting.temperature * np.exp(rng.normal(0, 0.15)), setting.cap * np.exp(rng.normal(0, 0.15))
            )
        highest = float(np.clip(shares.max(), self.coldest, self.largest_cost))
        temperature = max(self.coldest, highest * _between(rng, 0.02, 0.8))
        return AnnealSetting(temperature, temperature * _between(rng, 2.5, 10))

    def _anneal(self, start: np.ndarray, region: np.ndarray, setting: AnnealSetting, sweeps: int) -> np.ndarray:
        s, hot, cold = self.state, setting.temperature, setting.temperature / 3
        s.value[:] = start
        phases = [(setting.cap, hot, cold, 0.8), (3 * setting.cap, cold, cold / 2, 0.08)]
        for cap, high, low, share in [*phases, (np.inf, cold / 2, min(self.coldest, cold / 2), 0.12)]:
            length = int(share * sweeps) + 1
            s.now.cap, s.now.temperature, s.now.cooling = cap, high, (low / high) ** (1 / length)
            kernel.refresh_region(s, region)
            in_slices(self.run, partial(kernel.anneal, s, region), lambda: None, length)
        return s.value.copy()

    def _merge(self, kept: np.ndarray, found: np.ndarray) -> bool:
        return kernel.merge(self.state, kept, found, self.scratch) > self.coldest * 1e-6

    def _offer(self, values: np.ndarray) -> None:
        total, value = self._shares(values).sum(), self.run.findings.value
        if total < self.breach * 0.9 and (self.run.problem.objective == "robust" or value is None or total < value):
            self.run.findings.offer(self.cfn.plan(values))

    def _anneal_regions(self, values: np.ndarray, elite: list[np.ndarray], patience: int) -> None:
        """Redo regions until that stalls, some of them starting from another good solution's values."""
        failures = 0
        while failures < patience and not self.run.over():
            region, setting, start = self._region(values), self._setting(self.good_settings, values), values.copy()
            if elite and self.rng.random() < 0.3:
                inner = region[: int(len(region) * self.rng.uniform(0.5, 1))]
                start[inner] = elite[self.rng.integers(len(elite))][inner]
                gained = self._merge(
                    values,
                    self._anneal(start, region, AnnealSetting(setting.temperature / 3, setting.cap), SWEEPS // 5),
                )
            elif gained := self._merge(values, self._anneal(start, region, setting, SWEEPS)):
                self.good_settings.append(setting)
            failures = 0 if gained else failures + 1
            if gained:
                self._offer(values)

    def improve(self) -> None:
        """Each pass anneals from scratch and then by regions, and merges the result into the best plan of all."""
        run, stalled, sweeps, everything = self.run, 0, 100.0, np.arange(self.size)
        fresh_settings: list[tuple[float, AnnealSetting]] = []
        elite: list[np.ndarray] = []
        while self.size and not run.over() and not (run.open_ended and stalled >= 6):
            before, best = run.findings.value, self.cfn.values(run.findings.plan or {})
            tried = []
            for _ in range(3):
                setting = self._setting([setting for _, setting in sorted(fresh_settings, reverse=True)[-2:]], best)
                shuffled = self._anneal(best, everything, AnnealSetting(4 * setting.temperature, setting.cap), 30)
                tried.append(self._anneal(shuffled, everything, setting, int(sweeps)))
                fresh_settings.append((float(self._shares(tried[-1]).sum()), setting))
            fresh = min(tried, key=lambda values: self._shares(values).sum())
            patience = min(PATIENCE, 2 * self.size, int(sweeps) // 20)
            self._anneal_regions(fresh, [*tried, best], patience)
            self._offer(fresh)
            elite = [*elite[-9:], fresh.copy()]
            best = self.cfn.values(run.findings.plan or {})
            self._merge(best, fresh)
            self._anneal_regions(best, elite, patience)
            self._offer(best)
            stalled, sweeps = stalled + 1 if run.findings.value == before else 0, min(sweeps * 1.6, 6000)


def search(run: Run) -> None:
    rng = np.random.default_rng(run.seed)
    Breakout(run, rng).descend()
    if run.findings.plan is not None and run.problem.objective == "order":
        order.descend(run, rng)
    elif run.findings.plan is not None and run.problem.objective != "span":
        RegionAnnealer(run, rng).improve()
