import os
import resource
import shutil

from freqbench.instances.compiling.kernels import _Files
from tests.support import ROOT, python

JIT = "freqbench.instances.runtime.compiled.jit"
SCRIPT = """
from freqbench.heuristics import probe
from freqbench.instances.runtime.clock import CLOCK
import time
wall, ours = time.perf_counter(), CLOCK.now()
print(probe.entry(), (CLOCK.now() - ours) < (time.perf_counter() - wall) / 2)
"""


def run_copy(folder, cache, answer, **settings):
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
    return python(SCRIPT, cwd=folder, env=environment, **settings)


def test_compilation_is_announced_untimed_cached_and_sees_edits_to_callees(tmp_path):
    cold, warm, edited = (run_copy(tmp_path, tmp_path / "cache", answer) for answer in (1, 1, 2))
    assert (cold.stdout, warm.stdout[0], edited.stdout[0]) == ("1 True\n", "1", "2")
    assert ("compiling" in cold.stderr, warm.stderr) == (True, "")


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    done = run_copy(tmp_path, tmp_path / "file" / "cache", 3)
    assert done.stdout.startswith("3")
    assert "no cache folder is writable" in done.stderr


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
    done = run_copy(
        tmp_path, tmp_path / "cache", 5, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9))
    )
    assert (done.stdout[0], "cannot be kept for the next run" in done.stderr) == ("5", True)
    assert not any(path.is_file() for path in (tmp_path / "cache").rglob("*"))


def test_processes_that_save_different_signatures_cannot_mix_them_up(tmp_path):
    one, two = _Files(tmp_path, "f"), _Files(tmp_path, "f")
    one.save("int", "code for int")
    two.save("float", "code for float")
    assert (two.load("int"), one.load("float")) == ("code for int", "code for float")
    one._path("int").replace(one._path("float"))
    assert one.load("float") is None
