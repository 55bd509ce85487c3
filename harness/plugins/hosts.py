"""The processes that host users' heuristics, seen from outside. One that ends a run well is kept for the next."""

import atexit
import threading
from contextlib import suppress

import psutil

from freqbench.instances.runtime.processes.parent_side import Child, child_environment

from .dependencies import UNSEEN, Dependencies, Fingerprints
from .kinds import Plugin
from .leftovers import SCRATCH, family_of, new_scratch, remove_leftovers

MOST_IDLE = 4
# Numba's other layers of threads do not survive a fork.
_SAFE_TO_FORK = {"NUMBA_THREADING_LAYER": "forksafe"}


class Host:
    """A heuristic's process, started when it is needed, and what its runs so far have shown of the heuristic."""

    def __init__(self, plugin: Plugin) -> None:
        self.plugin, self.fingerprints = plugin, Fingerprints(plugin)
        self.loaded: Dependencies = {}  # what the process used before its runs began
        self.modules: dict[str, None] = {}  # that runs have imported, in order
        self.signatures: dict[bytes, None] = {}  # that runs have compiled
        self.warmed_up: set[str] = set()  # the objectives for which it has had its warm-up
        self.labels_plans: bool | None = None  # of a program; None until one of its runs has shown it
        self._child: Child | None = None
        self._scratch = ""

    @property
    def child(self) -> Child:
        if self._child is None:
            self._scratch = new_scratch()
            tidy = "freqbench.harness.plugins.leftovers:remove_leftovers"
            self._child = Child("freqbench.harness.plugins.host", tidy, **_SAFE_TO_FORK, **{SCRATCH: self._scratch})
            self._child.send(self.plugin)
        return self._child

    def close(self) -> None:
        """End the process, and all that the heuristic has started."""
        if self._child is None:
            return
        for process in family_of(self._child.process):  # some may have left the group
            with suppress(psutil.Error):
                process.kill()
        self._child.kill()
        remove_leftovers(self._scratch)
        self._child, self.loaded = None, {}

    def is_alone(self) -> bool:
        """Whether the heuristic has left no process, child or orphan, beside the host and the host's watcher."""
        pids = {process.pid for process in family_of(self.child.process)} | self.child.group.members()
        return len(pids) <= self.child.group.OWN_PROCESSES

    def megabytes(self, fork: int | None) -> float:
        """Of a run. A fork counts the pages that it shares with the host, so the host is then left out."""
        total = 0
        for process in family_of(self.child.process):
            with suppress(psutil.Error):
                if fork is None or process.pid != self.child.process.pid:
                    total += process.memory_info().rss
        return total / 2**20

    def serves(self, plugin: Plugin) -> bool:
        """Whether it holds that heuristic as a new process would load it."""
        if self._child is not None and self._child.process.poll() is not None:
            self.close()
        if self.plugin.chosen == plugin.chosen:
            return True
        return (
            self._child is not None
            and _surroundings(self.plugin) == _surroundings(plugin)
            and self._child.inherited == child_environment()
            and UNSEEN not in self.loaded
            and Fingerprints(plugin).hold(self.loaded)
        )


def _surroundings(plugin: Plugin) -> tuple[object, ...]:
    return plugin.identity, plugin.bundle.root, plugin.folder, plugin.search_path


_idle: list[Host] = []
_LOCK = threading.Lock()


@atexit.register
def close_idle_hosts() -> None:
    while _idle:
        _idle.pop().close()


def take_host(plugin: Plugin) -> Host:
    with _LOCK:
        for host in _idle:
            if host.serves(plugin):
                _idle.remove(host)
                if host.plugin.chosen != plugin.chosen:
                    host.plugin, host.labels_plans = plugin, None
                return host
        if len(_idle) >= MOST_IDLE:
            _idle.pop(0).close()
    return Host(plugin)


def keep_host(host: Host) -> None:
    _idle.append(host)
