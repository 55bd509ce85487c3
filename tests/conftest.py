import os
import signal
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.internal.conjecture import providers

from freqbench.instances.runtime.collector import collect_garbage_seldom

# Hypothesis also draws the literals of whichever modules a worker has imported so far, which would undo the seed.
providers._get_local_constants = lambda: providers._local_constants

collect_garbage_seldom()

# The tests start hundreds of interpreters. Without bytecode files each would compile our source anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

# Each core has a worker of its own, and the idle threads of BLAS would spin on the other's.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

_UNHURRIED = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=24, derandomize=True, **_UNHURRIED)
settings.register_profile("thorough", max_examples=1500, derandomize=False, **_UNHURRIED)
settings.register_profile("unshrunk", settings.get_profile("quick"), phases=[Phase.generate])
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def data():
    """The folder of public benchmark files."""
    folder = os.environ.get("FREQBENCH_DATA")
    if not folder:
        pytest.skip("FREQBENCH_DATA does not name a folder of public benchmarks")
    return Path(folder).resolve()


@pytest.fixture
def ctrl_c_raises():
    """SIGINT raises `KeyboardInterrupt`, even if the tests were started in the background, where it is ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
