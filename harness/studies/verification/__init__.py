"""`check` on a whole study, in a report's folder or in a store. It may import all else in `studies`, and no solver."""

import os
from collections.abc import Iterable
from pathlib import Path

from freqbench.harness.progress import progress_bar
from freqbench.harness.studies.catalogue import list_studies
from freqbench.harness.studies.evidence.records import INDEX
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
        if not os.path.isdir(path):
            for study in list_studies(path):
                check_stored_study(audit, path, study["study"])
        elif os.path.isfile(Path(path, INDEX)):
            check_folder(audit, Path(path), [Path(place) for place in instances])
        else:
            raise InputError(f"{path}: it has no {INDEX}; 'freqbench report STORE -o FOLDER' writes that")
    return audit.verdict()
