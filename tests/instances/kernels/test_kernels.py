import os
import shutil
from typing import Any, NamedTuple

import numpy as np

from freqbench.instances.kernels.decorators import _Files
from freqbench.instances.kernels.jit import inline, record
from freqbench.instances.kernels.pipeline import Compiled
from freqbench.instances.kernels.states import State
from tests.support import ROOT, limited, python

JIT = "freqbench.instances.kernels.jit"
SCRIPT = """
from freqbench.heuristics import probe
from freqbench.instances.runtime.clock import CLOCK
import time
wall, ours = time.perf_counter(), CLOCK.now()
print(probe.entry(), (CLOCK.now() - ours) < (time.perf_counter() - wall) / 2)
"""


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


def test_compilation_is_announced_untimed_cached_and_sees_edits_to_callees(tmp_path):
    cold, warm, edited = (run_copy(tmp_path, tmp_path / "cache", answer) for answer in (1, 1, 2))
    assert (cold.stdout, warm.stdout[0], edited.stdout[0]) == ("1 True\n", "1", "2")
    assert ("compiling" in cold.stderr, warm.stderr) == (True, "")


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    done = run_copy(tmp_path, tmp_path / "file" / "cache", 3)
    assert done.stdout.startswith("3")
    assert "cannot be kept in" in done.stderr


def test_a_cache_that_cannot_be_written_is_still_read(tmp_path):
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


def test_a_state_is_passed_whole_and_a_part_is_compiled_once_for_all_constants():
    @inline
    def scaled(inner: Inner, times: int):
        return inner.grid[1, 2] * times + inner.pair[1] * inner.flag

    def entry(s: Outer):
        for place in range(1, len(s.row)):
            s.row[place] = s.same_row[place - 1] + 1  # two fields may be one array
        s.now.total = scaled(s.inner, 2) + scaled(s.inner, 3) + s.small
        return s.inner.grid.shape[0]

    row, compiled = np.zeros(100, np.uint8), Compiled(entry)
    state = Outer(np.float32(0.5), Inner(True, np.arange(6).reshape(3, 2).T, (1.0, 10.0)), row, row, record(total=0.0))
    assert (compiled(state), state.now.total, row.tolist()) == (2, 45.5, list(range(100)))
    assert len(scaled.signatures) == 1 and isinstance(compiled.signatures[0][0], State)


def test_a_damaged_cache_is_a_miss_and_is_mended(tmp_path):
    run_copy(tmp_path, tmp_path / "cache", 4)
    (file,) = (path for path in (tmp_path / "cache").rglob("*") if path.is_file())
    whole = file.read_bytes()
    for content in (b"", whole[:2000] + bytes([whole[2000] ^ 1]) + whole[2001:]):
        file.write_bytes(content)
        done = run_copy(tmp_path, tmp_path / "cache", 4)
        assert (done.stdout[0], "compiling" in done.stderr) == ("4", True)
    assert run_copy(tmp_path, tmp_path / "cache", 4).stderr == ""


def test_a_full_disk_costs_only_the_cache(tmp_path):
    done = run_copy(tmp_path, tmp_path / "cache", 5, **limited("FSIZE", 9))
    assert (done.stdout[0], "cannot be kept for the next run" in done.stderr) == ("5", True)
    assert not any(path.is_file() for path in (tmp_path / "cache").rglob("*"))


def test_processes_that_save_different_signatures_cannot_mix_them_up(tmp_path):
    one, two = _Files(tmp_path, "f"), _Files(tmp_path, "f")
    one.save("int", "code for int")
    two.save("float", "code for float")
    assert (two.load("int"), one.load("float")) == ("code for int", "code for float")
    one._path("int").replace(one._path("float"))
    assert one.load("float") is None
