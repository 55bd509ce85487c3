"""One question for the solver: is there a plan with a value below this one, or any plan at all?"""

import time
import weakref
from collections import deque
from dataclasses import replace
from functools import cached_property
from typing import Any

from freqbench.instances.checking.certificates.rules import listed
from freqbench.instances.derived.first_plans.first_fit import useful_channels
from freqbench.instances.derived.live.restatements import no_costs_between_cells
from freqbench.instances.derived.projections.cell_costs import cell_costs
from freqbench.instances.derived.subnetworks import components
from freqbench.instances.pair_model.network import network
from freqbench.instances.problem import Problem
from freqbench.instances.problem.fields import objective_of, per_problem, usable_channels
from freqbench.instances.runtime.evidence import Evidence
from freqbench.instances.runtime.method import Run
from freqbench.models.presolve.dominance import peel_dominated
from freqbench.models.presolve.easy_cells import put_back

from .channels import ChannelEncoding
from .engine import SlicedSolver
from .size import needs_slots
from .slots import SlotEncoding
from .transceivers import Transceivers


@per_problem
def _without_costs(problem: Problem) -> Problem:
    """A problem with the same valid plans, and no costs."""
    if not objective_of(problem).weighted:
        return problem
    cells = [replace(cell, move_cost=None) for cell in problem.cells]
    return problem.replace(objective="span", cells=cells, **no_costs_between_cells(problem))


class Question:
    """The question for a plan with a value `below` this one or, if that is None, for any plan.

    It falls into parts that share no rule, and which take turns. The answer goes to the run's findings.
    """

    def __init__(self, run: Run, below: int | None, reduce: bool) -> None:
        self.run = run
        self.below = below
        self.reduce = reduce
        self.problem = _without_costs(run.problem)
        self.net = network(self.problem)
        self.uses_slots = needs_slots(run.problem, below)
        self.channels = self._channels()
        self._easy_cells: list[int] = []
        groups = [list(range(len(self.net)))]
        if reduce and not self.uses_slots:
            core, self._easy_cells = peel_dominated(self.problem, self.channels)
            reach = cell_costs(self.problem).reach
            groups = sorted(components(reach, core), key=len, reverse=True)
        self._held: dict[int, list[int]] = {}  # the channels of the cells whose part has its answer
        self._parts: deque[_QuestionPart] = deque()
        for cells in groups:
            held = self._answer_of_best_plan(cells)
            if held is None:
                self._parts.append(_QuestionPart(self, cells))
            else:
                self._held |= held

    def _channels(self) -> list[int]:
        """The channels that the formula offers."""
        problem = self.run.problem
        below = self.below
        if below is None or self.uses_slots:
            return useful_channels(problem)
        if problem.objective == "order":
            return useful_channels(problem)[: below - 1]
        spectrum = usable_channels(problem) or range(1, below)
        return [channel for channel in spectrum if channel < below]

    def _answer_of_best_plan(self, cells: list[int]) -> dict[int, list[int]] | None:
        """The channels of these cells in the best plan, if they answer the question.

        Under `order` they are renamed first, which needs channels that are all alike. Only a question with a value
        and no slots is sure of that. One for any plan can meet a plan too, which has just come from another search.
        """
        plan = self.run.findings.plan or {}
        held = {}
        for cell in cells:
            held[cell] = plan.get(self.net.ids[cell], [])
            if len(held[cell]) != self.net.demand[cell]:
                return None
        used = {channel for channels in held.values() for channel in channels}
        if self.uses_slots:
            renamed = {}
        elif self.problem.objective == "order" and self.below is not None:
            renamed = dict(zip(sorted(used), self.channels))
        else:
            renamed = {channel: channel for channel in self.channels}
        if not used.issubset(renamed):
            return None
        return {cell: [renamed[channel] for channel in held[cell]] for cell in cells}

    def advance(self, seconds: float) -> None:
        """Search until one part has had a slice of about that length and is still open, or the time has passed."""
        end = time.perf_counter() + seconds
        while self._parts:
            part = self._parts[0]
            has_plan = part.solver.advance(seconds)
            if has_plan is None:
                self._parts.rotate(-1)
                return
            if not has_plan:
                self._refute(part)
                return
            self._parts.popleft()
            self._held |= part.held()
            if time.perf_counter() > end and self._parts:
                return
        core_plan = {self.net.ids[cell]: channels for cell, channels in self._held.items()}
        plan = put_back(self.problem, self.channels, core_plan, self._easy_cells)
        self.run.findings.offer(plan)

    def _refute(self, part: "_QuestionPart") -> None:
        """Report that this part has no plan, so that the answer is no."""
        words = f"{listed(part.names(part.cells))} have no plan"
        if self.below:
            words += f" whose {self.problem.objective} is below {self.below}"
        evidence = Evidence(f"{words}, by a search of CaDiCaL", unchecked=part.certificate())
        findings = self.run.findings
        if self.below is None:
            findings.refute("sat", evidence if self.run.certify else None)  # without one, `auto` says why
        else:
            findings.prove(self.below, "sat", evidence)


class _QuestionPart:
    """Some cells of a question, with a solver of their own.

    `cells` are those with a demand, in the order of their variables, the most constrained first.
    """

    def __init__(self, question: Question, cells: list[int]) -> None:
        net = question.net

        def pressure(cell: int) -> int:
            separations = net.neighbours[cell].items()
            return sum(net.demand[other] * distance for other, distance in separations)

        self.question = weakref.proxy(question)  # so that a dropped question frees its solvers
        with_demand = [cell for cell in cells if net.demand[cell]]
        self.cells = sorted(with_demand, key=pressure, reverse=True)
        self._idle_cells = [cell for cell in cells if not net.demand[cell]]

    @cached_property
    def encoding(self) -> ChannelEncoding | SlotEncoding:
        question = self.question
        transceivers = Transceivers(question.problem, self.cells, question.channels)
        if question.uses_slots and question.below:
            return SlotEncoding(transceivers, question.below - 1, question.reduce)
        return ChannelEncoding(transceivers, question.reduce)

    @cached_property
    def solver(self) -> SlicedSolver:
        run = self.question.run
        return SlicedSolver(self.encoding.blocks(), self.encoding.variables, run.seed, run.certify)

    def names(self, cells: list[int]) -> list[str]:
        return [self.question.net.ids[cell] for cell in cells]

    def held(self) -> dict[int, list[int]]:
        """Each cell's channels in the solver's solution."""
        channels = self.encoding.channels_in(self.solver.solution()).tolist()
        held: dict[int, list[int]] = {cell: [] for cell in self._idle_cells}
        return held | self.encoding.transceivers.by_cell(channels)

    def certificate(self) -> dict[str, Any] | None:
        """The certificate of the solver's refutation; None if it has kept no proof."""
        proof = self.solver.proof()
        if proof is None:
            return None
        encoding = self.encoding
        ids = self.question.net.ids
        return {
            "kind": "clausal",
            "encoding": encoding.name,
            "below": self.question.below,
            "cells": self.names(self.cells),
            "clique": self.names(encoding.clique),
            "mirror": None if encoding.mirror is None else ids[encoding.mirror],
            "proof": proof,
        }
