"""The linear relaxations of the traffic objectives, alone. Their exact models start from the same ones."""

from collections.abc import Sequence

import numpy as np

from freqbench.instances.checking.certificates import Refused
from freqbench.instances.derived.independent_sets import maximal_sets
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.subproblems import on_its_own
from freqbench.models.formulations import packing_pricer
from freqbench.models.leasing.block_counts import solve_by_sets
from freqbench.models.patterns.generation import listed_pricer, relax
from freqbench.models.patterns.master import Master

from .certification import certify


def prove_by_prices(run: Run) -> None:
    """Prove the pattern bound, by a certificate where the checker can price the network, which must not be large.

    The checker's bound is preferred, though it may be slightly weaker.
    """
    master = Master(run.problem)
    part = on_its_own(run, run.problem, seconds=run.seconds_left() / 2)
    sets = maximal_sets(master.net, run.interrupted)
    if sets is None:
        from freqbench.models.cpsat.selection import heaviest

        pricer = packing_pricer(part, heaviest)
    else:
        pricer = listed_pricer(sets)
    relaxation = relax(part, master, pricer)
    if relaxation is None:
        return
    # Under `changes` each cell has a second counter, of the channels that it keeps.
    names = master.net.ids
    holding = _nonzero_prices(names, relaxation.prices[: len(names)])
    keeping = _nonzero_prices(names, relaxation.prices[len(names) :])
    try:
        certify(run, {"kind": "prices", "holding": holding, "keeping": keeping})
    except Refused:
        run.findings.adopt(part.findings)


def _nonzero_prices(names: Sequence[str], prices: np.ndarray) -> dict[str, float]:
    return {name: price for name, price in zip(names, prices.tolist()) if price}


def prove_by_sets(run: Run) -> None:
    solve_by_sets(run, backend="", integer_program=None)
