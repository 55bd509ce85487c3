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
SCENARIOS = {
    "4x4 centre": "tzifa:scenario=centre",
    "4x4 highway": "tzifa:scenario=highway",
    "7x7": "tzifa:size=7",
}
GRIDS = ("4x4", "7x7")
LOADS = ("light", "heavy")  # the light ones need the paper's numbers of carriers
STAND_INS = "our loads"
WITH_TARGET = f"{STAND_INS} and our target of {TARGET:.0%}"


class TzifaScenario(NamedTuple):
    """A grid under three load vectors, one after another."""

    name: str
    steps: list[Problem]  # on the carriers that greedy AFA needs for the most demanding of them
    greedy: CarrierReport


@cache
def scenario_of(name: str, loads: str) -> TzifaScenario:
    generator = f"{SCENARIOS[name]},loads={loads}"
    problems = [read(f"{generator},step={step}") for step in (1, 2, 3)]
    greedy = fewest_carriers(problems[0], problems, target=TARGET, method="afa-greedy")
    carriers = max(need.carriers or 1 for need in greedy.each)
    steps = []
    for number, problem in enumerate(problems, 1):
        step_name = f"{name}, {loads} {number}"
        steps.append(problem.replace(channels=carriers, name=step_name))
    return TzifaScenario(name, steps, greedy)


def scenarios_under(loads: str) -> list[TzifaScenario]:
    return [scenario_of(name, loads) for name in SCENARIOS]


def grid_of(scenario_name: str) -> str:
    return scenario_name.partition(" ")[0]


def carrier_count(problem: Problem) -> int:
    return len(problem.channels or ())


def least_blocking(reference: Result) -> str:
    """The optimum or the bound, as a percentage."""
    decimals = max(5, decimals_for(reference.bound or 0, digits=1))
    return optimum(reference, _blocking_text, decimals)


def _blocking_text(share: float) -> str:
    """A percentage with three decimals, or with one digit if those would all be 0."""
    if share >= 1e-5:
        return f"{share:.3%}"
    return f"{100 * share:.1g}%"


def greedy_plan(problem: Problem) -> Plan:
    return solve(problem, "afa-greedy").plan or {}
