"""Writing a file or a folder whole, and finding out beforehand that it cannot be done."""

import os
import threading
from pathlib import Path

import pytest

from freqbench.instances import InputError, files, read
from tests.support import CASES, WINDOWS, cli

windows_only = pytest.mark.skipif(not WINDOWS, reason="only there an open file cannot be replaced")


def test_an_empty_folder_is_filled_and_not_replaced(here):
    """It may be the one that the user's shell is in."""
    before = here.stat().st_ino
    assert cli("convert", CASES / "span-1.json", ".", "--to", "csv").exit_code == 0
    assert (here.stat().st_ino, read(".")) == (before, read(CASES / "span-1.json"))
    assert all(name.endswith(".csv") for name in os.listdir())


@pytest.mark.parametrize("target", [".", "new"])
def test_a_folder_that_fails_half_way_is_left_as_it_was(here, monkeypatch, target):
    replace = Path.replace

    def fail_at_the_last(source, destination):
        if destination.name in ("b", "new"):
            raise OSError(28, "No space left on device")
        replace(source, destination)

    monkeypatch.setattr(Path, "replace", fail_at_the_last)
    with pytest.raises(InputError, match="no space left"):
        files.write_folder(target, {"a": b"1", "b": b"2"})
    assert os.listdir() == []


@windows_only
def test_an_open_output_is_found_before_the_solve(here, monkeypatch):
    monkeypatch.setattr("freqbench.harness.solve_job.solve", lambda *_, **__: 1 / 0)
    with open("plan.xlsx", "w"):
        outcome = cli("solve", "P1", "-o", "plan.xlsx")
    assert (outcome.exit_code, "plan.xlsx: it is open in another program" in outcome.stderr) == (2, True)


@windows_only
def test_an_open_file_of_a_report_is_found_before_the_study(here, monkeypatch):
    monkeypatch.setattr("freqbench.harness.studies.gap_job.gap", lambda *_, **__: 1 / 0)
    files.write_folder("report", {".freqbench-report": b"gaps.csv\n", "gaps.csv": b""})
    with open("report/gaps.csv"):
        assert "gaps.csv: it is open in another program" in cli("gap", "--report", "report").stderr


@windows_only
def test_a_file_that_is_held_for_a_moment_is_written(here, monkeypatch):
    monkeypatch.setattr(files, "HELD_SECONDS", 60)
    with open("plan.json", "w") as held:
        threading.Timer(0.2, held.close).start()
        files.write_text("plan.json", "new")
    assert (os.listdir(), Path("plan.json").read_text()) == (["plan.json"], "new")
