"""The processes that host users' heuristics, seen from outside. One that ends a run well is kept for the next."""

import atexit
import threading
from contextlib import suppress

import psutil

from freqbench.instances.runtime.processes import Child

from .kinds import Plugin
from .leftovers import SCRATCH, family_of, new_scratch, remove_leftovers

MOST_IDLE = 4


class Host:
    def __init__(self, plugin: Plugin) -> None:
        self.identity, self.scratch = (plugin.identity, plugin.bundle.root), new_scratch()
        tidy = "freqbench.harness.plugins.leftovers:remove_leftovers"
        self.child = Child("freqbench.harness.plugins.host", tidy, **{SCRATCH: self.scratch})
        self.child.send(plugin)

    def close(self) -> None:
        for process in family_of(self.child.process):  # some may have left the group
            with suppress(psutil.Error):
                process.kill()
        self.child.kill()
        remove_leftovers(self.scratch)

    def is_alone(self) -> bool:
        """Whether the heuristic has left no process, child or orphan, beside the host and the host's watcher."""
        pids = {process.pid for process in family_of(self.child.process)} | self.child.group.members()
        return len(pids) <= self.child.group.OWN_PROCESSES

    def megabytes(self) -> float:
        total = 0
        for process in family_of(self.child.process):
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total / 2**20


_idle: list[Host] = []
_LOCK = threading.Lock()


@atexit.register
def close_idle_hosts() -> None:
    while _idle:
        _idle.pop().close()


def take(plugin: Plugin) -> Host:
    with _LOCK:
        for host in _idle:
            if host.identity == (plugin.identity, plugin.bundle.root) and host.child.process.poll() is None:
                _idle.remove(host)
                return host
        if len(_idle) >= MOST_IDLE:
            _idle.pop(0).close()
    return Host(plugin)


def keep(host: Host) -> None:
    _idle.append(host)
