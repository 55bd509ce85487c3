"""The studies in a store, for the user to choose from."""

import logging
from contextlib import closing
from operator import itemgetter
from typing import Any

from freqbench.harness.engine.limits import Count, optional
from freqbench.harness.text_tables import counted
from freqbench.instances.errors import InputError, first_few
from freqbench.instances.files import PathLike

from .layouts.labels import MOST_NAMED, shown
from .store import Store
from .store.records import StudyRecord


def list_studies(path: PathLike) -> list[dict[str, Any]]:
    """What each study in a store consists of, in the order of their numbers."""
    with closing(Store(path, writable=False)) as store:
        facts = [_facts(study) for study in store.studies()]
    return sorted(facts, key=itemgetter("study"))


def _facts(study: StudyRecord) -> dict[str, Any]:
    methods = [method for layout in study.layouts for method in layout["methods"]]
    method_names = dict.fromkeys(map(shown, methods))
    return {
        "study": study.number,
        "begun": study.begun,
        "instances": [shown(layout) for layout in study.layouts],
        "methods": list(method_names),
        "runs": sum(len(method["runs"]) for method in methods),
    }


def in_a_line(facts: dict[str, Any]) -> str:
    """An entry of `list_studies` in a few words, such as `dsatur, tabu on hex`."""
    methods = first_few(facts["methods"]) or "no method"
    instances = first_few(facts["instances"]) or "no instance"
    return f"{methods} on {instances}"


def chosen_study(path: PathLike, studies: list[StudyRecord], number: int | None) -> StudyRecord:
    """The study of that number. With no number it is the one last begun, and a warning names the others."""
    if optional(Count, number, "study") is not None:
        for study in studies:
            if study.number == number:
                return study
        raise InputError(f"{path}: it has no study {number}, but {counted(len(studies), 'other')}; see --list")
    if not studies:
        return StudyRecord("")
    if len(studies) > 1:
        _warn_of_other_studies(path, studies)
    return studies[-1]


def _warn_of_other_studies(path: PathLike, studies: list[StudyRecord]) -> None:
    *others, last = studies
    hints = []
    for study in reversed(others[-MOST_NAMED:]):
        hints.append(f"--study {study.number} is {in_a_line(_facts(study))}")
    if len(others) > MOST_NAMED:
        hints.append("--list gives all")
    message = "%s holds %d studies, and this is study %d; %s"
    logging.getLogger("freqbench").warning(message, path, len(studies), last.number, "; ".join(hints))
