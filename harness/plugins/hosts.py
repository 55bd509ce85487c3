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
_BYTES_PER_MEGABYTE = 2**20
_HOST_MODULE = "freqbench.harness.plugins.host"
_TIDY_FUNCTION = "freqbench.harness.plugins.leftovers:remove_leftovers"


class Host:
    """A heuristic's process, started when it is needed, and what its runs so far have shown of the heuristic."""

    def __init__(self, plugin: Plugin) -> None:
        self.plugin = plugin
        self.fingerprints = Fingerprints(plugin)
        self.loaded: Dependencies = {}  # what the process used before its runs began
        self.modules: dict[str, None] = {}  # that runs have imported, in order
        self.signatures: dict[bytes, None] = {}  # that runs have compiled
        self.warmed_up: set[str] = set()  # the objectives for which it has had its warm-up
        self.labels_plans: bool | None = None  # of a program; None until one of its runs has shown it
        self._child: Child | None = None
        self._scratch = ""

    @property
    def child(self) -> Child:
        """The process, which is started if there is none."""
        if self._child is None:
            self._scratch = new_scratch()
            variables = {
                "NUMBA_THREADING_LAYER": "forksafe",  # Numba's other layers of threads do not survive a fork
                SCRATCH: self._scratch,
            }
            self._child = Child(_HOST_MODULE, _TIDY_FUNCTION, **variables)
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
        self._child = None
        self.loaded = {}

    def is_alone(self) -> bool:
        """Whether the heuristic has left no process, child or orphan, beside the host and the host's watcher."""
        child = self.child
        family = {process.pid for process in family_of(child.process)}
        return len(family | child.group.members()) <= child.group.OWN_PROCESSES

    def megabytes(self, fork: int | None) -> float:
        """The memory of a run. A fork counts the pages that it shares with the host, so the host is then left out."""
        host_process = self.child.process
        total = 0
        for process in family_of(host_process):
            if fork is None or process.pid != host_process.pid:
                with suppress(psutil.Error):
                    total += process.memory_info().rss
        return total / _BYTES_PER_MEGABYTE

    def serves(self, plugin: Plugin) -> bool:
        """Whether it holds that heuristic as a new process would load it."""
        if self._child is not None and self._child.has_ended():
            self.close()
        if self.plugin.chosen == plugin.chosen:
            return True
        return (
            self._child is not None
            and _identity_and_folders(self.plugin) == _identity_and_folders(plugin)
            and self._child.inherited == child_environment()
            and UNSEEN not in self.loaded
            and Fingerprints(plugin).hold(self.loaded)
        )


def _identity_and_folders(plugin: Plugin) -> tuple[object, ...]:
    return plugin.identity, plugin.bundle.root, plugin.folder, plugin.search_path


_idle_hosts: list[Host] = []
_LOCK = threading.Lock()


@atexit.register
def close_idle_hosts() -> None:
    while _idle_hosts:
        _idle_hosts.pop().close()


def take_host(plugin: Plugin) -> Host:
    """An idle host that serves that heuristic, or else a new one."""
    with _LOCK:
        for host in _idle_hosts:
            if host.serves(plugin):
                _idle_hosts.remove(host)
                if host.plugin.chosen != plugin.chosen:
                    host.plugin = plugin
                    host.labels_plans = None
                return host
        if len(_idle_hosts) >= MOST_IDLE:
            longest_idle = _idle_hosts.pop(0)
            longest_idle.close()
    return Host(plugin)


def keep_host(host: Host) -> None:
    """Keep a host for a later run."""
    _idle_hosts.append(host)
