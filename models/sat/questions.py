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
from .engine import Engine
from .size import needs_slots
from .slots import SlotEncoding
from .transceivers import Transceivers


@per_problem
def _hard_rules(problem: Problem) -> Problem:
    """A problem with the same valid plans, and no costs."""
    if not objective_of(problem).weighted:
        return problem
    cells = [replace(cell, move_cost=None) for cell in problem.cells]
    return problem.replace(objective="span", cells=cells, **no_costs_between_cells(problem))


class Question:
    """It falls into parts that share no rule, and which take turns. The answer goes to the run's findings."""

    def __init__(self, run: Run, below: int | None, reduce: bool) -> None:
        self.run, self.below, self.reduce, self.problem = run, below, reduce, _hard_rules(run.problem)
        self.net, self.slots = network(self.problem), needs_slots(run.problem, below)
        self.channels = self._channels()
        core, self._easy = list(range(len(self.net))), list[int]()
        groups = [core]
        if reduce and not self.slots:
            core, self._easy = peel_dominated(self.problem, self.channels)
            groups = sorted(components(cell_costs(self.problem).reach, core), key=len, reverse=True)
        self._held: dict[int, list[int]] = {}
        self._parts = deque(_Part(self, group) for group in groups if not self._keep_known(group))

    def _channels(self) -> list[int]:
        problem, below = self.run.problem, self.below
        if below is None or self.slots:
            return useful_channels(problem)
        if problem.objective == "order":
            return useful_channels(problem)[: below - 1]
        return [channel for channel in usable_channels(problem) or range(1, below) if channel < below]

    def _keep_known(self, cells: list[int]) -> bool:
        """Whether the best plan answers for these cells. Under `order` it does once its channels are renamed."""
        plan = self.run.findings.plan or {}
        held = {cell: plan.get(self.net.ids[cell], []) for cell in cells}
        used = sorted({channel for own in held.values() for channel in own})
        renaming = self.problem.objective == "order" and not self.slots
        name = dict(zip(used, self.channels)) if renaming else {f: f for f in self.channels if not self.slots}
        if any(len(held[cell]) != self.net.demand[cell] for cell in cells) or not name.keys() >= set(used):
            return False
        self._held |= {cell: [name[channel] for channel in own] for cell, own in held.items()}
        return True

    def advance(self, seconds: float) -> None:
        """Until one part has had a slice of about that length and is still open, or the time has passed."""
        end = time.perf_counter() + seconds
        while self._parts:
            answer = (part := self._parts[0]).engine.advance(seconds)
            if answer is False:
                return self._refute(part)
            if answer is None:
                return self._parts.rotate(-1)
            self._held |= self._parts.popleft().held()
            if time.perf_counter() > end and self._parts:
                return None
        plan = {self.net.ids[cell]: own for cell, own in self._held.items()}
        return self.run.findings.offer(put_back(self.problem, self.channels, plan, self._easy))

    def _refute(self, part: "_Part") -> None:
        findings, cells = self.run.findings, listed(part.names(part.cells))
        words = f"{cells} have no plan" + f" whose {self.problem.objective} is below {self.below}" * bool(self.below)
        evidence = Evidence(f"{words}, by a search of CaDiCaL", unchecked=part.certificate())
        if self.below is None:
            findings.refute("sat", evidence if self.run.certify else None)  # without one, `auto` says why
        else:
            findings.prove(self.below, "sat", evidence)


class _Part:
    """Its cells are in the order of their variables, the most constrained first."""

    def __init__(self, question: Question, cells: list[int]) -> None:
        net, self.question = question.net, weakref.proxy(question)  # so that a dropped question frees its solvers
        pressure = {a: sum(net.demand[b] * distance for b, distance in net.neighbours[a].items()) for a in cells}
        self.cells = sorted((cell for cell in cells if net.demand[cell]), key=lambda cell: -pressure[cell])
        self._idle = [cell for cell in cells if not net.demand[cell]]

    @cached_property
    def encoding(self) -> ChannelEncoding | SlotEncoding:
        question = self.question
        members = Transceivers(question.problem, self.cells, question.channels)
        if question.slots and question.below:
            return SlotEncoding(members, question.below - 1, question.reduce)
        return ChannelEncoding(members, question.reduce)

    @cached_property
    def engine(self) -> Engine:
        run = self.question.run
        return Engine(self.encoding.blocks(), self.encoding.variables, run.seed, run.certify)

    def names(self, cells: list[int]) -> list[str]:
        return [self.question.net.ids[cell] for cell in cells]

    def held(self) -> dict[int, list[int]]:
        channels = self.encoding.channels_in(self.engine.solution()).tolist()
        return {cell: [] for cell in self._idle} | self.encoding.members.held(channels)

    def certificate(self) -> dict[str, Any] | None:
        if (proof := self.engine.proof()) is None:
            return None
        encoding, ids = self.encoding, self.question.net.ids
        return {
            "kind": "clausal",
            "encoding": encoding.name,
            "below": self.question.below,
            "cells": self.names(self.cells),
            "clique": self.names(encoding.clique),
            "mirror": None if encoding.mirror is None else ids[encoding.mirror],
            "proof": proof,
        }
