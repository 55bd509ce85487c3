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
    """The version of each package, None if it is not installed, and that of Python."""
    package_versions = {name: _installed_version(name) for name in PACKAGES}
    return package_versions | {"python": platform.python_version()}


def _installed_version(package: str) -> str | None:
    for distribution in metadata.distributions(name=package):
        return distribution.version
    return None


@cache
def environment() -> dict[str, Any]:
    """The software and hardware of this process.

    `cores` and `memory_gb` are what a run could use. The quotas are a container's or a job's, or None.
    """
    quota = machine.quota()
    return {
        "system": platform.platform(),
        "processor": _processor(),
        "cores": machine.cores(),
        "memory_gb": round(machine.megabytes() / 1024, 1),
        "cpu_quota": quota.cores,
        "memory_quota_gb": quota.megabytes and round(quota.megabytes / 1024, 2),
        **versions(),
        "source": _source_digest(),
    }


def _source_digest() -> str:
    """The hash of freqbench's own code, whose version number does not rise with every change."""
    package = Path(__file__).parents[2]
    names = []
    for folder in FOLDERS:
        for file in (package / folder).rglob("*.py"):
            names.append(file.relative_to(package).as_posix())
    digest = hashlib.sha256()
    for name in sorted(names):
        source = (package / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(name.encode() + b"\0" + source)
    return digest.hexdigest()[:16]


def software_in(description: dict[str, Any]) -> dict[str, str | None]:
    """The parts of an environment that decide what a run does. A patch release of Python is none of them."""
    software = {name: description.get(name) for name in (*PACKAGES, "source")}
    python_version = str(description.get("python"))
    major_and_minor = python_version.split(".")[:2]
    software["python"] = ".".join(major_and_minor)
    return software


def is_of_today(description: dict[str, Any] | None) -> bool:
    """Whether that environment has the software of this process."""
    return description is not None and software_in(description) == software_in(environment())


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
