"""The hard rules of a problem one by one, so that each can be dropped and put in words."""

from dataclasses import dataclass, replace

from freqbench.instances.checking.separations import required_separations, separation_rules
from freqbench.instances.pair_model.cell_rules import must_keep
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.cells import Cell
from freqbench.instances.problem.fields import objective_of, usable_channels
from freqbench.instances.problem.parameters import Parameters

MOST_CHANNELS_SHOWN = 12


@dataclass(frozen=True)
class HardRule:
    """A rule on one cell or on two, which are named by their ids."""

    cells: tuple[str, ...]


@dataclass(frozen=True)
class FixedChannelsRule(HardRule):
    """The cell holds these channels. `bcch` is today's, which need not be one of them."""

    channels: tuple[int, ...]
    bcch: int | None

    def applied_to(self, cell: Cell) -> Cell:
        bcch_first = sorted(self.channels, key=lambda channel: channel != self.bcch)
        return replace(cell, current=tuple(bcch_first), fixed=True, no_bcch=self.bcch not in self.channels)

    def __str__(self) -> str:
        noun = "channels" if len(self.channels) > 1 else "channel"
        shown = ", ".join(map(str, self.channels))
        return f"cell {self.cells[0]} is fixed on {noun} {shown}"


@dataclass(frozen=True)
class BlockedChannelsRule(HardRule):
    channels: frozenset[int]

    def applied_to(self, cell: Cell) -> Cell:
        return replace(cell, blocked=tuple(self.channels))

    def __str__(self) -> str:
        noun = "channels" if len(self.channels) > 1 else "channel"
        lowest = sorted(self.channels)[:MOST_CHANNELS_SHOWN]
        shown = ", ".join(map(str, lowest))
        if len(self.channels) > MOST_CHANNELS_SHOWN:
            shown += ", ..."
        return f"cell {self.cells[0]} may not use {noun} {shown}"


@dataclass(frozen=True)
class EqualityRule(HardRule):
    distance: int

    def __str__(self) -> str:
        a, b = self.cells
        return f"cells {a} and {b} must be exactly {self.distance} apart"


@dataclass(frozen=True)
class HandoverRule(HardRule):
    def __str__(self) -> str:
        a, b = self.cells
        return f"cell {a} hands over to cell {b}"


@dataclass(frozen=True)
class ConfusionRule(HardRule):
    def __str__(self) -> str:
        a, b = self.cells
        return f"cells {a} and {b} are neighbours of one cell, and their BCCHs must differ"


@dataclass(frozen=True)
class SeparationRule(HardRule):
    """A separation of two cells, or of a cell from itself. `source` names what asks for it, as the checker does."""

    distance: int
    source: str

    def __str__(self) -> str:
        a, b = self.cells
        subject = f"the channels of cell {a}" if a == b else f"cells {a} and {b}"
        words = f"{subject} must be {self.distance} apart"
        if self.source != "separation":
            words += f" ({self.source})"
        return words


def hard_rules(problem: Problem) -> list[HardRule]:
    """The rules that a valid plan keeps, beside the demands.

    Handovers and separations are taken as the user stated them. The pair model merges them, and loses their sources.
    """
    net = network(problem)
    offered = set(usable_channels(problem) or ())
    rules: list[HardRule] = []
    for number, cell in enumerate(problem.cells):
        fixed = must_keep(problem, cell)
        if fixed:
            bcch = net.bcch.get(number)
            rules.append(FixedChannelsRule((cell.id,), fixed, bcch))
    for name, blocked in zip(net.ids, net.blocked):
        if blocked & offered:
            rules.append(BlockedChannelsRule((name,), blocked & offered))
    for one, two, distance in net.equalities:
        cells = (net.ids[one], net.ids[two])
        rules.append(EqualityRule(cells, distance))
    if objective_of(problem).hard_separations:
        rules += [HandoverRule(pair) for pair in problem.handovers]
        rules += [ConfusionRule(pair) for pair in sorted(separation_rules(problem).bcchs_differ)]
        for (a, b), (distance, source) in required_separations(problem).items():
            holds_anyway = 1 if a == b else 0  # a cell's channels always differ
            if distance > holds_anyway:
                rules.append(SeparationRule((a, b), distance, source))
    return rules


def rules_among(cells: list[str], rules: list[HardRule]) -> list[HardRule]:
    """The rules that name no other cell."""
    members = set(cells)
    return [rule for rule in rules if members.issuperset(rule.cells)]


def conflict_problem(problem: Problem, cells: list[str], rules: list[HardRule]) -> Problem:
    """The problem of just these cells, under these rules alone. Every valid plan has the value 0."""
    net = network(problem)
    demand = dict(zip(net.ids, net.demand))
    members = {name: Cell(name, demand=demand[name]) for name in cells}
    separations = []
    equalities = []
    handovers = []
    confusions = []
    for rule in rules_among(cells, rules):
        if isinstance(rule, FixedChannelsRule | BlockedChannelsRule):
            name = rule.cells[0]
            members[name] = rule.applied_to(members[name])
        elif isinstance(rule, SeparationRule):
            separations.append((*rule.cells, rule.distance))
        elif isinstance(rule, EqualityRule):
            equalities.append((*rule.cells, rule.distance))
        elif isinstance(rule, HandoverRule):
            handovers.append(rule.cells)
        elif isinstance(rule, ConfusionRule):
            confusions.append(rule.cells)
    return Problem(
        members.values(),
        separations,
        objective="interference",
        channels=usable_channels(problem),
        parameters=Parameters(handover_separation=problem.parameters.handover_separation),
        equalities=equalities,
        handovers=handovers,
        confusions=confusions,
    )
