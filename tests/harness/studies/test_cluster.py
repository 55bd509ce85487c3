"""Studies on a real Dask cluster, which listens on this machine alone."""

import os
import subprocess
import sys
from contextlib import ExitStack

import pytest

from freqbench.harness import gap
from freqbench.harness.studies import study_job
from freqbench.harness.studies.files import read_study
from freqbench.instances import InputError, read, write
from tests.harness.studies.test_studies import stored, study, values
from tests.support import COMMAND, FIRST_FIT

WITHOUT_FREQBENCH = "import sys; sys.modules['freqbench'] = None\n"
SCHEDULER = """import distributed, sys
with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""
WORKER = "from distributed.cli.dask_worker import main; main()"


@pytest.fixture
def cluster(tmp_path):
    """The address of a scheduler that has no freqbench, and a function that starts a worker."""
    pytest.importorskip("distributed")
    with ExitStack() as stack:

        def start(script, *arguments, **settings):
            command = [sys.executable, "-c", script, *arguments]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL, **settings))
            stack.callback(process.kill)
            return process

        def worker(first=""):
            (folder := tmp_path / os.urandom(4).hex()).mkdir()
            flags = ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
            return start(first + WORKER, address, *flags, "--dashboard-address", "127.0.0.1:0", cwd=folder)

        scheduler = start(WITHOUT_FREQBENCH + SCHEDULER, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        address = scheduler.stdout.readline().strip()
        yield address, worker


@pytest.mark.slow
def test_a_cluster_with_no_shared_files_that_loses_a_worker(tmp_path, cluster, monkeypatch):
    address, start_worker = cluster
    workers = [start_worker(), start_worker()]
    (home := tmp_path / "home").mkdir()
    (home / "lib").mkdir()
    (home / "lib/helper.py").write_text(FIRST_FIT)
    (home / "my.py").write_text(
        "import time, lib.helper\ndef f(*given):\n time.sleep(0.1)\n return lib.helper.first_fit(*given)"
    )
    (home / "run.py").write_text("print('{\"plan\": null}')")
    write(read("8.75.25.3"), home / "net.json")
    methods = f"""methods = ["my.py:f", "hao", 'cmd:"{sys.executable}" run.py {{instance}}']"""
    trials, *_ = read_study(study(home, f'seeds = 12\niterations = 500\ninstances = ["net.json"]\n{methods}'))
    local, add = study_job.run_trials(trials), study_job.Store.add
    home.rename(tmp_path / "gone")

    def kill_one_midway(store, finished, is_reference):
        add(store, finished, is_reference)
        if finished.job.limits.seed == 4:
            workers[0].kill()

    monkeypatch.setattr(study_job.Store, "add", kill_one_midway)
    remote = study_job.run_trials(trials, tmp_path / "s.db", scheduler=address)
    assert [worker.poll() is None for worker in workers] == [False, True]
    assert (values(remote), stored(tmp_path / "s.db")) == (values(local), 1 + 36)
    assert not any(run.error for summary in remote.results[0].heuristics for run in summary.runs)


@pytest.mark.slow
def test_no_workers_are_told_of_and_one_without_freqbench_is_one_line(cluster):
    address, start_worker = cluster
    command = [*COMMAND, "gap", "hex", "--heuristic", "dsatur", "--scheduler", address]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert "has no workers; waiting for one" in process.stderr.readline()
        start_worker(WITHOUT_FREQBENCH)
        (line,) = process.stderr.readlines()
    assert (process.returncode, "a worker lacks freqbench" in line) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "why"),
    [
        ("environment()['source'] = 'other'", "a worker has another freqbench"),
        ("environment()['ortools'] = '1.0'", "a worker has ortools 1.0, and here it is"),
        ("del cluster.perform_on_worker", "a worker has another release of freqbench"),
    ],
)
def test_a_worker_with_other_software_is_refused(cluster, tmp_path, change, why):
    address, start_worker = cluster
    imports = "from freqbench.harness.studies import cluster\nfrom freqbench.harness.studies.environment import *"
    start_worker(f"{imports}\n{change}\n")
    with pytest.raises(InputError, match=why):
        gap("hex", "dsatur", scheduler=address, store=tmp_path / "s.db")
    assert stored(tmp_path / "s.db") == 0


def test_a_missing_extra_names_the_command_that_installs_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r'pip install "\.\[dask\]"'):
        gap("hex", scheduler="tcp://127.0.0.1:1")
