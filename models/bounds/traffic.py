"""The linear relaxations of the traffic objectives, alone. Their exact models start from the same ones."""

from contextlib import suppress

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
    """The checker's bound is preferred, though it may be slightly weaker. It cannot price a large network."""
    master = Master(run.problem)
    part = on_its_own(run, run.problem, seconds=run.seconds_left() / 2)
    if (sets := maximal_sets(master.net, run.interrupted)) is None:
        from freqbench.models.cpsat.selection import heaviest

        relaxation = relax(part, master, packing_pricer(part, heaviest))
    else:
        relaxation = relax(part, master, listed_pricer(sets))
    if relaxation is None:
        return
    holding, *keeping = (
        {name: price for name, price in zip(master.net.ids, row.tolist()) if price}
        for row in np.reshape(relaxation.prices, (-1, len(master.net)))
    )
    with suppress(Refused):
        return certify(run, {"kind": "prices", "holding": holding, "keeping": keeping[0] if keeping else {}})
    run.findings.adopt(part.findings)


def prove_by_sets(run: Run) -> None:
    solve_by_sets(run, "", None)
