"""The search among all values: it fills in a plan, repairs it, and anneals it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

from . import values_kernel
from .links import NOWHERE, IdentityNetwork, Links, adjacency
from .values_kernel import LinkLists, ValueState

MOST_STEPS = 300.0  # of repair, in an episode
FILLING_RATE = 0.3  # what a usual cost, or a change, counts beside a broken rule while a plan is made valid


def residue_columns(moduli: np.ndarray, count: int) -> np.ndarray:
    """Number the residues of all moduli in a row. Returns that number by [modulus, each of so many places]."""
    offsets = np.cumsum(moduli) - moduli
    return (offsets[:, None] + np.arange(count) % moduli[:, None]).astype(np.int32)


def _link_lists(network: IdentityNetwork, links: Links, weight: np.ndarray) -> LinkLists:
    start, other, link = adjacency(links, network.size)
    period = np.where(links.period < network.width, np.searchsorted(network.moduli, links.period), -1)
    low, high, period = (column.astype(np.int32)[link] for column in (links.low, links.high, period))
    return LinkLists(start, other, link, low, high, period, weight)


def new_value_state(network: IdentityNetwork, rng: np.random.Generator) -> ValueState:
    rule_count = len(network.rules.cost)
    now = record(
        broken=0,
        cost=0.0,
        changes=0,
        best_cost=0.0,
        best_changes=0,
        unit=0.0,  # a usual cost, or 0 if only the changes count
        price=0.0,  # of a change
        most_changes=network.size,
        follows_limit=0,  # whether the price does
        temperature=0.0,
        cooling=1.0,  # its factor in a sweep
        cell=0,  # with which the next episode begins
        most_steps=MOST_STEPS,
        cost_rate=0.0,  # these two weigh costs and a change against a broken rule
        change_rate=0.0,
        moved=0,
        raised=0,
        pinned=NOWHERE,
        last=NOWHERE,
    )
    return ValueState(
        rules=_link_lists(network, network.rules, np.ones(rule_count)),
        costs=_link_lists(network, network.costs, network.costs.cost),
        ends=np.column_stack([network.rules.one, network.rules.two]),
        column=residue_columns(network.moduli, network.width),
        closed=network.closed,
        domain=network.domain,
        home=network.home,
        move_costs=network.move_costs,
        place=np.zeros(network.size, np.int64),
        best=np.zeros(network.size, np.int64),
        broken=np.zeros(rule_count, np.int32),
        rank=np.zeros(rule_count, np.int32),
        moved=np.zeros(network.size, np.int64),
        before=np.full(network.size, NOWHERE, np.int64),
        raised=np.zeros(rule_count, np.int32),
        row=np.zeros(network.width + 1),
        by_residue=np.zeros(network.moduli.sum()),
        rng=new_rng_state(rng),
        now=now,
    )


class ValueSearch:
    """The kernels of `values_kernel.py` on one network. `unit` is a usual cost, or 0 if there are no costs."""

    def __init__(self, network: IdentityNetwork, rng: np.random.Generator) -> None:
        self.network = network
        self.state = new_value_state(network, rng)
        costs = np.r_[network.costs.cost, network.move_costs[network.move_costs > 0]]
        self.unit = float(costs.mean()) if len(costs) else 0.0
        self._any_residue = np.zeros(network.size, np.int64)

    def fill(self, wanted: np.ndarray, residues: np.ndarray | None = None, modulus: int = 1) -> None:
        """Give cells their `wanted` places, and the others cheap ones with these residues. Rules may be broken."""
        now = self.state.now
        now.cost_rate = FILLING_RATE / (self.unit or 1)
        now.change_rate = FILLING_RATE
        values_kernel.place_cells(self.state, wanted, self._any_residue if residues is None else residues, modulus)

    def repair(self, run: Run, steps: int) -> np.ndarray | None:
        """The plan once it is valid, or None if so many more steps do not suffice."""
        in_slices(run, partial(values_kernel.repair, self.state), lambda: None, steps)
        return None if self.state.now.broken else self.state.place.copy()

    def anneal(
        self,
        run: Run,
        start: np.ndarray,
        temperatures: tuple[float, float],
        sweeps: int,
        *,
        price: float,
        most_changes: int,
        follows_limit: bool = False,
        report: Callable[[np.ndarray], None] = lambda places: None,
    ) -> np.ndarray:
        """The best plan of an anneal from a valid one. `report` gets better ones on the way.

        Under costs the `price` of a change falls with the temperature, unless it follows the limit.
        """
        state = self.state
        now = state.now
        self.fill(start)
        state.best[:] = start
        now.best_cost = now.cost
        now.best_changes = now.changes
        hot, cold = temperatures
        now.temperature = hot
        now.cooling = (cold / hot) ** (1 / sweeps)
        now.unit = self.unit
        now.price = price
        now.most_changes = most_changes
        now.follows_limit = follows_limit
        now.cell = 0
        in_slices(run, partial(values_kernel.anneal, state), lambda: report(state.best), sweeps * self.network.size)
        return state.best.copy()
