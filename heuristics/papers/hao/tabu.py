"""Hao, Dorne and Galinier, "Tabu Search for Frequency Assignment in Mobile Radio Networks" (1998).

`hao` is their Figure 1 and `hao-descent` their baseline of section 5.2.1. The text swaps the limits of
the tenure; here Min = NF and Max = 10 NF. Under `violations`, a cell with no room for its co-cell
separation is searched without co-cell handling.
"""

from functools import partial
from typing import Literal

import numpy as np

from freqbench.heuristics.moves.configuration import SUPPORT, Configuration, obstacle
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.options import option, options
from freqbench.instances.runtime.slices import in_slices

from . import kernel
from .descent_over_channels import descend_over_channels

PUBLISHED_ITERATIONS = 100_000
_CANDIDATES = {"conflicts": kernel.CONFLICTS, "all": kernel.ALL, "sample": kernel.SAMPLE}


@options
class HaoOptions:
    alpha: float = option(0.2, "tenure as a share of the candidate list; the paper tries 0.1 to 0.5", gt=0, le=1)
    tenure: int | None = option(None, "a fixed tenure in place of the dynamic one", ge=0, le=10**9)
    candidates: Literal["conflicts", "all", "sample"] = option(
        "conflicts", "moves examined: conflicts (the list V*), all (the neighbourhood) or sample"
    )
    sample: float = option(0.1, "share of the neighbourhood examined with candidates=sample", gt=0, le=1)
    cch: bool = option(True, "co-cell handling: every configuration meets the co-cell separations")
    aspiration: bool = option(True, "allow a tabu move that gives the best configuration yet")
    start: Literal["fresh", "regenerate"] = option("fresh", "after each success: fresh or regenerate")
    max_iterations: int | None = option(None, "MAX for each NF; --iterations if given, else 100,000", ge=1)


@options
class HaoDescentOptions:
    reruns: int = option(20, "descents for each NF", ge=1)
    max_iterations: int = option(5000, "iterations of each descent", ge=1)


def _new_state(
    configuration: Configuration, settings: HaoOptions, spaced: np.ndarray, descent: bool
) -> kernel.HaoState:
    """The state for one search on the channels that are open."""
    table = configuration.table
    width = int(configuration.open.sum())
    if settings.tenure is None:
        shortest = width
        longest = 10 * width
    else:
        shortest = settings.tenure
        longest = settings.tenure
    return kernel.HaoState(
        descent=descent,
        candidates=_CANDIDATES[settings.candidates],
        sample=float(settings.sample),
        aspiration=settings.aspiration,
        alpha=float(settings.alpha),
        shortest=shortest,
        longest=longest,
        width=width,
        spaced=spaced & (configuration.demand > 1),
        tabu_until=np.zeros(len(table.entry), np.int64),
        too_near=np.zeros(table.stride, bool),
    )


def _search(run: Run, settings: HaoOptions, limit: int, tries: int = 1, descent: bool = False) -> None:
    """Descend over NF, with up to `tries` searches of `limit` iterations for each."""
    configuration = Configuration(run)

    def attempt(spaced: np.ndarray) -> None:
        state = _new_state(configuration, settings, spaced, descent)
        advance = partial(kernel.advance, configuration.table, state)
        in_slices(run, advance, configuration.offer_best, limit)

    regenerate = settings.start == "regenerate"
    descend_over_channels(configuration, attempt, co_cell=settings.cch, regenerate=regenerate, tries=tries)


def _run_tabu(run: Run, settings: HaoOptions) -> None:
    limit = settings.max_iterations or run.iteration_limit or PUBLISHED_ITERATIONS
    _search(run, settings, limit)


def _run_descent(run: Run, settings: HaoDescentOptions) -> None:
    _search(run, HaoOptions(), settings.max_iterations, settings.reruns, descent=True)


HAO = Method(
    "hao",
    "Hao, Dorne and Galinier's tabu search",
    SUPPORT,
    _run_tabu,
    HaoOptions,
    obstacle,
)
HAO_DESCENT = Method(
    "hao-descent",
    "Their baseline: steepest descent with reruns",
    SUPPORT,
    _run_descent,
    HaoDescentOptions,
    obstacle,
)
