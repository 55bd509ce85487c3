"""From what a function returns, yields or raises to a plan or an error in words."""

import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from freqbench.harness.plugins.kinds import HeuristicFailure
from freqbench.instances.errors import InputError
from freqbench.instances.formats.plans.translation import Numbering, is_strict
from freqbench.instances.problem import Plan
from freqbench.instances.problem.views import gave_numbers
from freqbench.instances.runtime.processes import loop


def _plain(given: Any) -> Any:
    """NumPy's arrays and numbers, as Python's, and a set as a list."""
    if isinstance(given, set | frozenset):
        return sorted(map(_plain, given), key=str)
    return given.tolist() if hasattr(given, "tolist") else given


def plan_in(given: Any, numbering: Numbering) -> Plan:
    given = _plain(given.to_dict() if hasattr(given, "index") and hasattr(given, "to_dict") else given)
    if not isinstance(given, Mapping | list | tuple):
        raise HeuristicFailure(
            f"invalid plan: it should be {{cell id: [channels]}} or a list, got a {type(given).__name__}"
        )
    try:
        if not isinstance(given, Mapping):
            return numbering.plan(list(map(_plain, given)))
        plan = {_plain(cell): _plain(own) for cell, own in given.items()}
        places = range(len(numbering.ids))
        if all(type(cell) is int and cell in places for cell in plan) and (
            gave_numbers(numbering.problem) or (len(plan) == len(places) and set(map(str, plan)) != set(numbering.ids))
        ):
            plan = {numbering.ids[cell]: own for cell, own in plan.items()}
        return numbering.plan(plan, is_strict(plan))
    except InputError as error:
        raise HeuristicFailure(f"invalid plan: {error}; a plan looks like {{'A': [1, 4], 'B': [6]}}") from None


def describe_error(error: BaseException) -> str:
    if isinstance(error, HeuristicFailure):
        return str(error)
    ours = str(Path(__file__).parents[1]), str(Path(loop.__file__).parent)
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(ours)]
    own = [frame for frame in frames if Path(frame.filename).parent == Path(frames[0].filename).parent]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    if isinstance(error, MemoryError):
        return f"ran out of memory{place}"
    return f"crashed with {type(error).__name__}: {str(error)[:500]}".removesuffix(": ") + place
