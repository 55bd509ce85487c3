"""Reading what a function returns or yields as a plan, and putting what it raises into words."""

import traceback
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from freqbench.harness.plugins.kinds import HeuristicFailure
from freqbench.instances.errors import InputError
from freqbench.instances.formats.plans.translation import Numbering, is_strict
from freqbench.instances.problem import Plan, Problem
from freqbench.instances.problem.fields import ProblemFields
from freqbench.instances.runtime.processes import loop

KEYS_ARE_NODES = "the plan's keys are the nodes of graph(numbered=True), and not the cells' ids"
KEYS_ARE_IDS = "the plan's keys are the cells' ids, and not their places from 0"
MOST_QUOTED = 500  # characters of an error's message

# The code that stands above the user's in a traceback: the plug-ins' package, and the host's message loop.
_PLUGINS_FOLDER = Path(__file__).parents[1]
_LOOP_FOLDER = Path(loop.__file__).parent
_HOST_FOLDERS = (str(_PLUGINS_FOLDER), str(_LOOP_FOLDER))


class AnswerReader:
    """The reader of one run's answers.

    Keys from 0 to n - 1 may be the cells' places, or ids that are numbers. They are places if the run has made a
    numbered graph of these cells, or if there are n of them and they are not the ids. Where both readings fit and
    differ, the one that was taken is among the assumptions, which the user is shown.
    """

    def __init__(self, problem: Problem) -> None:
        self._numbering = Numbering(problem)
        self._ids = self._numbering.ids
        self._id_set = set(self._ids)
        self._has_numbered_graph = False

    @property
    def assumed(self) -> tuple[str, ...]:
        """What was assumed to read the answers so far."""
        return tuple(self._numbering.assumed)

    def note_numbered_graph(self, problem: ProblemFields) -> None:
        """Note a numbered graph of that problem. One of other cells, such as of a part, says nothing about the keys."""
        if not self._has_numbered_graph:
            self._has_numbered_graph = [cell.id for cell in problem.cells] == self._ids

    def plan_in(self, answer: Any) -> Plan:
        is_from_pandas = hasattr(answer, "index") and hasattr(answer, "to_dict")
        if is_from_pandas:
            answer = answer.to_dict()
        answer = _as_plain_python(answer)
        if not isinstance(answer, Mapping | list | tuple):
            kind = type(answer).__name__
            raise HeuristicFailure(f"invalid plan: it should be {{cell id: [channels]}} or a list, got a {kind}")
        try:
            if isinstance(answer, Mapping):
                return self._plan_in_mapping(answer)
            entries = [_as_plain_python(entry) for entry in answer]
            return self._numbering.plan(entries)
        except InputError as error:
            raise HeuristicFailure(f"invalid plan: {error}; a plan looks like {{'A': [1, 4], 'B': [6]}}") from None

    def _plan_in_mapping(self, answer: Mapping[Any, Any]) -> Plan:
        plan = {_as_plain_python(key): _as_plain_python(channels) for key, channels in answer.items()}
        if self._reads_as_places(plan):
            plan = {self._ids[place]: channels for place, channels in plan.items()}
        return self._numbering.plan(plan, is_strict(plan))

    def _reads_as_places(self, keys: Collection[Any]) -> bool:
        """Whether to read the keys as the cells' places. A choice between two readings is noted as assumed."""
        places = range(len(self._ids))
        if not all(type(key) is int and key in places for key in keys):
            return False
        if not self._id_set.issuperset(map(str, keys)):
            return self._has_numbered_graph or len(keys) == len(places)
        if any(self._ids[key] != str(key) for key in keys):
            reading = KEYS_ARE_NODES if self._has_numbered_graph else KEYS_ARE_IDS
            self._numbering.assumed[reading] = None
        return self._has_numbered_graph


def _as_plain_python(value: Any) -> Any:
    """NumPy's arrays and numbers as Python's, and a set as a list."""
    if isinstance(value, set | frozenset):
        return sorted(map(_as_plain_python, value), key=str)
    if hasattr(value, "tolist"):
        return value.tolist()
    return value


def describe_error(error: BaseException) -> str:
    """What a heuristic has raised in words, with the place in the user's code."""
    if isinstance(error, HeuristicFailure):
        return str(error)
    place = _place_in_users_code(error)
    if isinstance(error, MemoryError):
        return f"ran out of memory{place}"
    message = str(error)[:MOST_QUOTED]
    summary = f"crashed with {type(error).__name__}: {message}"
    return summary.removesuffix(": ") + place


def _place_in_users_code(error: BaseException) -> str:
    """The traceback's last line in the user's folder, which is that of its first frame below the host's."""
    frames = traceback.extract_tb(error.__traceback__)
    below_host = [frame for frame in frames if not frame.filename.startswith(_HOST_FOLDERS)]
    if not below_host:
        return ""
    users_folder = Path(below_host[0].filename).parent
    users_frames = [frame for frame in below_host if Path(frame.filename).parent == users_folder]
    last = users_frames[-1]
    return f" ({Path(last.filename).name}, line {last.lineno})"
