"""`simulate`: the blocking that calls meet on a plan, with confidence intervals."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy import special

from freqbench.harness.engine.limits import Seed, optional
from freqbench.harness.engine.results import Interrupted
from freqbench.harness.progress import progress
from freqbench.harness.text_tables import Tabular, plain_table
from freqbench.heuristics.moves import holdings, plan_flags
from freqbench.heuristics.papers.tzifa import calls
from freqbench.heuristics.papers.tzifa.mobility import handover_shares
from freqbench.instances.checking.plans import as_plan, check
from freqbench.instances.display import Printed
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.kernels.jit import record
from freqbench.instances.kernels.rng import new_rng_state
from freqbench.instances.pair_model.support import beyond_separations
from freqbench.instances.problem import Problem
from freqbench.instances.problem.validation import Positive, validated
from freqbench.instances.runtime.findings import Findings
from freqbench.instances.runtime.method import Run
from freqbench.instances.runtime.slices import in_slices

COUNTS = ("new", "blocked", "handovers", "dropped", "retunes")
WARM_UP_HOLDING_TIMES = 20
MOST_ERLANG = 10**7
MOST_STEPS = 10**12


@dataclass(frozen=True)
class Estimate(Printed):
    """A ratio and its 95% confidence interval."""

    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.mean:.3g} ({self.low:.3g} to {self.high:.3g})"


@dataclass(frozen=True)
class Outcome:
    """`blocking` is the share of all requests that fail, new calls and handovers together."""

    reallocation: bool
    replications: int
    calls: int
    handovers: int
    retunes: int
    blocking: Estimate | None
    new_call_blocking: Estimate | None
    handover_failure: Estimate | None


@dataclass(frozen=True)
class Simulation(Tabular):
    instance: str
    erlang_b: float
    outcomes: tuple[Outcome, ...]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"outcomes": [asdict(outcome) for outcome in self.outcomes]}

    def __rich__(self) -> Any:
        from rich.console import Group
        from rich.text import Text

        fields = {"blocking": "All requests lost", "new_call_blocking": "New calls blocked"}
        fields |= {
            "handover_failure": "Handovers failed",
            "calls": "Calls",
            "handovers": "Handovers",
            "retunes": "Retunes",
        }
        rows = [[label, *(_shown(getattr(o, key)) for o in self.outcomes)] for key, label in fields.items()]
        names = ["With reallocation" if outcome.reallocation else "Fixed plan" for outcome in self.outcomes]
        note = f"\nErlang B for the fixed plan: {self.erlang_b:.3g}. In brackets: 95% confidence intervals."
        return Group(plain_table(["", *names], rows), Text(note))


def _shown(figure: object) -> str:
    return "-" if figure is None else f"{figure:,}" if isinstance(figure, int) else str(figure)


def simulate(
    network: Problem | PathLike,
    plan: Mapping[str, Sequence[int]],
    *,
    holding: float = 180,
    residence: float | None = 120,
    duration: float = 36_000,
    replications: int = 10,
    reallocation: bool | None = None,
    seed: int = 0,
) -> Simulation:
    """Offer each cell its load as Poisson calls, and measure how many are lost.

    Args:
        network: A `Problem`, a file or folder, or a built-in name. Its cells need a `load`.
        plan: A valid plan under `blocking`.
        holding: The mean length of a call, in seconds.
        residence: The mean stay of a call in a cell, in seconds. None means that nobody moves.
        duration: The simulated seconds of each run.
        replications: The number of independent runs, 2 or more.
        reallocation: Whether a full cell may take a carrier from its neighbours. None simulates both cases.
        seed: The random seed.

    Returns:
        `outcomes`, one for each case, with 95% confidence intervals, and the plan's `erlang_b`.

    Raises:
        InputError: An argument cannot be used, the plan is invalid, or there are too many events.
        Interrupted: Ctrl-C. Its `result` holds the estimates from the finished runs.
    """
    problem, plan = as_problem(network, "blocking"), as_plan(plan)
    if (verdict := check(problem, plan)).value is None:
        raise InputError(f"the plan is not valid for {problem.name}: {verdict.broken[0].message}")
    if reallocation is not False and (reason := beyond_separations(problem)):
        raise InputError(f"{problem.name}: give --no-reallocation, as reallocation moves carriers and {reason}")
    times = validated(Positive, holding, "holding"), optional(Positive, residence, "residence") or math.inf
    scenario = _Scenario(problem, plan_flags.held_in(problem, plan), *times, validated(Positive, duration, "duration"))
    replications = validated(Annotated[int, Field(ge=2, le=10**6)], replications, "replications")
    seed = validated(Seed, seed, "seed")
    counts: dict[bool, list[list[int]]] = {
        mode: [] for mode in ([False, True] if reallocation is None else [reallocation])
    }

    def so_far() -> Simulation:
        outcomes = (_outcome(mode, np.array(rows)) for mode, rows in counts.items() if len(rows) > 1)
        return Simulation(problem.name, verdict.value or 0.0, tuple(outcomes))

    try:
        with progress() as show:
            for number in range(replications):
                show(f"replication {number + 1} of {replications}")
                for mode, rows in counts.items():
                    rows.append(scenario.replicate(bool(mode), np.random.default_rng([seed, number])))
    except KeyboardInterrupt:
        raise Interrupted(so_far()) from None
    return so_far()


class _Scenario:
    def __init__(self, problem: Problem, held: np.ndarray, holding: float, residence: float, duration: float) -> None:
        self.problem, self.held, self.shares = problem, held, handover_shares(problem)
        self.loads = np.array([cell.load for cell in problem.cells], float)
        offered, event_rate = self.loads.sum(), 1 / holding + 1 / residence
        self.ending = 1 / holding / event_rate
        # The calls in progress are at most Poisson with mean `offered`, and never get this far above it.
        self.most_calls = int(offered + 10 * math.sqrt(offered) + 30)
        steps_a_second = offered / holding + self.most_calls * event_rate
        self.steps = [math.ceil(seconds * steps_a_second) for seconds in (WARM_UP_HOLDING_TIMES * holding, duration)]
        if offered > MOST_ERLANG or sum(self.steps) > MOST_STEPS:
            raise InputError(f"{problem.name}: {offered:g} Erlang for this long is too many events to simulate")

    def replicate(self, reallocate: bool, rng: np.random.Generator) -> list[int]:
        state, shares = holdings.new_holdings(self.problem), self.shares
        holdings.load(state, self.held.ravel())
        traffic = calls.Traffic(
            per_carrier=self.problem.parameters.channels_per_carrier,
            reallocate=reallocate,
            arrivals=np.cumsum(self.loads) * self.ending,
            ending=self.ending,
            route_start=shares.indptr.astype(np.int64),
            route_cell=shares.indices.astype(np.int64),
            route_share=np.concatenate([np.cumsum(row) for row in np.split(shares.data, shares.indptr[1:-1])]),
            call_cells=np.zeros(self.most_calls, np.int64),
            busy=np.zeros(len(self.loads), np.int64),
            undo=np.zeros(2 * len(state.held) + 1, np.int64),
            rng=new_rng_state(rng),
            now=record(calls=0, **dict.fromkeys(COUNTS, 0)),
        )
        totals = []
        for steps in self.steps:
            in_slices(Run(Findings(self.problem)), partial(calls.advance, state, traffic), lambda: None, steps)
            totals.append([int(traffic.now[name]) for name in COUNTS])
        return [end - warm for warm, end in zip(*totals)]


def _outcome(reallocation: bool, counts: np.ndarray) -> Outcome:
    new, blocked, handovers, dropped, retunes = counts.T
    totals = [int(column.sum()) for column in (new, handovers, retunes)]
    ratios = _ratio(blocked + dropped, new + handovers), _ratio(blocked, new), _ratio(dropped, handovers)
    return Outcome(bool(reallocation), len(counts), totals[0], totals[1], totals[2], *ratios)


def _ratio(lost: np.ndarray, requests: np.ndarray) -> Estimate | None:
    """Student's interval over the replications. With no loss seen, the rule of three gives the upper end."""
    if not requests.any():
        return None
    mean = float(lost.sum() / requests.sum())
    error = np.std(lost - mean * requests, ddof=1) / requests.mean() / math.sqrt(len(lost))
    margin = float(special.stdtrit(len(lost) - 1, 0.975) * error if lost.any() else 3 / requests.sum())
    return Estimate(mean, max(0.0, mean - margin), min(1.0, mean + margin))
