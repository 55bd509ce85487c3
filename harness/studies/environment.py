"""The versions and hardware on which a result was made."""

import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

PACKAGES = ("freqbench", "ortools", "highspy", "pyomo", "python-sat", "pytoulbar2", "numba", "numpy")


def versions() -> dict[str, str | None]:
    found = {name: next((each.version for each in metadata.distributions(name=name)), None) for name in PACKAGES}
    return found | {"python": platform.python_version()}


@cache
def environment() -> dict[str, Any]:
    import psutil

    from freqbench.harness.limits import cores

    memory = round(psutil.virtual_memory().total / 2**30, 1)
    return {
        "system": platform.platform(),
        "processor": _processor(),
        "cores": cores(),
        "memory_gb": memory,
    } | versions()


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
