"""The search among the residues. It leaves out the rules that have no modulus, except between values of today."""

import math
from functools import partial

import numpy as np

from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import regions_kernel, residues_kernel
from .links import NOWHERE, CostAndChanges, IdentityNetwork, Links, adjacency
from .residues_kernel import ResidueLinks, ResidueState
from .values import ValueSearch, residue_columns

MOST_CLASSES = 256
QUENCH_SHARE = 0.15  # of an anneal's sweeps, which come last
QUENCH_COOLING = 20


def count_classes(network: IdentityNetwork) -> int | None:
    """The least common multiple of the moduli. None if the residues are not worth a search of their own."""
    classes = math.lcm(*network.moduli.tolist())
    has_modular_costs = (network.costs.period < network.width).any()
    return classes if has_modular_costs and 1 < classes <= min(MOST_CLASSES, network.width) else None


def _by_cell(network: IdentityNetwork, links: Links, cost: np.ndarray) -> ResidueLinks:
    start, other, link = adjacency(links, network.size)
    period = np.searchsorted(network.moduli, links.period).astype(np.int32)
    return ResidueLinks(start, other, period[link], cost[link])


def _payable(network: IdentityNetwork, costs: Links, rules: Links) -> Links:
    """The costs that a valid plan can pay: no rule between the same two cells has a modulus that divides theirs."""

    def pair_codes(links: Links) -> np.ndarray:
        return np.minimum(links.one, links.two) * network.size + np.maximum(links.one, links.two)

    is_ruled_out = np.zeros(len(costs.cost), bool)
    for modulus in np.unique(rules.period).tolist():
        has_rule = np.isin(pair_codes(costs), pair_codes(rules)[rules.period == modulus])
        is_ruled_out |= has_rule & (costs.period % modulus == 0)
    return costs.take(~is_ruled_out)


class ResidueSearch:
    """The kernels of `residues_kernel.py` on one network. `strengths` has the size of each cell's costs."""

    def __init__(self, network: IdentityNetwork, classes: int, rng: np.random.Generator) -> None:
        self.network = network
        self.classes = classes
        self.rules = network.rules.take(network.rules.period < network.width)
        self.costs = _payable(network, network.costs.take(network.costs.period < network.width), self.rules)
        self.rivals, self.home = self._rivals_and_homes()
        ends = np.r_[self.costs.one, self.costs.two]
        largest = self.costs.cost.max(initial=0) or 1  # so that the squares stay within the range of floats
        squares = np.tile((self.costs.cost / largest) ** 2, 2)
        self.strengths = largest * np.bincount(ends, squares, network.size) ** 0.5
        self.state = self._new_state(rng)
        base = int(self.state.now.base_modulus)
        # A new name for a residue must not change what is equal modulo another number.
        self._may_rename = not (network.moduli % base).any()
        self._agreements = np.zeros((base, base) if self._may_rename else (1, 1), np.int64)

    def _rivals_and_homes(self) -> tuple[Links, np.ndarray]:
        """The rules that two values of today break, and the places that can be kept beside those of the fixed cells."""
        network = self.network
        rules = network.rules.take(network.rules.period == network.width)
        home = network.home.copy()
        have_homes = (home[rules.one] != NOWHERE) & (home[rules.two] != NOWHERE)
        rivals = rules.take(have_homes & rules.hold(home))
        is_fixed = (~network.closed).sum(axis=1)[network.domain] == 1
        home[rivals.one[is_fixed[rivals.two]]] = NOWHERE
        home[rivals.two[is_fixed[rivals.one]]] = NOWHERE
        return rivals, home

    def _new_state(self, rng: np.random.Generator) -> ResidueState:
        network = self.network
        size = network.size
        closed = np.ones((len(network.closed), self.classes), bool)
        for held in range(self.classes):
            closed[:, held] = network.closed[:, held :: self.classes].all(axis=1)
        base = int((self.rules if len(self.rules.cost) else self.costs).period.min())
        now = record(
            cost=0.0,
            changes=0,
            broken=0,
            base_modulus=base,
            base_number=int(np.searchsorted(network.moduli, base)),
            region_size=0,
            temperature=0.0,
            cooling=1.0,  # its factor in a sweep
            price=0.0,  # of a change
            most_changes=size,
            follows_limit=0,  # whether the price does
        )
        return ResidueState(
            costs=_by_cell(network, self.costs, self.costs.cost),
            rules=_by_cell(network, self.rules, np.ones(len(self.rules.cost))),
            rivals=_by_cell(network, self.rivals, np.ones(len(self.rivals.cost))),
            column=residue_columns(network.moduli, self.classes),
            paid=np.zeros((size, network.moduli.sum())),
            breaks=np.zeros((size, network.moduli.sum())),
            closed=closed[network.domain],
            home=np.where(self.home == NOWHERE, NOWHERE, self.home % self.classes),
            move_costs=network.move_costs,
            held=np.zeros(size, np.int64),
            keeps=np.zeros(size, bool),
            kept_rivals=np.zeros(size, np.int64),
            saved_class=np.zeros(size, np.int64),
            saved_keeps=np.zeros(size, bool),
            region=np.zeros(size, np.int64),
            queue=np.zeros(max(size, base), np.int64),
            is_seen=np.zeros(size, bool),
            rng=new_rng_state(rng),
            now=now,
        )

    @property
    def standing(self) -> CostAndChanges:
        return CostAndChanges(float(self.state.now.cost), int(self.state.now.changes))

    def load(self, places: np.ndarray) -> None:
        """Take the residues of a valid plan, and save them for `merge`."""
        self._set_all(places % self.classes, (places == self.home) & (self.home != NOWHERE))
        self.save()

    def save(self) -> None:
        """Make the present plan the one with which `merge` compares."""
        state = self.state
        state.saved_class[:] = state.held
        state.saved_keeps[:] = state.keeps

    def refresh(self) -> None:
        """Work out the tables again, which rids them of rounding errors."""
        self._set_all(self.state.held, self.state.keeps)

    def _set_all(self, held: np.ndarray, keeps: np.ndarray) -> None:
        state = self.state
        state.held[:] = held
        state.keeps[:] = keeps
        for links, table in ((state.costs, state.paid), (state.rules, state.breaks)):
            owner = np.repeat(np.arange(len(held)), np.diff(links.start))
            entries = owner * table.shape[1] + state.column[links.period, held[links.other]]
            table[:] = np.bincount(entries, links.cost, table.size).reshape(table.shape)
        rivals = self.rivals
        state.kept_rivals[:] = np.bincount(
            np.r_[rivals.one, rivals.two], keeps[np.r_[rivals.two, rivals.one]], len(held)
        )
        state.now.cost = self.costs.cost[self.costs.hold(held)].sum() + state.move_costs[~keeps].sum()
        state.now.broken = self.rules.hold(held).sum()
        state.now.changes = (~keeps).sum()

    def choose_region(self, size: int) -> float:
        """Choose the cells that the next anneal may move. Returns the usual size of their costs."""
        state = self.state
        if size >= self.network.size:
            state.region[:] = np.arange(self.network.size)
            state.now.region_size = self.network.size
        else:
            regions_kernel.grow_region(state, size)
        return float(self.strengths[state.region[: state.now.region_size]].mean())

    def anneal(
        self,
        run: Run,
        temperatures: tuple[float, float],
        sweeps: int,
        *,
        price: float,
        last_price: float = 0,
        most_changes: int,
    ) -> None:
        """Anneal the region, and quench it. A change costs `price` at first, and `last_price` or more at the quench."""
        now = self.state.now
        hot, cold = temperatures
        now.temperature = hot
        now.price = price
        now.most_changes = most_changes
        now.follows_limit = most_changes < self.network.size
        self._cool(run, cold / hot, sweeps)
        now.follows_limit = False
        now.price = max(now.price, last_price)
        self._cool(run, 1 / QUENCH_COOLING, max(3, int(QUENCH_SHARE * sweeps)))

    def _cool(self, run: Run, factor: float, sweeps: int) -> None:
        self.state.now.cooling = factor ** (1 / sweeps)
        in_slices(run, partial(residues_kernel.anneal, self.state), lambda: None, sweeps)

    def rename_towards_today(self) -> bool:
        """Rename the residues so that most cells have today's, if every cell may take its new one. Says if it did."""
        from scipy.optimize import linear_sum_assignment

        state = self.state
        base = int(state.now.base_modulus)
        if not self._may_rename:
            return False
        has_home = state.home != NOWHERE
        agreements = np.zeros((base, base))
        np.add.at(agreements, (state.held[has_home] % base, state.home[has_home] % base), 1)
        _, renamed = linear_sum_assignment(agreements, maximize=True)
        held = state.held - state.held % base + renamed[state.held % base]
        if (held == state.held).all() or state.closed[np.arange(len(held)), held].any():
            return False
        self._set_all(held, state.keeps & (held == state.home))
        return True

    def graft(self, donor: np.ndarray, share: float) -> None:
        """Give this share of the region the classes of another plan."""
        regions_kernel.graft(self.state, donor, int(share * self.state.now.region_size), self._agreements)

    def merge(self, counts_changes: bool) -> None:
        """Keep each connected part of what has changed since the last call, if it is no worse."""
        regions_kernel.merge(self.state, counts_changes)

    def fill_in(self, values: ValueSearch, near: np.ndarray) -> None:
        """Give `values` a plan with these residues, which may break rules. Cells stay as in `near` where they can."""
        state = self.state
        stays = (near % self.classes == state.held) & (near != self.home)
        wanted = np.where(state.keeps, self.home, np.where(stays, near, NOWHERE))
        rules = self.network.rules
        is_broken = rules.hold(wanted) & (wanted[rules.one] != NOWHERE) & (wanted[rules.two] != NOWHERE)
        at_fault = np.r_[rules.one[is_broken], rules.two[is_broken]]
        wanted[at_fault[~state.keeps[at_fault]]] = NOWHERE
        values.fill(wanted, state.held, self.classes)
