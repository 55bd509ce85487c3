"""One replication of `simulate`: the calls on a network, as the kernel takes them, and what becomes of them."""

import math
from functools import partial

import numpy as np

from freqbench.heuristics.moves import holdings
from freqbench.heuristics.papers.tzifa import calls
from freqbench.heuristics.papers.tzifa.mobility import handover_shares
from freqbench.instances.errors import InputError
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.problem import Problem
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

COUNTS = ("new", "blocked", "handovers", "dropped", "retunes")
WARM_UP_HOLDING_TIMES = 20
MOST_ERLANG = 10**7
MOST_STEPS = 10**12


class CallModel:
    """Poisson calls on a plan, which `held` gives as flags. All times are in seconds."""

    def __init__(
        self,
        problem: Problem,
        held: np.ndarray,
        holding: float,
        residence: float,
        duration: float,
    ) -> None:
        self.problem = problem
        self.held = held
        self.handover_shares = handover_shares(problem)
        self.loads = np.array([cell.load for cell in problem.cells], float)
        offered = self.loads.sum()
        event_rate = 1 / holding + 1 / residence  # of one call, which ends or moves
        self.ending_share = 1 / holding / event_rate
        # The calls in progress are at most Poisson with mean `offered`, and never get this far above it.
        self.most_calls = int(offered + 10 * math.sqrt(offered) + 30)
        steps_a_second = offered / holding + self.most_calls * event_rate
        self.warm_up_steps = math.ceil(WARM_UP_HOLDING_TIMES * holding * steps_a_second)
        self.measured_steps = math.ceil(duration * steps_a_second)
        if offered > MOST_ERLANG or self.warm_up_steps + self.measured_steps > MOST_STEPS:
            raise InputError(f"{problem.name}: {offered:g} Erlang for this long is too many events to simulate")

    def replicate(self, reallocate: bool, rng: np.random.Generator) -> list[int]:
        """Simulate once, and return the COUNTS of the time after the warm-up."""
        state = holdings.new_holdings(self.problem)
        holdings.load(state, self.held.ravel())
        shares = self.handover_shares
        shares_by_cell = np.split(shares.data, shares.indptr[1:-1])
        traffic = calls.Traffic(
            per_carrier=self.problem.parameters.channels_per_carrier,
            reallocate=reallocate,
            arrivals=np.cumsum(self.loads) * self.ending_share,
            ending=self.ending_share,
            route_start=shares.indptr.astype(np.int64),
            route_cell=shares.indices.astype(np.int64),
            route_share=np.concatenate([np.cumsum(row) for row in shares_by_cell]),
            call_cells=np.zeros(self.most_calls, np.int64),
            busy=np.zeros(len(self.loads), np.int64),
            undo=np.zeros(2 * len(state.held) + 1, np.int64),
            rng=new_rng_state(rng),
            now=record(calls=0, **dict.fromkeys(COUNTS, 0)),
        )
        advance = partial(calls.advance, state, traffic)

        def counts_after(steps: int) -> list[int]:
            in_slices(Run(Findings(self.problem)), advance, lambda: None, steps)
            return [int(traffic.now[name]) for name in COUNTS]

        at_start = counts_after(self.warm_up_steps)
        at_end = counts_after(self.measured_steps)
        return [end - start for start, end in zip(at_start, at_end)]
