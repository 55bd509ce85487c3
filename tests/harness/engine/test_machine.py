"""Cores and memory under a container's quota."""

import os
import sys
from types import SimpleNamespace

import pytest

from freqbench.harness import gap
from freqbench.harness.engine import machine
from freqbench.harness.engine.limits import Limits
from freqbench.harness.reports.notes import _machine
from freqbench.harness.studies.environment import environment

GB = 1024


@pytest.fixture
def host(monkeypatch):
    def pretend(threads, gigabytes, cpu_quota=None, memory_quota=None):
        monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(threads), raising=False)
        monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=gigabytes * 2**30))
        monkeypatch.setattr(machine, "quota", lambda: machine.Quota(cpu_quota, memory_quota and memory_quota * GB))

    return pretend


@pytest.mark.parametrize(
    ("given", "threads", "processes", "run_mb"),
    [
        ((16, 8), 16, 16, 2 * GB),
        ((128, 512), 16, 16, 24 * GB),
        ((128, 512, 2, 8), 2, 2, 3 * GB),
        ((128, 512, 2.9), 2, 2, 192 * GB),
        ((128, 512, 0.5, 0.25), 1, 1, 192),
        ((128, 512, None, 2), 16, 4, GB),
        ((2, 4, 8, 16), 2, 2, 2 * GB),
    ],
)
def test_the_defaults(host, given, threads, processes, run_mb):
    host(*given)
    found = Limits.checked(None, None, 0, None).workers, machine.worker_processes(None), machine.default_memory_limit()
    assert found == (threads, processes, run_mb)


def test_workers_that_are_asked_for_are_held_to_the_cores_alone(host):
    host(128, 512, 24, 2)
    assert [machine.worker_processes(asked) for asked in (20, 64)] == [20, 24]


@pytest.mark.skipif(sys.platform != "linux", reason="cgroups are of Linux")
def test_the_quota_is_the_library_s(monkeypatch):
    monkeypatch.setattr("proclimits.get_cpu_limit", lambda: 1.5)
    monkeypatch.setattr("proclimits.get_memory_budget", lambda: SimpleNamespace(limit=2**31))
    assert machine.quota.__wrapped__() == (1.5, 2 * GB)


def test_quotas_are_stored_and_reported(host):
    (real,) = gap("hex", "dsatur", seeds=1).environments
    assert real["cpu_quota"] == machine.quota().cores and "memory_quota_gb" in real
    host(128, 512, 2.5, 4)
    assert "2 cores, 4 GB (under a quota of 2.5 cores and 4 GB)," in _machine(environment.__wrapped__())
    assert "quota" not in _machine({key: value for key, value in real.items() if "quota" not in key})
