"""The check of a study in a store."""

from contextlib import closing

from freqbench.harness.studies.catalogue import chosen_study
from freqbench.harness.studies.comparisons.report_builder import ReportBuilder
from freqbench.harness.studies.layouts.labels import labelled
from freqbench.harness.studies.store import Store
from freqbench.instances.files import PathLike

from .audit import Audit


def check_stored_study(audit: Audit, path: PathLike, number: int) -> None:
    """Verify the runs that the report on this study would show. A store holds no table, so each row is derived anew."""
    with closing(Store(path, writable=False)) as store:
        study = store.with_rows(chosen_study(path, store.studies(), number))
        if not study.finished:
            audit.notes.append(f"Study {number} is unfinished.")
        builder = ReportBuilder(store, study.rows, store.problem)
        for done, layout in enumerate(labelled(study.layouts, None)):
            trial = builder.runs_of(layout)
            if trial is None:
                continue
            name = trial.reference.instance
            audit.bar.show(f"study {number}: {name}", done, len(study.layouts))
            place = f"study {number}, {name}"
            documents = {f"{place}, reference": trial.reference.to_dict()}
            if trial.taken:
                documents[f"{place}, {trial.taken.method}"] = trial.taken.to_dict()
            for _, runs in trial.methods:
                documents |= {f"{place}, {run.method}, seed {run.seed}": run.to_dict() for run in runs}
            for position, plan in enumerate(trial.plans, 1):
                documents[f"{place}, earlier plan {position}"] = {"plan": plan}
            audit.check_trial(store.problem(trial.digest), trial, documents)
