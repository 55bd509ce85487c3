import os
import shutil

from tests.support import ROOT, python

SCRIPT = """
from freqbench.heuristics import probe
from freqbench.instances.clock import CLOCK
import time
wall, ours = time.perf_counter(), CLOCK.now()
print(probe.entry(), (CLOCK.now() - ours) < (time.perf_counter() - wall) / 2)
"""


def run_copy(folder, cache, answer):
    """Run a kernel whose callee, in another file, returns `answer`."""
    package = folder / "freqbench"
    if not package.exists():
        for part in ("instances", "heuristics"):
            shutil.copytree(ROOT / part, package / part, ignore=shutil.ignore_patterns("__pycache__"))
        (package / "__init__.py").touch()
        probe = "from .callee import answer\nfrom .jit import kernel\n@kernel\ndef entry():\n return answer()\n"
        (package / "heuristics/probe.py").write_text(probe)
    (package / "heuristics/callee.py").write_text(
        f"from .jit import inline\n@inline\ndef answer():\n return {answer}\n"
    )
    return python(SCRIPT, cwd=folder, env=os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"})


def test_compilation_is_announced_untimed_cached_and_sees_edits_to_callees(tmp_path):
    cold, warm, edited = (run_copy(tmp_path, tmp_path / "cache", answer) for answer in (1, 1, 2))
    assert (cold.stdout, warm.stdout[0], edited.stdout[0]) == ("1 True\n", "1", "2")
    assert ("compiling" in cold.stderr, warm.stderr) == (True, "")


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    done = run_copy(tmp_path, tmp_path / "file" / "cache", 3)
    assert done.stdout.startswith("3")
    assert "no cache folder is writable" in done.stderr
