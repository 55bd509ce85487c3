"""The software and hardware on which a result was made."""

import hashlib
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from freqbench.harness.engine import machine

PACKAGES = (
    "freqbench",
    "ortools",
    "highspy",
    "pyomo",
    "python-sat",
    "pytoulbar2",
    "numba",
    "numpy",
    "scipy",
    "networkx",
)
FOLDERS = ("instances", "models", "heuristics", "harness")


def versions() -> dict[str, str | None]:
    found = {name: next((each.version for each in metadata.distributions(name=name)), None) for name in PACKAGES}
    return found | {"python": platform.python_version()}


@cache
def environment() -> dict[str, Any]:
    """`cores` and `memory_gb` are what a run could use. The quotas are a container's or a job's, or None."""
    granted = machine.quota()
    return {
        "system": platform.platform(),
        "processor": _processor(),
        "cores": machine.cores(),
        "memory_gb": round(machine.megabytes() / 1024, 1),
        "cpu_quota": granted.cores,
        "memory_quota_gb": granted.megabytes and round(granted.megabytes / 1024, 2),
        **versions(),
        "source": _source_digest(),
    }


def _source_digest() -> str:
    """The hash of freqbench's own code, whose version number does not rise with every change."""
    digest, package = hashlib.sha256(), Path(__file__).parents[2]
    files = (file for folder in FOLDERS for file in (package / folder).rglob("*.py"))
    for name in sorted(file.relative_to(package).as_posix() for file in files):
        digest.update(name.encode() + b"\0" + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def software_in(description: dict[str, Any]) -> dict[str, str | None]:
    """The parts of an environment that decide what a run does. A patch release of Python is none of them."""
    software = {name: description.get(name) for name in (*PACKAGES, "source")}
    return software | {"python": ".".join(str(description.get("python")).split(".")[:2])}


def is_of_today(description: dict[str, Any] | None) -> bool:
    """Whether that environment has the software of this process."""
    return description is not None and software_in(description) == software_in(environment())


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
