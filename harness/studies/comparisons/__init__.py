"""The report on a study's runs: each heuristic against the best bound that any run has proved.

It may import a study's store, its layouts, its evidence, `catalogue` and `reuse`.
"""

from collections.abc import Mapping
from contextlib import closing
from functools import partial

from freqbench.harness.reports.gap_report import GapReport
from freqbench.harness.studies.catalogue import chosen_study
from freqbench.harness.studies.layouts.labels import labelled
from freqbench.harness.studies.layouts.published_values import with_published
from freqbench.harness.studies.store import Store, stored_problem
from freqbench.instances.files import PathLike
from freqbench.instances.problem import Problem

from .report_builder import ReportBuilder


def read_store(
    path: PathLike,
    *,
    study: int | None = None,
    labels: Mapping[str, str] | None = None,
    known: PathLike | None = None,
) -> GapReport:
    """Report on a study in a store, and run nothing.

    Args:
        path: The SQLite file.
        study: The study's number, as `freqbench report --list` gives it. By default the one last begun, and a warning
            names the others.
        labels: New names for the report, by the name of a method or instance, or by a part that only one name has.
        known: A table of published values, with the columns `instance` and `value`, to show beside ours.

    Returns:
        The report of that study, as far as it has come.

    Raises:
        InputError: The file is missing, is no store, is damaged or is of a later release; or an argument cannot be
            used.
        Contradiction: Two results cannot both be true, such as a checked plan and a bound that it beats.
    """
    with closing(Store(path, writable=False)) as store:
        record = chosen_study(path, store.studies(), study)
        rows = store.with_rows(record).rows
        layouts = labelled(record.layouts, labels)
        for layout in layouts:
            if known is not None and "objective" not in layout:  # an earlier release did not note it
                layout["objective"] = store.problem(layout["digest"]).objective
        layouts = with_published(layouts, known)
        # The report outlives the connection, and as text an instance takes far less memory.
        documents = {layout["digest"]: store.document(layout["digest"]) for layout in layouts}
        return ReportBuilder(store, rows, partial(_problem_in, documents, path)).report(layouts)


def _problem_in(documents: Mapping[str, str], path: PathLike, digest: str) -> Problem:
    return stored_problem(documents[digest], path)
