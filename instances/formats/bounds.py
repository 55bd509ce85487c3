"""Bound files, `freqbench-bound/1`, as `freqbench bound` writes them, and plan files that state more than a plan."""

import re
from typing import Any

from freqbench.instances.errors import InputError
from freqbench.instances.files import PathLike, naming
from freqbench.instances.problem.validation import MAX_TRANSCEIVERS

from . import plans
from .native.sizes import require_short_lists
from .syntax import parse_json, require_format
from .text import decode, read_bytes

FORMAT = "freqbench-bound/1"
# No list in a plan or certificate has more than an entry for each transceiver.
LIMITS = dict.fromkeys(("plan", "certificate", "certified_bound", "bounds"), MAX_TRANSCEIVERS)


def read_claim(path: PathLike) -> dict[str, Any] | None:
    """The document in a bound file, or in a JSON file that has the key `plan`. None for any other form of plan."""
    with naming(path):
        text = decode(read_bytes(path))
        if not text.lstrip().startswith("{"):
            return None
        require_short_lists(text, LIMITS)
        try:
            document = parse_json(text)
        except InputError:
            if re.search(r'"certificate"\s*:|freqbench-bound/', text):
                raise
            return None  # a solver's log may start with a brace
        if "plan" in document:
            expected = plans.FORMAT
        elif "certificate" in document or document.get("format") == FORMAT:
            expected = FORMAT
        else:
            return None
        require_format(document.get("format", expected), expected)
        return document
