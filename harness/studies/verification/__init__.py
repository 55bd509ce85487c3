"""`check` on a whole study, in a report's folder or in a store. It may import all else in `studies`, and no solver."""

import os
from collections.abc import Iterable
from pathlib import Path

from freqbench.harness.progress import progress_bar
from freqbench.harness.studies.catalogue import list_studies
from freqbench.harness.studies.evidence.records import FOLDER, INDEX
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike

from .audit import Audit, StudyVerdict
from .folders import check_folder
from .stores import check_stored_study

__all__ = ["StudyVerdict", "check_study"]


def check_study(path: PathLike, *, instances: PathLike | Iterable[PathLike] = ()) -> StudyVerdict:
    """Verify a whole study, with no solver: score every plan, verify every certificate, and derive each table again.

    Args:
        path: The folder of a report, or a store. Of a store, all studies are verified.
        instances: Files or folders with the instances that a report's folder gives only by name and checksum.

    Returns:
        The verdict. It is not `valid` if anything does not follow. `unverified` lists the claims that rest on a
        solver's word.

    Raises:
        InputError: The path holds no study, its index cannot be read, or an instance is not found.
    """
    if isinstance(instances, str | os.PathLike):
        instances = [instances]
    with progress_bar() as bar:
        audit = Audit(bar)
        folder = _report_folder(Path(path))
        if folder is not None:
            check_folder(audit, folder, [Path(place) for place in instances])
        elif os.path.isdir(path):
            raise InputError(f"{path}: it has no {INDEX}; 'freqbench report STORE -o FOLDER' writes that")
        else:
            _check_store(audit, path)
    return audit.verdict()


def _report_folder(path: Path) -> Path | None:
    """The folder of the report whose folder, evidence or index this is."""
    if os.path.isfile(path / INDEX):
        return path
    for folder in path.resolve().parents[:2]:
        if os.path.isfile(folder / INDEX) and path.resolve() in (folder / FOLDER, folder / INDEX):
            return folder
    return None


def _check_store(audit: Audit, path: PathLike) -> None:
    studies = list_studies(path)
    if len(studies) > 1:
        audit.notes.append(f"The store has {len(studies)} studies, and the counts are of them all.")
    for study in studies:
        check_stored_study(audit, path, study["study"])
