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

from . import annealing_kernel, costs_kernel, order
from .breakout import Breakout
from .variable_costs import new_variable_costs

obstacle = too_large

# Anneals of a region.
REGION_SIZES = (6, 40)
REGION_SWEEPS = 300
PATIENCE = 100  # regions in a row with no gain
CROSSING_CHANCE = 0.3  # that a region starts from another good solution's values
# Anneals of the whole network.
FRESH_ANNEALS = 3  # in each pass
SHUFFLE_SWEEPS = 30
FIRST_SWEEPS = 100.0
GROWTH = 1.6
MOST_SWEEPS = 6000
PATIENT_PASSES = 6
ELITE_SIZE = 10
# Where a setting comes from.
BY_ONE_COST_CHANCE = 0.3
REUSE_CHANCE = 0.7
RECENT_SETTINGS = 30
REUSE_NOISE = 0.15  # the standard deviation of the logarithm


class AnnealSetting(NamedTuple):
    """The first temperature of an anneal, and its first cap on any cost between two variables."""

    temperature: float
    cap: float


def search(run: Run) -> None:
    rng = np.random.default_rng(run.seed)
    Breakout(run, rng).descend()
    if run.findings.plan is None:
        return
    if run.problem.objective == "order":
        order.descend(run, rng)
    elif run.problem.objective != "span":
        RegionAnnealer(run, rng).improve()


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    exponent = rng.uniform(np.log(low), np.log(high))
    return float(np.exp(exponent))


class RegionAnnealer:
    """Anneals of the whole network and of its regions. A solution is an array with a value for each variable."""

    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run = run
        self.rng = rng
        self.cost_net = cost_network(run.problem)
        move_costs = [cell.move_cost or 0 for cell in run.problem.cells]
        all_costs = [*self.cost_net.finite_costs(), *move_costs]
        costs = [cost for cost in all_costs if 0 < cost < np.inf]
        self.largest_cost = max(costs, default=1.0)
        smallest_cost = min(costs, default=1.0)
        self.coldest = max(smallest_cost, self.largest_cost / 1e7) / 6
        self.breach = 2 * (sum(costs) + self.largest_cost)  # the cost of a broken hard rule
        state = new_variable_costs(self.cost_net, rng, self.breach, soft=True)
        self.state = state
        self.size = len(state.value)
        self.owner = np.repeat(np.arange(self.size), np.diff(state.start))  # by link
        mean_costs = np.minimum(state.tables, self.largest_cost).mean(axis=(1, 2), dtype=float)
        self.strength = mean_costs[state.table] ** 0.25  # by link
        self.scratch = np.zeros(self.size, np.int64)
        self.good_settings: list[AnnealSetting] = []  # those that improved a region
        self.fresh_settings: list[tuple[float, AnnealSetting]] = []  # those of whole anneals, by the cost they reached

    def improve(self) -> None:
        """Make longer and longer passes.

        Each anneals from scratch and then by regions, and merges the result into the best plan of all.
        """
        run = self.run
        sweeps = FIRST_SWEEPS
        stalled_passes = 0
        elite: list[np.ndarray] = []
        while self.size and not run.over():
            if run.open_ended and stalled_passes >= PATIENT_PASSES:
                return
            value_before = run.findings.value
            patience = min(PATIENCE, 2 * self.size, int(sweeps) // 20)
            fresh = self._fresh_solution(int(sweeps), patience)
            elite.append(fresh.copy())
            elite = elite[-ELITE_SIZE:]
            best = self._best_solution()
            self._merge(best, fresh)
            self._anneal_regions(best, elite, patience)
            self._offer(best)
            if run.findings.value == value_before:
                stalled_passes += 1
            else:
                stalled_passes = 0
            sweeps = min(sweeps * GROWTH, MOST_SWEEPS)

    def _best_solution(self) -> np.ndarray:
        return self.cost_net.values(self.run.findings.plan or {})

    def _fresh_solution(self, sweeps: int, patience: int) -> np.ndarray:
        """The best of a few anneals of the whole network, improved by regions. It is also offered."""
        best = self._best_solution()
        everything = np.arange(self.size)
        solutions = []
        for _ in range(FRESH_ANNEALS):
            cheapest_last = sorted(self.fresh_settings, reverse=True)
            best_settings = [setting for _, setting in cheapest_last[-2:]]
            setting = self._draw_setting(best_settings, best)
            hot_setting = AnnealSetting(4 * setting.temperature, setting.cap)
            shuffled = self._anneal(best, everything, hot_setting, SHUFFLE_SWEEPS)
            solution = self._anneal(shuffled, everything, setting, sweeps)
            solutions.append(solution)
            self.fresh_settings.append((self._total_cost(solution), setting))
        fresh = min(solutions, key=self._total_cost)
        self._anneal_regions(fresh, [*solutions, best], patience)
        self._offer(fresh)
        return fresh

    def _anneal_regions(self, values: np.ndarray, elite: list[np.ndarray], patience: int) -> None:
        """Redo regions until that stalls, some of them starting from another good solution's values."""
        rng = self.rng
        failures = 0
        while failures < patience and not self.run.over():
            region = self._draw_region(values)
            setting = self._draw_setting(self.good_settings, values)
            if elite and rng.random() < CROSSING_CHANCE:
                core_size = int(len(region) * rng.uniform(0.5, 1))
                core = region[:core_size]
                donor = elite[rng.integers(len(elite))]
                start = values.copy()
                start[core] = donor[core]
                cool_setting = AnnealSetting(setting.temperature / 3, setting.cap)
                annealed = self._anneal(start, region, cool_setting, REGION_SWEEPS // 5)
                gained = self._merge(values, annealed)
            else:
                annealed = self._anneal(values, region, setting, REGION_SWEEPS)
                gained = self._merge(values, annealed)
                if gained:
                    self.good_settings.append(setting)
            if gained:
                failures = 0
                self._offer(values)
            else:
                failures += 1

    def _shares(self, values: np.ndarray) -> np.ndarray:
        """Each variable's part of the cost."""
        state = self.state
        unary_costs = state.unary[np.arange(self.size), values]
        link_costs = state.tables[state.table, values[self.owner], values[state.other]]
        return unary_costs + np.bincount(self.owner, link_costs, minlength=self.size) / 2

    def _total_cost(self, values: np.ndarray) -> float:
        return float(self._shares(values).sum())

    def _draw_region(self, values: np.ndarray) -> np.ndarray:
        """Some variables, grown from a costly one along the strongest links."""
        rng = self.rng
        state = self.state
        chances = (self._shares(values) + self.coldest / 100) ** 0.3
        variable = int(rng.choice(self.size, p=chances / chances.sum()))
        size = min(self.size, int(_log_uniform(rng, *REGION_SIZES)))
        region = [variable]
        pull = np.zeros(self.size)
        while len(region) < size:
            links = slice(state.start[variable], state.start[variable + 1])
            noise = rng.random(links.stop - links.start)
            pull[state.other[links]] += self.strength[links] * noise
            pull[variable] = -np.inf
            variable = int(pull.argmax())
            region.append(variable)
        return np.array(region)

    def _draw_setting(self, good_settings: list[AnnealSetting], values: np.ndarray) -> AnnealSetting:
        """A setting that suits some variable's cost, or is near one of the last good ones, or suits the highest."""
        rng = self.rng
        shares = self._shares(values)
        if shares.any() and rng.random() < BY_ONE_COST_CHANCE:  # or the smallest costs would never be annealed
            share = rng.choice(shares[shares > 0])
            temperature = max(self.coldest, share * _log_uniform(rng, 0.1, 1.5))
            return AnnealSetting(temperature, temperature * _log_uniform(rng, 3, 30))
        if good_settings and rng.random() < REUSE_CHANCE:
            age = rng.integers(min(len(good_settings), RECENT_SETTINGS))
            setting = good_settings[-1 - age]
            temperature = setting.temperature * np.exp(rng.normal(0, REUSE_NOISE))
            cap = setting.cap * np.exp(rng.normal(0, REUSE_NOISE))
            return AnnealSetting(temperature, cap)
        highest_share = float(np.clip(shares.max(), self.coldest, self.largest_cost))
        temperature = max(self.coldest, highest_share * _log_uniform(rng, 0.02, 0.8))
        return AnnealSetting(temperature, temperature * _log_uniform(rng, 2.5, 10))

    def _anneal(self, start: np.ndarray, region: np.ndarray, setting: AnnealSetting, sweeps: int) -> np.ndarray:
        """The solution after an anneal of the region, in three phases that cool and lift the cap."""
        state = self.state
        state.value[:] = start
        hot = setting.temperature
        cool = hot / 3
        cold = cool / 2
        phases = [
            (setting.cap, hot, cool, 0.8),
            (3 * setting.cap, cool, cold, 0.08),
            (np.inf, cold, min(self.coldest, cold), 0.12),
        ]
        advance = partial(annealing_kernel.anneal, state, region)
        for cap, first_temperature, last_temperature, share_of_sweeps in phases:
            length = int(share_of_sweeps * sweeps) + 1
            state.now.cap = cap
            state.now.temperature = first_temperature
            state.now.cooling = (last_temperature / first_temperature) ** (1 / length)
            costs_kernel.refresh_region(state, region)
            in_slices(self.run, advance, lambda: None, length)
        return state.value.copy()

    def _merge(self, kept: np.ndarray, offered: np.ndarray) -> bool:
        """Give `kept` the parts of `offered` that are no worse. Returns whether that gained."""
        gain = annealing_kernel.merge(self.state, kept, offered, self.scratch)
        return gain > self.coldest * 1e-6

    def _offer(self, values: np.ndarray) -> None:
        """Offer a solution that breaks no hard rule, if it may be better. Under `robust` its cost does not tell."""
        total = self._shares(values).sum()
        best_value = self.run.findings.value
        is_valid = total < self.breach * 0.9
        may_be_better = self.run.problem.objective == "robust" or best_value is None or total < best_value
        if is_valid and may_be_better:
            self.run.findings.offer(self.cost_net.plan(values))
