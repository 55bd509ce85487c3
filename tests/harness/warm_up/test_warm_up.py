"""`warm`. That it also meets every type that a kernel is called with is checked by .ci/run, on an empty cache."""

import ast
import logging
import os
import subprocess

import pytest

from freqbench.instances.kernels import cache
from freqbench.instances.kernels.choice import uses_tuned_numba
from tests.support import COMMAND, FOLDERS, ROOT, cli_json


def compiled_functions():
    """Each function that is a kernel or a part of one, by its full name."""
    for path in (path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")):
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            decorators = list(map(ast.unparse, getattr(node, "decorator_list", ())))
            if decorators and decorators[0].startswith(("kernel", "inline")):
                yield ".".join([*path.relative_to(ROOT).with_suffix("").parts, node.name]), decorators[0], node


@pytest.mark.slow
def test_it_leaves_every_kernel_in_the_cache():
    functions = list(compiled_functions())
    kernels = {name for name, decorator, _ in functions if not decorator.startswith("inline")}
    if not uses_tuned_numba():  # there a kernel that only other kernels call is kept as a part of those
        calls = (each for *_, node in functions for each in ast.walk(node) if isinstance(each, ast.Call))
        called = {ast.unparse(call.func).rpartition(".")[2] for call in calls}
        kernels = {name for name in kernels if name.rpartition(".")[2] not in called}
    outcome = cli_json("warm")
    kept = {name.rpartition("-")[0] for name in os.listdir(outcome["folder"])}
    assert outcome["finished"] and outcome["kernels"] >= len(kernels) > 50 and kernels <= kept


@pytest.mark.slow
def test_with_nowhere_to_keep_them_it_says_so(tmp_path):
    (tmp_path / "file").touch()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "file")}
    done = subprocess.run([*COMMAND, "warm"], env=environment, capture_output=True, text=True)
    assert (done.returncode, "set NUMBA_CACHE_DIR" in done.stderr, len(done.stderr.splitlines())) == (2, True, 1)


def test_compiling_is_announced_once_whichever_processes_do_it(monkeypatch, caplog):
    monkeypatch.setattr(cache.ANNOUNCEMENT, "made", False)
    cache.announce_compiling()
    for from_a_child in (caplog.messages[0], "another warning", "another warning"):
        logging.getLogger("freqbench").warning("%s", from_a_child)
    assert ["freqbench warm" in message for message in caplog.messages] == [True, False, False]
