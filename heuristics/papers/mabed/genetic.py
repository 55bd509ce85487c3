"""Mabed, Caminada and Hao, "Genetic Tabu search for robust fixed channel assignment under dynamic traffic data".

`gts` shares one tabu list among all individuals, `gts-ncl` empties it for each mutation, and `gls` has none.
Mutation returns the best plan it met. Every hard separation is penalised as the paper penalises co-station and
co-site ones, and only a plan that breaks none is reported.
"""

from functools import partial

import numpy as np

from freqbench.heuristics.moves import interference_arrays, interference_table, plan_flags
from freqbench.instances.kernels.jit import record
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.options import option, options
from freqbench.instances.runtime.slices import in_slices

from . import genetic_kernel
from .list_size import HELP, list_size


@options
class DescentOptions:
    population: int = option(10, "individuals", ge=2, le=10_000)
    crossover: float = option(0.3, "Pc, the chance of crossover", ge=0, le=1)
    mutation_length: int = option(30, "TSML, the moves of one mutation", ge=1, le=10**6)
    generations: int | None = option(None, "--iterations if given, else 100,000", ge=1)


@options
class Options(DescentOptions):
    tabu_size: int | None = option(None, f"TLS, the length of the tabu list; {HELP}", ge=0, le=10**9)


def new_population(
    run: Run, table: interference_table.InterferenceTable, given: DescentOptions, memory: int
) -> genetic_kernel.Population:
    p, rng = table.pairs, np.random.default_rng([run.seed, 1])
    choices = np.argsort(~p.allowed, axis=1, kind="stable")
    plans = choices[p.cell, rng.integers(p.allowed.sum(axis=1)[p.cell], size=(given.population, len(p.cell)))]
    if run.findings.plan:
        plans[0] = interference_arrays.indices_of(run.problem, run.findings.plan)
    values, breaches = np.zeros((2, len(plans)))
    for number, plan in enumerate(plans):
        interference_table.load(table, plan)
        values[number], breaches[number] = interference_table.value(table), table.now.breaches
    omega = float(values.max()) or 1.0
    fitness = values + omega * breaches
    sites = [repr(cell.site) if cell.site else f" {cell.id}" for cell in run.problem.cells]
    return genetic_kernel.Population(
        plans=np.ascontiguousarray(plans),
        fitness=fitness,
        ranked=np.argsort(fitness, kind="stable"),
        children=np.zeros((2, len(p.cell)), np.int64),
        site=np.unique(sites, return_inverse=True)[1],
        memory=memory,
        tabu_size=list_size(getattr(given, "tabu_size", 0), p),
        mutation_length=given.mutation_length if len(p.cell) else 0,
        crossover=float(given.crossover),
        omega=omega,
        listed_at=np.full((len(p.cell), len(p.channels)), -(1 << 40)),
        now=record(listed=0, generation=0),
    )


def _run(memory: int, run: Run, given: DescentOptions) -> None:
    table = interference_table.new_interference_table(run.problem, np.random.default_rng(run.seed))
    if not interference_arrays.lacks_room(table.pairs):
        advance = partial(genetic_kernel.advance, table, new_population(run, table, given, memory))
        in_slices(
            run, advance, interference_table.Reporter(run, table), given.generations or run.iteration_limit or 100_000
        )


def _method(name: str, summary: str, memory: int, kind: type) -> Method:
    return Method(
        name,
        f"Mabed et al.: {summary}",
        interference_arrays.SUPPORT,
        partial(_run, memory),
        kind,
        plan_flags.size_obstacle,
    )


GTS = _method("gts", "genetic tabu search with one shared list", genetic_kernel.SHARED, Options)
GTS_NCL = _method("gts-ncl", "the same with no common list", genetic_kernel.OWN, Options)
GLS = _method("gls", "the same with descent for mutation", genetic_kernel.NO_LIST, DescentOptions)
