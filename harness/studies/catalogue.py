"""The studies in a store, for the user to choose from."""

import logging
from contextlib import closing
from typing import Any

from freqbench.harness.engine.limits import Count, optional
from freqbench.harness.text_tables import counted
from freqbench.instances.errors import InputError, first_few
from freqbench.instances.files import PathLike

from .layouts.labels import shown
from .store import Store
from .store.records import StudyRecord

MOST_NAMED = 5


def list_studies(path: PathLike) -> list[dict[str, Any]]:
    """What each consists of, in the order of their numbers."""
    with closing(Store(path, writable=False)) as store:
        return sorted(map(_facts, store.studies()), key=lambda facts: facts["study"])


def _facts(study: StudyRecord) -> dict[str, Any]:
    methods = [method for layout in study.layouts for method in layout["methods"]]
    return {
        "study": study.number,
        "begun": study.begun,
        "instances": [shown(layout) for layout in study.layouts],
        "methods": list(dict.fromkeys(map(shown, methods))),
        "runs": sum(len(method["runs"]) for method in methods),
    }


def in_a_line(facts: dict[str, Any]) -> str:
    return f"{first_few(facts['methods']) or 'no method'} on {first_few(facts['instances']) or 'no instance'}"


def chosen_study(path: PathLike, studies: list[StudyRecord], number: int | None) -> StudyRecord:
    """The one of that number. With none it is the one last begun, and a warning names the others."""
    if optional(Count, number, "study") is not None:
        for study in studies:
            if study.number == number:
                return study
        raise InputError(f"{path}: it has no study {number}, but {counted(len(studies), 'other')}; see --list")
    if not studies:
        return StudyRecord("")
    *others, last = studies
    if others:
        named = [f"--study {study.number} is {in_a_line(_facts(study))}" for study in reversed(others[-MOST_NAMED:])]
        if len(others) > MOST_NAMED:
            named.append("--list gives all")
        logging.getLogger("freqbench").warning(
            "%s holds %d studies, and this is study %d; %s", path, len(studies), last.number, "; ".join(named)
        )
    return last
