"""A program that follows each release's manual still works, and the files that the release wrote still open."""

import shutil
import subprocess
import sys

import pytest

from tests.support import RELEASED

pytestmark = pytest.mark.parametrize("release", sorted(RELEASED.iterdir()), ids=lambda folder: folder.name)


@pytest.mark.slow
def test_its_program_passes(release, tmp_path):
    copy = shutil.copytree(release, tmp_path / "copy")
    done = subprocess.run([sys.executable, "program.py"], cwd=copy, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "the program and its stored files work\n"), done.stderr
