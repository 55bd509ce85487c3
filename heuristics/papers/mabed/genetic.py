"""Mabed, Caminada and Hao, "Genetic Tabu search for robust fixed channel assignment under dynamic traffic data".

`gts` shares one tabu list among all individuals, `gts-ncl` empties it for each mutation, and `gls` has none.
Mutation returns the best plan it met. Every hard separation is penalised as the paper penalises co-station and
co-site ones, and only a plan that breaks none is reported.
"""

from functools import partial

import numpy as np

from freqbench.heuristics.moves import interference_arrays, interference_table, plan_flags
from freqbench.heuristics.moves.interference_arrays import InterferenceArrays
from freqbench.heuristics.moves.interference_table import InterferenceTable
from freqbench.instances.kernels.jit import record
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.options import option, options
from freqbench.instances.runtime.slices import in_slices

from . import genetic_kernel
from .genetic_kernel import GeneticState
from .list_size import HELP, list_size
from .reporter import BestPlanReporter

DEFAULT_GENERATIONS = 100_000
NEVER_LISTED = -(1 << 40)


@options
class GlsOptions:
    population: int = option(10, "individuals", ge=2, le=10_000)
    crossover: float = option(0.3, "Pc, the chance of crossover", ge=0, le=1)
    mutation_length: int = option(30, "TSML, the moves of one mutation", ge=1, le=10**6)
    generations: int | None = option(None, "--iterations if given, else 100,000", ge=1)


@options
class GtsOptions(GlsOptions):
    tabu_size: int | None = option(None, f"TLS, the length of the tabu list; {HELP}", ge=0, le=10**9)


def _random_plans(pairs: InterferenceArrays, count: int, rng: np.random.Generator) -> np.ndarray:
    """A random allowed channel index for each [individual, transceiver]."""
    allowed_first = np.argsort(~pairs.allowed, axis=1, kind="stable")
    choices = pairs.allowed.sum(axis=1)[pairs.cell]
    drawn = rng.integers(choices, size=(count, len(pairs.cell)))
    return allowed_first[pairs.cell, drawn]


def _site_numbers(problem: Problem) -> np.ndarray:
    """The number of each cell's site. A cell with no site gets one of its own."""
    # No `repr` starts with a space, so a cell's id is never taken for a site.
    labels = [repr(cell.site) if cell.site else f" {cell.id}" for cell in problem.cells]
    _, numbers = np.unique(labels, return_inverse=True)
    return numbers


def new_population(run: Run, table: InterferenceTable, settings: GlsOptions, memory: int) -> GeneticState:
    """Random individuals with their fitness. The first is the start plan, if the run has one."""
    pairs = table.pairs
    transceivers = len(pairs.cell)
    rng = np.random.default_rng([run.seed, 1])
    plans = _random_plans(pairs, settings.population, rng)
    if run.findings.plan:
        plans[0] = interference_arrays.indices_of(run.problem, run.findings.plan)
    values = np.zeros(len(plans))
    breaches = np.zeros(len(plans))
    for individual, plan in enumerate(plans):
        interference_table.load(table, plan)
        values[individual] = interference_table.value(table)
        breaches[individual] = table.now.breaches
    omega = float(values.max()) or 1.0
    fitness = values + omega * breaches
    stated_size = settings.tabu_size if isinstance(settings, GtsOptions) else 0
    return GeneticState(
        plans=np.ascontiguousarray(plans),
        fitness=fitness,
        ranked=np.argsort(fitness, kind="stable"),
        children=np.zeros((2, transceivers), np.int64),
        site=_site_numbers(run.problem),
        memory=memory,
        tabu_size=list_size(stated_size, pairs),
        mutation_length=settings.mutation_length if transceivers else 0,
        crossover=float(settings.crossover),
        omega=omega,
        listed_at=np.full((transceivers, len(pairs.channels)), NEVER_LISTED),
        now=record(listed=0, generation=0),
    )


def _run(memory: int, run: Run, settings: GlsOptions) -> None:
    table = interference_table.new_interference_table(run.problem, np.random.default_rng(run.seed))
    if interference_arrays.lacks_room(table.pairs):
        return
    population = new_population(run, table, settings, memory)
    advance = partial(genetic_kernel.advance, table, population)
    limit = settings.generations or run.iteration_limit or DEFAULT_GENERATIONS
    in_slices(run, advance, BestPlanReporter(run, table), limit)


def _method(name: str, summary: str, memory: int, options_class: type) -> Method:
    return Method(
        name,
        f"Mabed et al.: {summary}",
        interference_arrays.SUPPORT,
        partial(_run, memory),
        options_class,
        plan_flags.size_obstacle,
    )


GTS = _method("gts", "genetic tabu search with one shared list", genetic_kernel.SHARED, GtsOptions)
GTS_NCL = _method("gts-ncl", "the same with no common list", genetic_kernel.OWN, GtsOptions)
GLS = _method("gls", "the same with descent for mutation", genetic_kernel.NO_LIST, GlsOptions)
