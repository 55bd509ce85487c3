"""`warm`. That it also meets every type that a kernel is called with is checked by .ci/run, on an empty cache."""

import logging
import os
import re
import subprocess

import pytest

from freqbench.instances.kernels import cache
from tests.support import COMMAND, FOLDERS, ROOT, cli_json


@pytest.mark.slow
def test_it_leaves_every_kernel_in_the_cache():
    kernels = {
        ".".join([*path.relative_to(ROOT).with_suffix("").parts, name])
        for folder in FOLDERS
        for path in (ROOT / folder).rglob("*.py")
        for name in re.findall(r"@kernel\w*\ndef (\w+)", path.read_text(encoding="utf-8"))
    }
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
