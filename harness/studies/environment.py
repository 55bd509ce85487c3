"""The versions and hardware on which a result was made."""

import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from freqbench.harness import machine

PACKAGES = ("freqbench", "ortools", "highspy", "pyomo", "python-sat", "pytoulbar2", "numba", "numpy")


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
    } | versions()


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
