"""The three scenarios, each under two sets of loads and on as many carriers as the paper would give it."""

from functools import cache
from typing import NamedTuple

from freqbench.harness.engine.results import Result
from freqbench.harness.papers.experiments import optimum
from freqbench.harness.solve_job import solve
from freqbench.harness.traffic.carriers import CarrierReport, fewest_carriers
from freqbench.instances.display import decimals_for
from freqbench.instances.formats.sources import read
from freqbench.instances.problem import Plan, Problem

TARGET = 0.02
SCENARIOS = {"4x4 centre": "tzifa:scenario=centre", "4x4 highway": "tzifa:scenario=highway", "7x7": "tzifa:size=7"}
GRIDS = ("4x4", "7x7")
LOADS = ("light", "heavy")  # the light ones need the paper's numbers of carriers
STAND_INS = "our loads"
WITH_TARGET = f"{STAND_INS} and our target of {TARGET:.0%}"


class Scenario(NamedTuple):
    name: str
    steps: list[Problem]  # on the carriers that greedy AFA needs for the most demanding of them
    greedy: CarrierReport


@cache
def scenario(name: str, loads: str) -> Scenario:
    steps = [read(f"{SCENARIOS[name]},loads={loads},step={step}") for step in (1, 2, 3)]
    greedy = fewest_carriers(steps[0], steps, target=TARGET, method="afa-greedy")
    carriers = max(need.carriers or 1 for need in greedy.each)
    named = [step.replace(channels=carriers, name=f"{name}, {loads} {n}") for n, step in enumerate(steps, 1)]
    return Scenario(name, named, greedy)


def scenarios(loads: str) -> list[Scenario]:
    return [scenario(name, loads) for name in SCENARIOS]


def grid_of(name: str) -> str:
    return name[:3]


def least_blocking(reference: Result) -> str:
    decimals = max(5, decimals_for(reference.bound or 0, digits=1))
    return optimum(reference, lambda share: f"{share:.3%}" if share >= 1e-5 else f"{100 * share:.1g}%", decimals)


def allocated(problem: Problem) -> Plan:
    return solve(problem, "afa-greedy").plan or {}
