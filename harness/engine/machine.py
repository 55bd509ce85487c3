"""What this process has: cores and memory, which a container or a cluster's job may limit, and local disks."""

import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from freqbench.instances.files import PathLike

MOST_WORKERS = 16  # by default
WORKER_MB = 500  # what a study's worker takes with its solver, on a small instance
ENOUGH_MB = 2048  # for one run of a user's heuristic
# Any other kind may be on a network, or be shared with the host of a container: NFS, Lustre, GPFS, SMB, 9p, FUSE.
LOCAL_DISKS = {"apfs", "btrfs", "ext2", "ext3", "ext4", "f2fs", "hfs", "overlay", "tmpfs", "xfs", "zfs"}
DRIVE_FIXED = 3


class Quota(NamedTuple):
    """The limits of the cgroups that this process is in. None is no limit."""

    cores: float | None
    megabytes: float | None


@cache
def quota() -> Quota:
    if sys.platform != "linux":
        return Quota(None, None)
    import proclimits

    memory = proclimits.get_memory_budget()
    limit_in_megabytes = None if memory is None else memory.limit / 2**20
    return Quota(proclimits.get_cpu_limit(), limit_in_megabytes)


def cores() -> int:
    """The whole cores that this process may use, so that each timed run has one to itself."""
    visible = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        visible = len(os.sched_getaffinity(0))
    return max(1, min(visible, int(quota().cores or visible)))


def megabytes() -> float:
    import psutil

    total = psutil.virtual_memory().total / 2**20
    return min(total, quota().megabytes or total)


def free_megabytes() -> float:
    """The memory that can be taken now, with no swapping and within the limit of the cgroups."""
    import psutil

    free = psutil.virtual_memory().available
    if sys.platform == "linux":
        import proclimits

        budget = proclimits.get_memory_budget()
        if budget is not None:
            free = min(free, budget.available)
    return free / 2**20


def default_threads() -> int:
    return min(cores(), MOST_WORKERS)


def worker_processes(asked: int | None) -> int:
    """The number of a study's workers: never more than cores, and by default no more than fit in the memory."""
    if asked:
        return min(asked, cores())
    fitting = int(megabytes() / WORKER_MB)
    return max(1, min(default_threads(), fitting))


def default_memory_limit() -> float:
    """The MB that one run may take. This stops a heuristic that runs wild; all runs seldom reach it at once."""
    share_of_a_core = 0.75 * megabytes() / default_threads()
    return max(share_of_a_core, min(ENOUGH_MB, megabytes() / 2))


def is_local(path: PathLike) -> bool:
    """Whether a file lies on a disk of this machine. False where that is in doubt."""
    target = Path(path).resolve()
    if sys.platform == "win32":  # a list of all drives would wait for those that are not connected
        import ctypes

        return ctypes.windll.kernel32.GetDriveTypeW(target.anchor) == DRIVE_FIXED
    import psutil

    with suppress(OSError, psutil.Error):
        above = [disk for disk in psutil.disk_partitions(all=True) if target.is_relative_to(disk.mountpoint)]
        if above:  # of two mounts in one place, the later one counts
            return max(reversed(above), key=lambda disk: len(disk.mountpoint)).fstype in LOCAL_DISKS
    return False
