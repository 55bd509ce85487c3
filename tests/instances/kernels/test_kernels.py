import os
import shutil
from typing import Any, NamedTuple

import numba
import numpy as np
import pytest

from freqbench.instances.kernels import kernel_files
from freqbench.instances.kernels.choice import STOCK_SWITCH, is_tested, uses_tuned_numba
from freqbench.instances.kernels.jit import inline, record
from freqbench.instances.kernels.stock import stock_kernel, stock_part
from tests.support import ROOT, limited, python

JIT = "freqbench.instances.kernels.jit"
SCRIPT = """
from freqbench.heuristics import probe
from freqbench.instances.clock import CLOCK
import time
wall, ours = time.perf_counter(), CLOCK.now()
print(probe.entry(), (CLOCK.now() - ours) < (time.perf_counter() - wall) / 2)
"""


@pytest.fixture(params=["0", "1"], ids=["tuned", "stock"])
def either_path(request, monkeypatch):
    monkeypatch.setenv(STOCK_SWITCH, request.param)


def run_copy(folder, cache, answer, first="", **settings):
    """Run a kernel whose callee, in another file, returns `answer`."""
    package = folder / "freqbench"
    if not package.exists():
        for part in ("instances", "heuristics"):
            shutil.copytree(ROOT / part, package / part, ignore=shutil.ignore_patterns("__pycache__"))
        (package / "__init__.py").touch()
        probe = f"from .callee import answer\nfrom {JIT} import kernel\n@kernel\ndef entry():\n return answer()\n"
        (package / "heuristics/probe.py").write_text(probe)
    (package / "heuristics/callee.py").write_text(
        f"from {JIT} import inline\n@inline\ndef answer():\n return {answer}\n"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    return python(first + SCRIPT, cwd=folder, env=environment, **settings)


@pytest.mark.slow
def test_compilation_is_announced_untimed_cached_and_sees_edits_to_callees(tmp_path, either_path):
    cold, warm, edited = (run_copy(tmp_path, tmp_path / "cache", answer) for answer in (1, 1, 2))
    assert (cold.stdout, warm.stdout[0], edited.stdout[0]) == ("1 True\n", "1", "2")
    assert ("compiling" in cold.stderr, warm.stderr) == (True, "")
    assert cold.stderr.count("compiling") == 1 and not list((tmp_path / "freqbench").rglob("__pycache__"))


@pytest.mark.slow
def test_kernels_run_where_no_cache_can_be_written(tmp_path, either_path):
    (tmp_path / "file").touch()
    done = run_copy(tmp_path, tmp_path / "file" / "cache", 3)
    assert done.stdout.startswith("3")
    assert "cannot be kept in" in done.stderr


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_is_still_read(tmp_path, either_path):
    run_copy(tmp_path, tmp_path / "cache", 6)
    refusing = "import pathlib\ndef refuse(*_, **__): raise PermissionError\npathlib.Path.touch = refuse\n"
    done = run_copy(tmp_path, tmp_path / "cache", 6, refusing)
    assert (done.stdout[0], done.stderr) == ("6", "")
    assert "cannot be kept in" in run_copy(tmp_path, tmp_path / "cache", 7, refusing).stderr


class Inner(NamedTuple):
    flag: bool
    grid: np.ndarray
    pair: tuple[float, float]


class Outer(NamedTuple):
    small: np.float32
    inner: Inner
    row: np.ndarray
    same_row: np.ndarray
    now: Any


@pytest.mark.skipif(not uses_tuned_numba(), reason="our pipeline is not in use")
def test_a_state_is_passed_whole_and_a_part_is_compiled_once_for_all_constants():
    from freqbench.instances.kernels.tuned.pipeline import TunedDispatcher
    from freqbench.instances.kernels.tuned.states import StateType

    @inline
    def scaled(inner: Inner, times: int):
        return inner.grid[1, 2] * times + inner.pair[1] * inner.flag

    def entry(s: Outer):
        for place in range(1, len(s.row)):
            s.row[place] = s.same_row[place - 1] + 1  # two fields may be one array
        s.now.total = scaled(s.inner, 2) + scaled(s.inner, 3) + s.small
        return s.inner.grid.shape[0]

    row, compiled = np.zeros(100, np.uint8), TunedDispatcher(entry)
    state = Outer(np.float32(0.5), Inner(True, np.arange(6).reshape(3, 2).T, (1.0, 10.0)), row, row, record(total=0.0))
    assert (compiled(state), state.now.total, row.tolist()) == (2, 45.5, list(range(100)))
    assert len(scaled.signatures) == 1 and isinstance(compiled.signatures[0][0], StateType)


@pytest.mark.slow
def test_a_damaged_cache_is_a_miss_and_is_mended(tmp_path, either_path):
    run_copy(tmp_path, tmp_path / "cache", 4)
    (file,) = (path for path in (tmp_path / "cache").rglob("*") if path.is_file())
    whole = file.read_bytes()
    for content in (b"", whole[:2000] + bytes([whole[2000] ^ 1]) + whole[2001:]):
        file.write_bytes(content)
        done = run_copy(tmp_path, tmp_path / "cache", 4)
        assert (done.stdout[0], "compiling" in done.stderr) == ("4", True)
    assert run_copy(tmp_path, tmp_path / "cache", 4).stderr == ""


@pytest.mark.slow
def test_a_full_disk_costs_only_the_cache(tmp_path, either_path):
    done = run_copy(tmp_path, tmp_path / "cache", 5, **limited("FSIZE", 9))
    assert (done.stdout[0], "cannot be kept for the next run" in done.stderr) == ("5", True)
    assert not any(path.is_file() for path in (tmp_path / "cache").rglob("*"))


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_files, "cache_folder", lambda: tmp_path)
    return tmp_path


def doubled(state):
    return 2 * state[0][1] + state[1]


def test_processes_that_save_different_signatures_cannot_mix_them_up(empty_cache):
    one, two = kernel_files.KernelFiles(doubled), kernel_files.KernelFiles(doubled)
    one.save("int", b"code for int")
    two.save("float", b"code for float")
    assert (two.load("int"), one.load("float")) == (b"code for int", b"code for float")
    one.path("int").replace(one.path("float"))
    assert one.load("float") is None


def test_a_stock_kernel_has_one_file_for_each_signature_and_converts_no_argument(empty_cache):
    row = np.arange(4)
    states = [(row, 1), (row, 0.5), (row / 4, 1), (row[::2], 1), (row + 1, 2)]
    for compiled in (stock_kernel(doubled), stock_kernel(doubled)):
        assert [compiled(state) for state in states] == [3, 2.5, 1.5, 5, 6]
        assert len(list(empty_cache.iterdir())) == 4


def test_a_stock_kernel_can_be_called_by_another(empty_cache):
    inner = stock_kernel(doubled)
    part = stock_part(lambda row: inner((row, 1)))
    assert numba.njit(lambda row: part(row) + 1)(np.arange(2)) == 4


def shifted(number, by=1):
    return number + by


def test_a_stock_kernel_takes_keywords_and_defaults(empty_cache):
    compiled = stock_kernel(shifted)
    assert (compiled(1), compiled(by=3, number=1)) == (2, 4)
    assert numba.njit(lambda: (compiled(1), compiled(1, by=3)))() == (2, 4)


def test_only_final_releases_of_the_tested_series_count_as_tested():
    assert all(map(is_tested, ["0.61.0", "0.68.1", "0.68.12"]))
    assert not any(map(is_tested, ["0.60.0", "0.69.0", "0.610.0", "1.0.0", "0.68.0rc1", "0.68.0+3.gabc", "0+unknown"]))


@pytest.mark.slow
def test_the_switch_and_a_newer_numba_import_nothing_private_and_share_no_files_with_our_pipeline(
    tmp_path, monkeypatch
):
    listing = "import atexit, sys\natexit.register(lambda: print(any('kernels.tuned' in m for m in sys.modules)))\n"
    folders = []
    for switch, version, is_tuned in [("0", "0.68.0", True), ("1", "0.68.0", False), ("0", "0.69.0", False)]:
        monkeypatch.setenv(STOCK_SWITCH, switch)
        faking = f"import numba\nnumba.__version__ = {version!r}\n"
        checker = "from freqbench.instances.checking.certificates.clausal import proofs\n"
        done = run_copy(tmp_path, tmp_path / "cache", 8, listing + faking + checker)
        assert (done.stdout.split()[::2], "compiling" in done.stderr) == (["8", str(is_tuned)], True)
        folders.append(len(list((tmp_path / "cache").iterdir())))
    assert folders == [1, 2, 2]


@pytest.mark.slow
def test_numba_is_not_left_to_cache_in_the_package(tmp_path, monkeypatch):
    pytest.importorskip("numba", minversion="0.62")
    monkeypatch.setenv(STOCK_SWITCH, "1")
    monkeypatch.setenv("NUMBA_CACHE_LOCATOR_CLASSES", "InTreeCacheLocator")
    done = run_copy(tmp_path, tmp_path / "cache", 9)
    assert (done.stdout[0], "could go stale" in done.stderr, list(tmp_path.rglob("*.nb?"))) == ("9", True, [])
