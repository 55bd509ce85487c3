"""`simulate`: the blocking that calls meet on a plan, with confidence intervals."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy import special

from freqbench.harness.engine.limits import Seed, optional
from freqbench.harness.engine.results import Interrupted
from freqbench.harness.progress import progress
from freqbench.harness.text_tables import Tabular, plain_table
from freqbench.heuristics.moves import plan_flags
from freqbench.instances.checking.plans import as_plan, check
from freqbench.instances.display import Printed
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike
from freqbench.instances.formats.sources import as_problem
from freqbench.instances.pair_model.support import beyond_separations
from freqbench.instances.problem import Problem
from freqbench.instances.problem.validation import Positive, validated

from .call_model import CallModel

UPPER_QUANTILE = 0.975  # of a 95% interval
ROW_LABELS = {
    "blocking": "All requests lost",
    "new_call_blocking": "New calls blocked",
    "handover_failure": "Handovers failed",
    "calls": "Calls",
    "handovers": "Handovers",
    "retunes": "Retunes",
}

ReplicationCount = Annotated[int, Field(ge=2, le=10**6)]


@dataclass(frozen=True)
class LossRatio(Printed):
    """A share of requests that are lost, and its 95% confidence interval."""

    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.mean:.3g} ({self.low:.3g} to {self.high:.3g})"


@dataclass(frozen=True)
class SimulatedCase:
    """What the calls met in all replications, with reallocation or without.

    `blocking` is the share of all requests that fail, new calls and handovers together.
    """

    reallocation: bool
    replications: int
    calls: int
    handovers: int
    retunes: int
    blocking: LossRatio | None
    new_call_blocking: LossRatio | None
    handover_failure: LossRatio | None


@dataclass(frozen=True)
class Simulation(Tabular):
    instance: str
    erlang_b: float
    outcomes: tuple[SimulatedCase, ...]

    def to_dict(self) -> dict[str, Any]:
        outcomes = [asdict(outcome) for outcome in self.outcomes]
        return asdict(self) | {"outcomes": outcomes}

    def __rich__(self) -> Any:
        from rich.console import Group
        from rich.text import Text

        rows = []
        for field, label in ROW_LABELS.items():
            texts = [_figure_text(getattr(outcome, field)) for outcome in self.outcomes]
            rows.append([label, *texts])
        names = ["With reallocation" if outcome.reallocation else "Fixed plan" for outcome in self.outcomes]
        note = f"\nErlang B for the fixed plan: {self.erlang_b:.3g}. In brackets: 95% confidence intervals."
        return Group(plain_table(["", *names], rows), Text(note))


def _figure_text(figure: LossRatio | int | None) -> str:
    if figure is None:
        return "-"
    if isinstance(figure, int):
        return f"{figure:,}"
    return str(figure)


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
    problem = as_problem(network, "blocking")
    plan = as_plan(plan)
    verdict = check(problem, plan)
    if verdict.value is None:
        raise InputError(f"the plan is not valid for {problem.name}: {verdict.broken[0].message}")
    if reallocation is not False:
        _require_movable_carriers(problem)
    holding = validated(Positive, holding, "holding")
    residence = optional(Positive, residence, "residence") or math.inf
    duration = validated(Positive, duration, "duration")
    model = CallModel(problem, plan_flags.held_in(problem, plan), holding, residence, duration)
    replications = validated(ReplicationCount, replications, "replications")
    seed = validated(Seed, seed, "seed")
    cases = [False, True] if reallocation is None else [bool(reallocation)]
    counts: dict[bool, list[list[int]]] = {reallocate: [] for reallocate in cases}

    def simulation_so_far() -> Simulation:
        outcomes = []
        for reallocate, rows in counts.items():
            if len(rows) > 1:
                outcomes.append(_summed_up(reallocate, np.array(rows)))
        return Simulation(problem.name, verdict.value or 0.0, tuple(outcomes))

    try:
        with progress() as show:
            for number in range(replications):
                show(f"replication {number + 1} of {replications}")
                for reallocate, rows in counts.items():
                    rng = np.random.default_rng([seed, number])
                    rows.append(model.replicate(reallocate, rng))
    except KeyboardInterrupt:
        raise Interrupted(simulation_so_far()) from None
    return simulation_so_far()


def _require_movable_carriers(problem: Problem) -> None:
    if reason := beyond_separations(problem):
        raise InputError(f"{problem.name}: give --no-reallocation, as reallocation moves carriers and {reason}")


def _summed_up(reallocation: bool, counts: np.ndarray) -> SimulatedCase:
    """The figures of one case, from the counts that `CallModel.replicate` gave: [replication, count]."""
    new_calls, blocked, handovers, dropped, retunes = counts.T
    return SimulatedCase(
        reallocation=reallocation,
        replications=len(counts),
        calls=int(new_calls.sum()),
        handovers=int(handovers.sum()),
        retunes=int(retunes.sum()),
        blocking=_loss_ratio(blocked + dropped, new_calls + handovers),
        new_call_blocking=_loss_ratio(blocked, new_calls),
        handover_failure=_loss_ratio(dropped, handovers),
    )


def _loss_ratio(lost: np.ndarray, requests: np.ndarray) -> LossRatio | None:
    """The share lost, with Student's interval over the replications. None if there was no request."""
    if not requests.any():
        return None
    mean = float(lost.sum() / requests.sum())
    if lost.any():
        replications = len(lost)
        deviation = np.std(lost - mean * requests, ddof=1)
        standard_error = deviation / requests.mean() / math.sqrt(replications)
        margin = float(special.stdtrit(replications - 1, UPPER_QUANTILE) * standard_error)
    else:
        margin = float(3 / requests.sum())  # the rule of three, for an event that was never seen
    return LossRatio(mean, low=max(0.0, mean - margin), high=min(1.0, mean + margin))
