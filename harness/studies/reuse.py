"""Which stored runs a study may rely on: those that would be made in the same way today."""

import json
import logging

from freqbench.harness.engine.results import Result
from freqbench.harness.plugins.dependencies import UNSEEN, Dependencies, Fingerprints
from freqbench.harness.plugins.kinds import Plugin
from freqbench.instances.problem.objectives import OBJECTIVES

from .design import Trial
from .environment import is_of_today
from .jobs import StudyJob, key_for
from .layouts.labels import TrialLayout
from .store import Store
from .store.records import StudyRecord
from .store.rows import StoredRun, best_proof

_log = logging.getLogger("freqbench")


def current_proof(references: list[StoredRun]) -> StoredRun | None:
    """The best assured proof that is certified, or that today's freqbench and solvers have made."""
    return best_proof([stored for stored in references if not stored.outdated])


def stands(stored: StoredRun, exact: bool, reference: Result) -> bool:
    """Whether a run may stand beside a newer reference: not if it stopped at, or proved, more than that shows."""
    run = stored.result
    if not stored.outdated or reference.status == "infeasible":
        return True
    rests_on_its_bound = exact or run.status == "optimal"
    if not rests_on_its_bound:
        return True
    if run.bound is None or reference.bound is None:
        return False
    objective = OBJECTIVES[reference.objective]
    return not objective.beats(reference.bound, run.bound)


def begin_study(store: Store, trials: list[Trial], layouts: list[TrialLayout], trust_unseen: bool) -> None:
    """Record the study, with the stored runs that it reuses.

    It goes on with the last study of the same jobs if all good runs of that are reused. Otherwise that one stays as
    it is, and this is a new one.
    """
    for trial in trials:
        if trial.taken:
            store.add_taken(trial.taken)
    design = key_for([job.key for trial in trials for job in trial.jobs()])
    earlier = store.last_study(design) or StudyRecord(design, finished=True)
    reusable = ReusableRuns(store, trust_unseen, earlier)
    rows = reusable.rows_for(trials)
    reusable.explain_reruns()

    study = StudyRecord(design, layouts, rows)
    if _reuses_all_good_runs(store, trials, rows, earlier):
        study.number = earlier.number
    instances = [(trial.reference.digest, trial.problem) for trial in trials]
    store.begin(study, instances)


def _reuses_all_good_runs(store: Store, trials: list[Trial], rows: dict[str, str], earlier: StudyRecord) -> bool:
    """Whether `rows` has every run of the earlier study but those that failed. References do not count."""
    reference_keys = {trial.reference.key for trial in trials}
    for key, row in earlier.rows.items():
        if rows.get(key) == row or key in reference_keys:
            continue
        replaced = store.run(row)
        if replaced is not None and not replaced.result.error:
            return False
    return True


class ReusableRuns:
    """The search for stored runs that can be reused.

    A run that used something that we cannot see is reused only with `trust_unseen`, or to go on with the `earlier`
    study if that is unfinished.
    """

    def __init__(self, store: Store, trust_unseen: bool = False, earlier: StudyRecord | None = None) -> None:
        self._store = store
        self._trust_unseen = trust_unseen
        self._earlier_rows = set(earlier.rows.values()) if earlier else set()
        self._resumes = earlier is not None and not earlier.finished
        self._fingerprints: dict[bytes, Fingerprints] = {}  # by plug-in
        self._unchanged: dict[tuple[bytes, str], bool] = {}  # by plug-in and dependencies
        self._methods_with_unseen: dict[str, None] = {}  # those that run again for that reason alone, in order
        self._has_other_software = False

    def rows_for(self, trials: list[Trial]) -> dict[str, str]:
        """The row for each job that need not be made again, by the job's key."""
        rows = {}
        for trial in trials:
            for job in trial.jobs():
                stored = self._reference_for(job) if job.is_reference else self._run_for(job)
                if stored:
                    rows[job.key] = stored.row
        return rows

    def _reference_for(self, job: StudyJob) -> StoredRun | None:
        """The reference to reuse. A proof serves under any limits. A better one is tried once for each time limit."""
        proof = current_proof(self._store.references(job.digest))
        if proof is None:
            return self._run_for(job)
        assurance = proof.result.assurance
        wants_second_proof = job.limits.confirm and assurance == "one solver"
        # An earlier release kept no certificate.
        wants_certificate = (job.limits.certify or assurance == "certificate") and not proof.result.certificate
        if (wants_second_proof or wants_certificate) and self._run_for(job) is None:
            return None
        return proof

    def _run_for(self, job: StudyJob) -> StoredRun | None:
        """The run to reuse: the earlier study's own if that will do, and otherwise the latest that will."""
        unchanged = self._unchanged_runs(job)
        fully_seen = [stored for stored in unchanged if UNSEEN not in (stored.dependencies or {})]
        usable_if_earlier = unchanged if self._resumes else fully_seen
        for stored in usable_if_earlier:
            if stored.row in self._earlier_rows:
                return stored
        usable = unchanged if self._trust_unseen else fully_seen
        if usable:
            return usable[0]
        if unchanged:
            method_name, _ = job.method
            self._methods_with_unseen[method_name] = None
        return None

    def _unchanged_runs(self, job: StudyJob) -> list[StoredRun]:
        """The job's good runs whose software and dependencies are those of today, the latest first."""
        latest_first = reversed(self._store.runs_of(job.key))
        good = [stored for stored in latest_first if stored.result.error is None]
        of_today = [stored for stored in good if is_of_today(stored.environment)]
        if good and not of_today:
            self._has_other_software = True
        return [stored for stored in of_today if self._are_unchanged(job, stored.dependencies or {})]

    def _are_unchanged(self, job: StudyJob, dependencies: Dependencies) -> bool:
        """Whether all that a user's heuristic was seen to use is as it was. A built-in method uses nothing."""
        _, plugin = job.method
        if not isinstance(plugin, Plugin):
            return True
        question = (plugin.chosen, json.dumps(dependencies))
        if question not in self._unchanged:
            fingerprints = self._fingerprints.setdefault(plugin.chosen, Fingerprints(plugin))
            self._unchanged[question] = fingerprints.hold(dependencies)
        return self._unchanged[question]

    def explain_reruns(self) -> None:
        """Warn of runs that are made again for one of the two reasons that the user may not expect."""
        if self._has_other_software:
            _log.warning("%s: runs of another version of freqbench or its solvers are made again", self._store.path)
        for method in self._methods_with_unseen:
            _log.warning(
                "%s runs again, as we cannot see all that it uses. If nothing has changed, give --reuse", method
            )
