"""Bound files, `freqbench-bound/1`, as `freqbench bound` writes them, and plan files that hold a certificate."""

from typing import Any

from freqbench.instances.files import PathLike, naming

from . import plans
from .parsing import parse_json, require_format
from .text import decode, read_bytes

FORMAT = "freqbench-bound/1"


def read_claim(path: PathLike) -> dict[str, Any] | None:
    """The document in a bound file or in a certified result, which has the key `plan`. Else None."""
    with naming(path):
        text = decode(read_bytes(path))
        may_claim = text.lstrip().startswith("{") and ('"certificate"' in text or "freqbench-bound/" in text)
        document = parse_json(text) if may_claim else {}
        if "plan" in document and document.get("certificate") is not None:
            require_format(document.get("format", plans.FORMAT), plans.FORMAT)
            return document
        if "plan" in document or not ("certificate" in document or str(document.get("format")) == FORMAT):
            return None
        require_format(document.get("format", FORMAT), FORMAT)
        return document
