"""The checksums of a folder's files, in the form that `sha256sum --check` reads."""

import hashlib
import re
from collections.abc import Mapping

from freqbench.instances.errors import InputError

_LINE = re.compile(r"([0-9a-f]{64})  ([^\\:]+)")


def checksums_text(files: Mapping[str, bytes]) -> str:
    return "".join(f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in sorted(files))


def parse_checksums(text: str) -> dict[str, str]:
    """The checksum of each file, by its name from the report's folder."""
    checksums = {}
    for number, line in enumerate(text.splitlines(), 1):
        match = _LINE.fullmatch(line)
        if not match or not line.isprintable() or {"", ".."} & set(match[2].split("/")):
            raise InputError(f"line {number}: it should be a checksum, and the name of a file within the folder")
        checksums[match[2]] = match[1]
    return checksums


def has_checksum(content: bytes, checksum: str) -> bool:
    """Whether the content has this checksum, or had it before Git or an editor gave it the line ends of Windows."""
    return any(hashlib.sha256(form).hexdigest() == checksum for form in (content, content.replace(b"\r\n", b"\n")))
