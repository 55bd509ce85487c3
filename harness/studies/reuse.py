"""Which stored runs a study may rely on: those that would be made in the same way today."""

import hashlib
import json
import logging
from collections.abc import Iterator

from freqbench.harness.engine.results import Result
from freqbench.harness.plugins.dependencies import UNSEEN, Dependencies, Fingerprints
from freqbench.harness.plugins.kinds import Plugin
from freqbench.instances.problem.objectives import OBJECTIVES

from .design import Job, Trial
from .environment import is_of_today
from .layouts.labels import Layout
from .store import Store
from .store.records import StudyRecord
from .store.rows import Stored, best_proof

_log = logging.getLogger("freqbench")


def current_proof(references: list[Stored]) -> Stored | None:
    """The best assured proof that is certified, or that today's freqbench and solvers have made."""
    return best_proof([stored for stored in references if not stored.outdated])


def stands(stored: Stored, exact: bool, reference: Result) -> bool:
    """Whether a run may stand beside a newer reference: not if it stopped at, or proved, more than that shows."""
    run = stored.result
    if not stored.outdated or reference.status == "infeasible" or not (exact or run.status == "optimal"):
        return True
    if run.bound is None or reference.bound is None:
        return False
    return not OBJECTIVES[reference.objective].beats(reference.bound, run.bound)


def begin_study(store: Store, trials: list[Trial], layouts: list[Layout], trust_unseen: bool) -> None:
    """Record the study, with the stored runs that it reuses.

    It goes on with the last study of the same jobs if all good runs of that are reused. Otherwise that one stays as
    it is, and this is a new one.
    """
    keys = [job.key for trial in trials for job in trial.jobs()]
    design = hashlib.sha256(json.dumps(keys).encode()).hexdigest()[:32]
    earlier = store.last_study(design) or StudyRecord(design, finished=True)
    search = StoredRuns(store, trust_unseen, earlier)
    rows = search.rows_for(trials)
    search.explain_reruns()
    references = {trial.reference.key for trial in trials}
    replaced = (store.run(row) for job, row in earlier.rows.items() if rows.get(job) != row and job not in references)
    goes_on = all(run is None or run.result.error for run in replaced)
    instances = [(trial.reference.digest, trial.problem) for trial in trials]
    store.begin(StudyRecord(design, layouts, rows, earlier.number if goes_on else None), instances)


class StoredRuns:
    """The search for stored runs that can be reused.

    A run that used something that we cannot see is reused only with `trust_unseen`, or to go on with the `earlier`
    study if that is unfinished.
    """

    def __init__(self, store: Store, trust_unseen: bool = False, earlier: StudyRecord | None = None) -> None:
        self._store, self._trust_unseen = store, trust_unseen
        self._earlier_rows = set(earlier.rows.values()) if earlier else set()
        self._resumes = earlier is not None and not earlier.finished
        self._fingerprints: dict[bytes, Fingerprints] = {}
        self._held: dict[tuple[bytes, str], bool] = {}
        self._unseen: dict[str, None] = {}  # methods that run again for that reason alone
        self._has_other_software = False

    def rows_for(self, trials: list[Trial]) -> dict[str, str]:
        """The row for each job that need not be made again, by the job's key."""
        return {job.key: stored.row for trial in trials for job, stored in self._reused(trial)}

    def _reused(self, trial: Trial) -> Iterator[tuple[Job, Stored]]:
        if reference := self._reference(trial.reference):
            yield trial.reference, reference
        for _, jobs in trial.methods:
            for job in jobs:
                if stored := self._run(job):
                    yield job, stored

    def _reference(self, job: Job) -> Stored | None:
        """A proof serves under any limits. A second proof is tried once for each time limit."""
        proof = current_proof(self._store.references(job.digest))
        if proof is None:
            return self._run(job)
        wants_second = job.limits.confirm and proof.result.assurance == "one solver"
        return None if wants_second and self._run(job) is None else proof

    def _run(self, job: Job) -> Stored | None:
        """The earlier study's own if that will do, and otherwise the latest that will."""
        made = [stored for stored in reversed(self._store.runs_of(job.key)) if stored.result.error is None]
        current = [stored for stored in made if is_of_today(stored.environment)]
        self._has_other_software |= bool(made) and not current
        unchanged = [stored for stored in current if self._hold(job, stored.dependencies or {})]
        seen = [stored for stored in unchanged if UNSEEN not in (stored.dependencies or {})]
        own = [stored for stored in (unchanged if self._resumes else seen) if stored.row in self._earlier_rows]
        usable = own or (unchanged if self._trust_unseen else seen)
        if unchanged and not usable:
            self._unseen[job.method[0]] = None
        return usable[0] if usable else None

    def _hold(self, job: Job, dependencies: Dependencies) -> bool:
        plugin = job.method[1]
        if not isinstance(plugin, Plugin):
            return True
        question = plugin.chosen, json.dumps(dependencies)
        if question not in self._held:
            fingerprints = self._fingerprints.setdefault(plugin.chosen, Fingerprints(plugin))
            self._held[question] = fingerprints.hold(dependencies)
        return self._held[question]

    def explain_reruns(self) -> None:
        """For the two reasons that the user may not expect."""
        if self._has_other_software:
            _log.warning("%s: runs of another version of freqbench or its solvers are made again", self._store.path)
        for method in self._unseen:
            _log.warning(
                "%s runs again, as we cannot see all that it uses. If nothing has changed, give --reuse", method
            )
