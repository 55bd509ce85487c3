"""Hao, Dorne and Galinier, "Tabu Search for Frequency Assignment in Mobile Radio Networks" (1998).

`hao` is their Figure 1 and `hao-descent` their baseline of section 5.2.1. The text swaps the limits of
the tenure; here Min = NF and Max = 10 NF. Under `violations`, a cell with no room for its co-cell
separation is searched without co-cell handling.
"""

from typing import Literal

import numpy as np

from freqbench.heuristics.moves.configuration import SUPPORT, Configuration, obstacle
from freqbench.instances.runtime.method import Method, Run
from freqbench.instances.runtime.options import option, options
from freqbench.instances.runtime.slices import in_slices

from . import kernel
from .descent_over_channels import descend_over_channels

_CANDIDATES = {"conflicts": kernel.CONFLICTS, "all": kernel.ALL, "sample": kernel.SAMPLE}


@options
class Options:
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
class DescentOptions:
    reruns: int = option(20, "descents for each NF", ge=1)
    max_iterations: int = option(5000, "iterations of each descent", ge=1)


def _search(configuration: Configuration, given: Options, limit: int, tries: int = 1, descent: bool = False) -> None:
    t = configuration.table

    def attempt(spaced: np.ndarray) -> None:
        width = int(configuration.open.sum())
        rules = kernel.Rules(
            descent=descent,
            candidates=_CANDIDATES[given.candidates],
            sample=float(given.sample),
            aspiration=given.aspiration,
            alpha=float(given.alpha),
            shortest=width if given.tenure is None else given.tenure,
            longest=10 * width if given.tenure is None else given.tenure,
            width=width,
            spaced=spaced & (configuration.demand > 1),
            tabu_until=np.zeros(len(t.entry), np.int64),
            too_near=np.zeros(t.stride, bool),
        )
        in_slices(
            configuration.run, lambda iterations: kernel.advance(t, rules, iterations), configuration.offer_best, limit
        )

    descend_over_channels(
        configuration, attempt, co_cell=given.cch, regenerate=given.start == "regenerate", tries=tries
    )


def _tabu(run: Run, given: Options) -> None:
    _search(Configuration(run), given, given.max_iterations or run.iteration_limit or 100_000)


def _descent(run: Run, given: DescentOptions) -> None:
    _search(Configuration(run), Options(), given.max_iterations, given.reruns, descent=True)


HAO = Method("hao", "Hao, Dorne and Galinier's tabu search", SUPPORT, _tabu, Options, obstacle)
HAO_DESCENT = Method(
    "hao-descent",
    "Their baseline: steepest descent with reruns",
    SUPPORT,
    _descent,
    DescentOptions,
    obstacle,
)
