"""Our searches for networks with equalities, soft separations or move costs, such as CELAR's radio links.

Under `span` and `order`, breakout meets the rules on fewer and fewer channels. Under the other objectives,
anneals of the whole network alternate with anneals of one region, and each connected part of what changed is
kept if it is no worse.
"""

from functools import partial

import numpy as np
from scipy import sparse

from ..instances.method import Run
from ..instances.units import Units, too_large, units
from . import tables_kernel
from .jit import record
from .rng import new_state
from .slices import in_slices
from .tables_kernel import Web

obstacle = too_large


def new_web(view: Units, rng: np.random.Generator, breach: float, soft: bool) -> Web:
    """A broken hard rule costs `breach`. Without `soft`, nothing else costs anything."""
    number = {key: 2 * place for place, key in enumerate(dict.fromkeys(view.keys.values()))}
    tables = np.zeros((2 * len(number), view.width, view.width), np.float32)
    for key, place in number.items():
        costs = view.table(key)
        tables[place, : len(costs), : costs.shape[1]] = np.where(np.isinf(costs), breach, costs if soft else 0)
        tables[place + 1] = tables[place].T
    rows = [(u, v, number[key]) for (u, v), key in view.keys.items() if tables[number[key]].any()]
    one, two, table = np.array(rows, np.int64).reshape(-1, 3).T
    owner, size = np.r_[one, two], len(view.members)
    order = np.argsort(owner, kind="stable")
    own = np.full((size, view.width), np.inf)
    for unit, row in enumerate(own):
        costs = view.own_costs(unit)
        row[: len(costs)] = costs if soft else np.where(np.isinf(costs), np.inf, 0)
    return Web(
        start=np.searchsorted(owner[order], np.arange(size + 1)).astype(np.uint32),
        other=np.r_[two, one][order].astype(np.uint32),
        back=np.argsort(order)[(order + len(one)) % max(1, len(order))].astype(np.uint32),
        table=np.r_[table, table + 1][order].astype(np.uint32),
        tables=tables,
        weight=np.ones(len(order)),
        own=own,
        cost=own.copy(),
        value=np.argmax(rng.random(own.shape) + np.isfinite(own), axis=1),
        best=np.zeros(size, np.int64),
        tabu_until=np.zeros(own.shape, np.int64),
        chance=np.zeros(view.width),
        rng=new_state(rng),
        now=record(total=0.0, best=np.inf, temperature=1.0, cooling=1.0, iteration=0),
    )


class Satisfier:
    """Finds plans that break no hard rule."""

    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run, self.rng, self.view = run, rng, units(run.problem)
        self.web = new_web(self.view, rng, breach=1, soft=False)
        self.own = self.web.own.copy()
        self.ends = np.zeros((*self.own.shape, 2), np.int64)  # each value's channels, as places in the spectrum
        for row, kind in zip(self.ends, self.view.kind):
            row[: len(self.view.channels[kind])] = np.searchsorted(self.view.spectrum, self.view.channels[kind])
        self.blame = np.zeros(len(self.view.spectrum))  # for the recent failures in which a channel was closed
        self.patience = 2000 * (len(self.own) + 1) if run.open_ended else 1 << 60

    def attempt(self, wanted: np.ndarray, limit: int) -> bool:
        """On the wanted channels, from the best plan so far. False if some unit has no value there."""
        web, findings = self.web, self.run.findings
        goal, web.own[:] = findings.value, np.where(wanted[self.ends].all(axis=2), self.own, np.inf)
        if np.isinf(web.own).all(axis=1).any():
            return False
        if findings.plan:
            web.value[:] = self.view.values(findings.plan)
        web.weight[:] = 1
        tables_kernel.refresh(web)
        in_slices(self.run, lambda n: tables_kernel.break_out(web, n) if findings.value == goal else 0, lambda: None, limit)
        if web.now.total < 0.5:
            findings.offer(self.view.plan(web.value))
        return True

    def descend(self, shrink: bool) -> None:
        findings, spectrum, wasted = self.run.findings, self.view.spectrum, 0
        while not self.run.over() and wasted < self.patience and (shrink or findings.plan is None):
            value, length = findings.value, 5 * len(self.own) + wasted // 30 + 1
            if value is None or self.run.problem.objective == "span":
                length = 20 * len(self.own) + wasted // 4 + 1
                if value == 0 or not self.attempt(spectrum < (np.inf if value is None else value), length):
                    return
            elif value <= 1:
                return
            else:
                wanted, closed = self._fewer_channels(wasted // length)
                if not self.attempt(wanted, length):
                    self.run.count(1)
                self.blame = 0.95 * self.blame + closed * (findings.value == value)
            wasted = wasted + length if findings.value == value else 0

    def _fewer_channels(self, failures: int) -> tuple[np.ndarray, np.ndarray]:
        """Close a little-used value's channels; after some failures, trade more for those of unused values."""
        rng, ends = self.rng, self.ends[np.arange(len(self.own)), self.view.values(self.run.findings.plan or {})]
        uses = np.bincount(ends.ravel(), minlength=len(self.view.spectrum))
        wanted = uses > 0
        for unit in rng.integers(len(ends), size=rng.geometric(0.4) - 1 if failures > 2 else 0):
            new = np.flatnonzero(np.isfinite(self.own[unit]) & ~wanted[self.ends[unit]].all(axis=1))
            wanted[self.ends[unit, rng.choice(new, min(1, len(new)))]] = True
        reluctance = uses / uses.max() * rng.random(len(uses)) + self.blame
        for channel in np.argsort(np.where(uses > 0, reluctance, np.inf)):
            if np.count_nonzero(wanted) >= np.count_nonzero(uses):
                wanted[ends[(ends == channel).any(axis=1)][:1]] = wanted[channel] = False
        return wanted, (uses > 0) & ~wanted


class Optimiser:
    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run, self.rng, self.view = run, rng, units(run.problem)
        terms = [term[2] for own in self.view.terms.values() for _, _, term in own]
        costs = [cost for cost in [*terms, *(cell.move_cost or 0 for cell in run.problem.cells)] if 0 < cost < np.inf]
        self.hottest, self.coldest = max(costs, default=1.0), max(min(costs, default=1.0), max(costs, default=1.0) / 1e7) / 6
        self.breach = 2 * (sum(costs) + 1)
        self.web = w = new_web(self.view, rng, self.breach, soft=True)
        self.owner = np.repeat(np.arange(len(w.value)), np.diff(w.start))
        strength = np.minimum(w.tables, self.hottest).mean(axis=(1, 2), dtype=float)[w.table] ** 0.25
        self.graph = sparse.csr_array((strength, (self.owner, w.other)), shape=(len(w.value),) * 2)
        self.kept = self.view.values(run.findings.plan or {})

    def _shares(self, values: np.ndarray, changed: np.ndarray) -> np.ndarray:
        """Each changed unit's part of the cost."""
        w = self.web
        links = w.tables[w.table, values[self.owner], values[w.other]] * np.where(changed[w.other], 0.5, 1)
        return w.own[np.arange(len(values)), values] + np.bincount(self.owner, links, minlength=len(values))

    def _merge(self, kept: np.ndarray, found: np.ndarray) -> tuple[np.ndarray, bool]:
        """The better side of each connected part in which two solutions differ, and whether any part gained."""
        changed = kept != found
        if not changed.any():
            return kept, False
        where = np.flatnonzero(changed)
        part = sparse.csgraph.connected_components(self.graph[where][:, where], directed=False)[1]
        gain = np.bincount(part, (self._shares(kept, changed) - self._shares(found, changed))[where])
        merged, taken = kept.copy(), where[gain[part] >= 0]
        merged[taken] = found[taken]
        return merged, bool((gain > self.coldest * 1e-6).any())

    def _region(self, size: int, values: np.ndarray) -> np.ndarray:
        """Grown from a costly unit along the strongest links."""
        rng, graph = self.rng, self.graph
        pull = (self._shares(values, np.zeros(len(values), bool)) + self.coldest) ** 0.3 * rng.random(len(values)) * 1e-9
        region = []
        for _ in range(size):
            region.append(unit := int(np.argmax(pull)))
            links = slice(graph.indptr[unit], graph.indptr[unit + 1])
            pull[graph.indices[links]] += graph.data[links] * rng.random(links.stop - links.start)
            pull[unit] = -np.inf
        return np.array(region)

    def _anneal(self, start: np.ndarray, region: np.ndarray, hot: float, sweeps: int) -> np.ndarray:
        w = self.web
        w.value[:] = start
        tables_kernel.refresh(w)
        w.now.temperature, w.now.cooling = hot, (self.coldest / hot) ** (1 / sweeps)
        in_slices(self.run, partial(tables_kernel.anneal, w, region), lambda: None, sweeps)
        return w.value.copy()

    def _offer(self, values: np.ndarray) -> None:
        self.web.value[:] = values
        tables_kernel.refresh(self.web)
        robust, value = self.run.problem.objective == "robust", self.run.findings.value
        if self.web.now.total < self.breach * 0.9 and (robust or value is None or self.web.now.total < value):
            self.run.findings.offer(self.view.plan(values))

    def improve(self) -> None:
        """Each pass anneals afresh, mends regions until that stalls, and merges with the best plan of all workers."""
        size, rng, stalled, effort = len(self.kept), self.rng, 0, 30.0
        while size and not self.run.over() and not (self.run.open_ended and stalled >= 8):
            before = self.run.findings.value
            best = self.view.values(self.run.findings.plan or {})
            fresh = self._anneal(best, np.arange(size), self.hottest * rng.uniform(0.3, 1), int(10 * effort))
            for values in (fresh, None):
                values = self._merge(best, fresh)[0] if values is None else values
                failures = 0
                while failures < min(size, 60) and not self.run.over():
                    region = self._region(min(size, int(rng.uniform(10, 45))), values)
                    hot = self.hottest * (self.coldest / self.hottest) ** (rng.random() ** 3 * 0.7) * rng.uniform(0.3, 1)
                    values, gained = self._merge(values, self._anneal(values, region, max(hot, self.coldest), int(5 * effort)))
                    failures = 0 if gained else failures + 1
                    if gained:
                        self._offer(values)
                self._offer(values)
                fresh = values
            stalled, effort = stalled + 1 if self.run.findings.value == before else 0, min(effort * 1.3, 600)


def search(run: Run) -> None:
    rng, shrinking = np.random.default_rng(run.seed), run.problem.objective in ("span", "order")
    Satisfier(run, rng).descend(shrinking)
    if not shrinking and run.findings.plan is not None:
        Optimiser(run, rng).improve()
