"""Our search for identities: first the residues, and then the values.

1. Today's values are repaired until the plan is valid.
2. The residues are annealed, as a whole and in regions (`residue_rounds.py`). The values are then filled in, and
   repaired if they do not fit.
3. Anneals of the values follow where the residues do not tell the whole cost, or where the repair has raised it.

A change has a price that falls with the temperature, so of two plans with one cost that with fewer changes wins.
"""

import numpy as np

from freqbench.instances.derived.live.budgets import value_under_changes
from freqbench.instances.pair_model.reach import has_identities
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import seeks_fewest_changes
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import PATIENT_ROUNDS

from .links import NOWHERE, CostAndChanges, identity_network, is_better, log_uniform
from .residue_rounds import ResidueRounds
from .residues import ResidueSearch, count_classes
from .values import ValueSearch

FIRST_REPAIR = 50  # steps for each cell. Each further try is twice as long
LATER_REPAIR = 20
FIRST_SWEEPS = 100
GROWTH = 1.5
MOST_SWEEPS_FOR_EACH_CELL = 20
# Anneals of the values.
VALUE_SWEEPS_SHARE = 0.1  # of the sweeps of the residues, as an episode takes longer than a move there
VALUE_HEATS = (0.1, 1.0)  # in usual costs
VALUE_COOLING = 25
PRICES = (0.1, 2.0)  # of a change, in temperatures
CHANGE_TEMPERATURES = (0.22, 0.09)  # where only the changes count


def obstacle(problem: Problem) -> str | None:
    return None if has_identities(problem) else "it takes only networks of identities"


def search(run: Run) -> None:
    if not identity_network(run.problem).closed.all(axis=1).any():
        IdentitySearch(run).improve()


class IdentitySearch:
    """One worker's search. `places` is its best plan, and `standing` how good that is."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.rng = np.random.default_rng(run.seed)
        self.network = identity_network(run.problem)
        self.values = ValueSearch(self.network, self.rng)
        classes = count_classes(self.network)
        self.prices_changes = seeks_fewest_changes(run.problem)
        self.rounds = None
        if classes:
            residues = ResidueSearch(self.network, classes, self.rng)
            self.rounds = ResidueRounds(run, residues, self.rng, self.prices_changes)
        self.places = np.full(self.network.size, NOWHERE)
        self.standing = CostAndChanges(np.inf, 0)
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
            is_whole_cost = self.rounds is not None and self._search_residues(self.rounds, int(sweeps))
            if not is_whole_cost:
                self._anneal_values(max(1, int(VALUE_SWEEPS_SHARE * sweeps)))
            stalled_rounds = 0 if is_better(self.standing, before) else stalled_rounds + 1
            sweeps = min(GROWTH * sweeps, FIRST_SWEEPS + MOST_SWEEPS_FOR_EACH_CELL * self.network.size)

    def _keep(self, places: np.ndarray) -> None:
        """Take a valid plan if it is the best so far, and offer it."""
        network = self.network
        standing = network.standing(places)
        if not is_better(standing, self.standing):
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

    def _search_residues(self, rounds: ResidueRounds, sweeps: int) -> bool:
        """Make a new plan of residues, and then improve the best. Returns whether they tell the whole cost."""
        residues = rounds.residues
        rounds.make_a_new_plan(self.places, self.standing, sweeps)
        if not self._fill_in(residues):
            return False
        residues.load(self.places)
        rounds.anneal_regions(sweeps // 2, counts_changes=self.prices_changes)
        return self._fill_in(residues) and not self.network.has_costs_without_a_modulus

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
            hot = unit * log_uniform(self.rng, VALUE_HEATS)
            temperatures = (hot, hot / VALUE_COOLING)
            price = hot * log_uniform(self.rng, PRICES) if self.prices_changes else 0.0
        size = self.network.size
        self.values.anneal(
            self.run, self.places, temperatures, sweeps, price=price, most_changes=size, report=self._report
        )

    def _report(self, best: np.ndarray) -> None:
        now = self.values.state.now
        if is_better(CostAndChanges(now.best_cost, now.best_changes), self.standing):
            self._keep(best)
