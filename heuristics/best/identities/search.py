"""Our search for identities: first the residues, and then the values.

1. Today's values are repaired until the plan is valid.
2. Anneals of the residues alternate between the whole network and small regions. Each connected part of what changed
   is kept if it is no worse. The values are then filled in, and repaired if they do not fit.
3. Anneals of the values follow where the residues do not tell the whole cost, or where the repair has raised it.

A change has a price that falls with the temperature, so of two plans with one cost that with fewer changes wins.
"""

import numpy as np

from freqbench.instances.clock import CLOCK
from freqbench.instances.derived.live.budgets import value_under_changes
from freqbench.instances.pair_model.reach import has_identities
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import seeks_fewest_changes
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import PATIENT_ROUNDS

from .links import NOWHERE, Standing, identity_network
from .residues import ResidueSearch, count_classes
from .values import ValueSearch
from .values_kernel import SAME

FIRST_REPAIR = 50  # steps for each cell. Each further try is twice as long
LATER_REPAIR = 20
FIRST_SWEEPS = 100
GROWTH = 1.5
MOST_SWEEPS_FOR_EACH_CELL = 20
# Anneals of the residues. Temperatures are shares of the size of a cell's costs.
HEATS = (0.1, 0.25)
COOLING = 5.0
PRICES = (0.3, 4.0)  # of a change, in temperatures
REGION_SIZES = (15, 400)
REGION_SWEEPS = (100, 1500)
# Anneals of the values.
VALUE_SWEEPS_SHARE = 0.1  # of the sweeps of the residues, as an episode takes longer than a move there
VALUE_HEATS = (0.1, 1.0)  # in usual costs
CHANGE_TEMPERATURES = (0.22, 0.09)  # where only the changes count


def obstacle(problem: Problem) -> str | None:
    return None if has_identities(problem) else "it takes only networks of identities"


def search(run: Run) -> None:
    if not identity_network(run.problem).closed.all(axis=1).any():
        IdentitySearch(run).improve()


def is_better(standing: Standing, other: Standing) -> bool:
    """Whether a plan costs less than the other or, but for rounding, as much with fewer changes."""
    if abs(standing.cost - other.cost) <= SAME * abs(other.cost):
        return standing.changes < other.changes
    return standing.cost < other.cost


class IdentitySearch:
    """One worker's search. `places` is its best plan, and `standing` how good that is."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.rng = np.random.default_rng(run.seed)
        self.network = identity_network(run.problem)
        self.values = ValueSearch(self.network, self.rng)
        classes = count_classes(self.network)
        self.residues = ResidueSearch(self.network, classes, self.rng) if classes else None
        self.prices_changes = seeks_fewest_changes(run.problem)
        self.places = np.full(self.network.size, NOWHERE)
        self.standing = Standing(np.inf, 0)
        self._residues_miss_costs = bool((self.network.costs.period == self.network.width).any())
        self._last_seen_plan: object = None

    def improve(self) -> None:
        """Make a valid plan, and then longer and longer rounds."""
        if not self._make_valid():
            return
        sweeps = float(FIRST_SWEEPS)
        stalled_rounds = 0
        while not self.run.over() and not (self.run.open_ended and stalled_rounds >= PATIENT_ROUNDS):
            before = self.standing
            self._follow_the_others()
            is_whole_cost = self.residues is not None and self._search_residues(self.residues, int(sweeps))
            if not is_whole_cost:
                self._anneal_values(max(1, int(VALUE_SWEEPS_SHARE * sweeps)))
            stalled_rounds = 0 if is_better(self.standing, before) else stalled_rounds + 1
            sweeps = min(GROWTH * sweeps, FIRST_SWEEPS + MOST_SWEEPS_FOR_EACH_CELL * self.network.size)

    def _log_uniform(self, ends: tuple[float, float]) -> float:
        low, high = ends
        return low * (high / low) ** self.rng.random()

    def _keep(self, places: np.ndarray) -> None:
        """Take a valid plan if it is the best so far, and offer it."""
        network = self.network
        standing = network.standing(places)
        if self.standing.cost < np.inf and not is_better(standing, self.standing):
            return
        self.places = places.copy()
        self.standing = standing
        value: float = standing.cost
        if network.problem.objective == "changes":
            value = value_under_changes(network.problem.cells, standing.changes)
        self.run.findings.offer(network.plan(places), value if network.has_one_home else None)

    def _follow_the_others(self) -> None:
        plan = self.run.findings.plan
        if plan is not None and plan is not self._last_seen_plan:
            self._last_seen_plan = plan
            self._keep(self.network.places(plan))

    def _make_valid(self) -> bool:
        """Repair today's plan, and then plans made anew, until there is a valid one from any source."""
        steps = FIRST_REPAIR * self.network.size
        wanted = self.network.home
        for tries in range(1 << 62):
            self._follow_the_others()
            has_given_up = self.run.open_ended and tries >= PATIENT_ROUNDS // 3
            if self.standing.cost < np.inf or self.run.over() or has_given_up:
                break
            self.values.fill(wanted)
            places = self.values.repair(self.run, steps)
            if places is not None:
                self._keep(places)
            wanted = np.full(self.network.size, NOWHERE)
            steps *= 2
        return self.standing.cost < np.inf

    def _search_residues(self, residues: ResidueSearch, sweeps: int) -> bool:
        """Anneal the whole network, and then regions for as long. Returns whether the values have added no cost."""
        size = self.network.size
        residues.load(self.places)
        self._anneal_residues(residues, size, sweeps)
        fits = self._fill_in(residues)
        moves_left = sweeps * size
        while moves_left > 0 and fits and not self.run.over():
            region_size = min(int(self._log_uniform(REGION_SIZES)), size)
            region_sweeps = min(int(self._log_uniform(REGION_SWEEPS)), sweeps)
            self._anneal_residues(residues, region_size, region_sweeps)
            moves_left -= region_size * region_sweeps
        residues.refresh()
        return fits and self._fill_in(residues) and not self._residues_miss_costs

    def _anneal_residues(self, residues: ResidueSearch, region_size: int, sweeps: int) -> None:
        size = self.network.size
        strength = residues.choose_region(region_size) or self.values.unit
        hot = strength * self._log_uniform(HEATS)
        price = hot * self._log_uniform(PRICES) if self.prices_changes else 0.0
        residues.anneal(self.run, (hot, hot / COOLING), sweeps, price, size)
        if region_size >= size and self.prices_changes:
            with CLOCK.paused():  # the first call loads SciPy
                was_renamed = residues.rename_towards_today()
            if was_renamed:
                cold = hot / COOLING
                residues.anneal(self.run, (cold, cold / COOLING), 1 + sweeps // 10, PRICES[-1] * cold, size)
        residues.merge()

    def _fill_in(self, residues: ResidueSearch) -> bool:
        """Give values to the residues, if those have become better. Returns whether they fit."""
        if residues.state.now.broken or not is_better(residues.standing, self.standing):
            return True
        residues.fill_in(self.values, self.places)
        fits = not self.values.state.now.broken
        places = self.values.repair(self.run, LATER_REPAIR * self.network.size)
        if places is not None:
            self._keep(places)
        return fits or not is_better(residues.standing, self.standing)

    def _anneal_values(self, sweeps: int) -> None:
        unit = self.values.unit
        temperatures = CHANGE_TEMPERATURES
        price = 1.0
        if unit:
            hot = unit * self._log_uniform(VALUE_HEATS)
            temperatures = (hot, hot / COOLING**2)
            price = hot * self._log_uniform(PRICES) if self.prices_changes else 0.0
        size = self.network.size
        self.values.anneal(
            self.run, self.places, temperatures, sweeps, price=price, most_changes=size, report=self._report
        )

    def _report(self, best: np.ndarray) -> None:
        now = self.values.state.now
        if is_better(Standing(now.best_cost, now.best_changes), self.standing):
            self._keep(best)
