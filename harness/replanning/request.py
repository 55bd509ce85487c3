"""What a user asks of `replan`, and the networks that it takes."""

import logging
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field

from freqbench.harness.engine.limits import Limits, optional
from freqbench.instances.derived.live.restatements import as_interference
from freqbench.instances.errors import InputError
from freqbench.instances.pair_model.support import COSTS, FURTHER_RULES, TRANSCEIVER_RULES, unsupported
from freqbench.instances.problem import Problem
from freqbench.instances.problem.arfcns import in_frequency_order
from freqbench.instances.problem.cautions import warn_of_rules
from freqbench.instances.problem.fields import objective_of

DEFAULT_SECONDS = 15.0

_ChangeCount = Annotated[int, Field(ge=0)]


@dataclass(frozen=True)
class ReplanRequest:
    """The options of `replan`."""

    max_changes: int | None
    keep_bcch: bool
    limits: Limits

    @classmethod
    def checked(cls, max_changes: Any, keep_bcch: Any, time_limit: Any, seed: Any, workers: Any) -> "ReplanRequest":
        if time_limit is None:
            time_limit = DEFAULT_SECONDS
        limits = Limits.checked(time_limit, None, seed, workers)
        max_changes = optional(_ChangeCount, max_changes, "max changes")
        return cls(max_changes, bool(keep_bcch), limits)

    @property
    def counts_bcchs(self) -> bool:
        """Whether the plan should move as few BCCHs as it can."""
        return self.keep_bcch or self.max_changes is None


def under_interference(problem: Problem) -> Problem:
    """The network under the objective `interference`. It raises an `InputError` if `replan` cannot take it."""
    if all(cell.current is None for cell in problem.cells):
        raise InputError(f"{problem.name} has no current plan; give --current PLAN, or 'current' for its cells")
    if problem.channels is None:
        raise InputError(f"{problem.name}: replan needs the channels on offer; give --channels")
    if objective_of(problem).least_channels is not None:
        raise InputError(
            f"{problem.name}: under {problem.objective} the numbers of channels are the decision; "
            "use reconfigure, or give --objective interference to plan for the cells' demands"
        )
    if problem.objective == "robust":
        logging.getLogger("freqbench").warning("%s: replan lowers the total interference, F1, alone", problem.name)
    restated = as_interference(problem)
    reason = unsupported(in_frequency_order(restated), TRANSCEIVER_RULES | FURTHER_RULES | COSTS)
    if reason:
        raise InputError(f"replan cannot take {problem.name}: {reason}")
    warn_of_rules(restated, restated.name)
    return restated
