"""A batch through a real Dask scheduler and its workers, on the loopback interface."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from support.command import (
    DIET,
    PROBLEMS,
    finish,
    pysnopt,
    read_json,
    start,
    wait_until,
    write_packing,
)

pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(os.name == "nt", reason="POSIX process groups")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    """Dask gives a task up at the first worker lost, so that the batch's own retries are tried."""

    def __init__(self, folders):
        self.folders, self.processes = folders, []

    def open(self):
        contact = self.launch("scheduler", "--port", "0", "--scheduler-file", "at")[1] / "at"
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def launch(self, *words):
        folder = self.folders.mktemp("dask")  # not the batch's folder
        settings = {"TMPDIR": str(folder), "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
        self.processes.append(
            subprocess.Popen(
                [sys.executable, "-m", "dask", *words, *LOOPBACK],
                cwd=folder,
                env=os.environ | settings,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        )
        return self.processes[-1], folder

    def worker(self, preload="pass"):
        """The process and its scratch folder."""
        script = self.folders.mktemp("preload") / "first.py"
        script.write_text(preload)
        return self.launch(
            "worker", self.address, "--nthreads=1", "--no-nanny", "--preload", script
        )

    def batch(self, *words):
        self.processes.append(
            start("batch --out remote --scheduler", self.address, *words, start_new_session=True)
        )
        return self.processes[-1]


def kill(process):
    if process.poll() is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@pytest.fixture
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory)
    try:
        cluster.open()
        yield cluster
    finally:
        for process in cluster.processes:
            kill(process)


def answers(folder):
    with open(f"{folder}/results.csv", newline="") as table:
        return [
            (r["job"], r["inform"], r["objective"], r["iterations"]) for r in csv.DictReader(table)
        ]


def test_a_cluster_gives_the_local_answers_though_a_worker_is_killed(cluster):
    workers = [cluster.worker() for _ in "12"]
    shutil.copy(PROBLEMS / "exits/infeasible.mps", ".")
    shutil.copy(DIET, ".")
    pysnopt("diet.mps --new-basis fort.11")
    Path("diet.spc").write_text("Old basis file 11\n")
    for seed in range(3):
        write_packing(f"packing{seed}.mps", 150, seed)

    process = cluster.batch(". -o 'Save frequency 100000'")

    def busy():
        return [worker for worker, folder in workers if any(folder.glob("pysnopt-*"))]

    wait_until(lambda: busy() or process.poll() is not None)
    kill((busy() or workers[0])[0])
    run = finish(process)
    assert run.status == pysnopt("batch . --out local -j 1").status == 1
    assert answers("remote") == answers("local")
    assert answers("remote")[0][3] == "0"  # the basis went with the job
    assert sorted(os.listdir("remote")) == sorted(os.listdir("local"))


def write_long_job():
    """It takes half a second for each point, until there is a file `hurry`."""
    Path("long.mps").write_text(
        "NAME\nROWS\n N C\nCOLUMNS\n X C 0\n Y C 0\nBOUNDS\n FR B X\n FR B Y\nENDATA\n"
    )
    Path("long.spc").write_text("Nonlinear variables 2\nSave frequency 1\n")
    Path("long.py").write_text(f"""
import os, time
def funobj(x):
    if not os.path.exists({os.path.abspath("hurry")!r}):
        time.sleep(0.5)
    a, b = x
    gap = b - a * a
    return 100 * gap**2 + (1 - a) ** 2, [-400 * a * gap - 2 * (1 - a), 200 * gap]
""")


@pytest.mark.parametrize("ending", ["SIGKILL", "SIGTERM"])
def test_a_job_goes_on_from_the_state_that_its_lost_worker_sent_back(cluster, ending):
    write_long_job()
    Path("waiting.mps").write_text("NAME\nROWS\n N C\nCOLUMNS\n X C 1\nENDATA\n")
    process = cluster.batch("long.mps waiting.mps")
    assert "no workers" in process.stdout.readline()
    first, _ = cluster.worker()
    wait_until(Path("remote/long.basis").exists)
    os.killpg(first.pid, getattr(signal, ending))
    first.wait()
    Path("hurry").touch()
    cluster.worker()
    assert finish(process).status == 0
    assert "Starting from this basis" in Path("remote/long.print").read_text()


def test_a_signal_fetches_the_running_job_s_files(cluster):
    write_long_job()
    cluster.worker()
    process = cluster.batch("long.mps")
    wait_until(Path("remote/long.basis").exists)
    process.send_signal(signal.SIGINT)
    assert finish(process).status == read_json("remote/long.json")["inform"] == 12


def test_a_job_that_kills_its_workers_is_given_up_alone(cluster, monkeypatch):
    monkeypatch.setattr("pysnopt_cli.jobs.batch.cluster._LOSSES_TO_SUSPECT", 1)
    monkeypatch.setattr("pysnopt_cli.jobs.batch.cluster._LOSSES_TO_GIVE_UP", 2)
    write_long_job()
    Path("long.py").write_text("import os, signal\nos.killpg(0, signal.SIGKILL)\n")
    for _ in range(3):
        cluster.worker()
    run = pysnopt("batch long.mps", DIET, "--out remote --scheduler", cluster.address)
    assert [row[:2] for row in answers("remote")] == [("long", "70"), ("diet", "0")]
    assert "2 workers in a row were lost" in run.out


def test_a_task_s_own_timeout_is_its_job_s_failure(cluster):
    cluster.worker("""
from pysnopt_cli.jobs.batch import remote
def fail(*_):
    raise TimeoutError("the scratch folder timed out")
remote.carry_out = fail
""")
    run = finish(cluster.batch(DIET))
    assert run.status == 70
    assert "the scratch folder timed out" in run.out


def test_a_worker_of_another_version_stops_the_batch_and_gets_no_job(cluster):
    late = cluster.batch(DIET)
    assert "no workers" in late.stdout.readline()
    cluster.worker("from pysnopt_cli.model import version; version.__version__ = '0.0.1'")
    for run in finish(late), finish(cluster.batch(DIET)):
        assert run.status == 64
        assert "has pysnopt 0.0.1" in run.err
    assert not os.path.exists("remote/diet.json")
