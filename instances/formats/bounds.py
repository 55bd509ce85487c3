"""Bound files, `freqbench-bound/1`, as `freqbench bound` writes them."""

from typing import Any

from freqbench.instances.files import PathLike, naming

from .parsing import parse_json, require_format
from .text import decode, read_bytes

FORMAT = "freqbench-bound/1"


def read_bound(path: PathLike) -> dict[str, Any] | None:
    """The document in a bound file, or None if the file is something else."""
    with naming(path):
        text = decode(read_bytes(path))
        document = parse_json(text) if text.lstrip().startswith("{") else {}
        if "plan" in document or not ("certificate" in document or str(document.get("format")) == FORMAT):
            return None
        require_format(document.get("format", FORMAT), FORMAT)
        return document
