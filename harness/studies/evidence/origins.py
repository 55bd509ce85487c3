"""What a study was made from: its file, and the files of the user's heuristics.

A store keeps the text of the first. Of the others it keeps only the place and the hash, since a store may be passed on.
"""

import hashlib
import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from freqbench.harness.engine.registry import Choice
from freqbench.harness.plugins.kinds import Plugin
from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming

# In JSON, with the keys `study_file` and `sources`. A study's first layout holds it.
Origin = dict[str, Any]


def origin_of(choices: Iterable[Choice], study_file: str | None, store: PathLike | None) -> Origin:
    sources = {}
    for choice in choices:
        if isinstance(choice.options, Plugin) and choice.spec not in sources:
            bundle = choice.options.bundle
            root = os.path.abspath(bundle.root)
            if store is not None:  # the two may be moved together
                with suppress(ValueError):  # they may be on different drives
                    root = os.path.relpath(root, Path(store).absolute().parent)
            sources[choice.spec] = {"root": root, "files": dict(bundle.digests())}
    return {"study_file": study_file, "sources": sources}


def source_files(origin: Origin, store_folder: Path) -> Iterator[tuple[str, dict[str, bytes]]]:
    """Each heuristic of the user's, with its files as they ran. One that has changed since is an `InputError`."""
    warn = logging.getLogger("freqbench").warning
    if not origin.get("sources"):
        warn("there is no source to copy: the study has no heuristic of your own, or an earlier release ran it")
    for method, source in origin.get("sources", {}).items():
        files = {}
        for name, digest in source["files"].items():
            path = Path(os.path.normpath(store_folder / source["root"] / name))
            with naming(path):
                files[name] = path.read_bytes()
                if hashlib.sha256(files[name]).hexdigest() != digest:
                    raise InputError(f"it has changed since {method} ran; go back to that version, or run again")
        if files:
            yield method, files
        else:
            warn("there is no source to copy for %s, as it is in no file of your own", method)
