"""A batch through a real Dask scheduler and two workers, on the loopback interface."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.command import DIET, PROBLEMS, finish, pysnopt, start, wait_until, write_packing

pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path_factory):
    """The scheduler's address, and each worker with its scratch folder."""
    processes = []

    def launch(*words):
        folder = tmp_path_factory.mktemp("dask")  # not the batch's folder
        processes.append(
            subprocess.Popen(
                [sys.executable, "-m", "dask", *words, *LOOPBACK],
                cwd=folder,
                env=os.environ | {"TMPDIR": str(folder)},
                stderr=subprocess.DEVNULL,
            )
        )
        return processes[-1], folder

    try:
        contact = launch("scheduler", "--port", "0", "--scheduler-file", "at")[1] / "at"
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        yield address, [launch("worker", address, "--nthreads", "1", "--no-nanny") for _ in "12"]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def answers(folder):
    with open(f"{folder}/results.csv", newline="") as table:
        return [
            (r["job"], r["inform"], r["objective"], r["iterations"]) for r in csv.DictReader(table)
        ]


def test_a_cluster_gives_the_local_answers_though_a_worker_is_killed(cluster):
    address, workers = cluster
    shutil.copy(PROBLEMS / "exits/infeasible.mps", ".")
    shutil.copy(DIET, ".")
    pysnopt("diet.mps --new-basis fort.11")
    Path("diet.spc").write_text("Old basis file 11\n")
    for seed in range(3):
        write_packing(f"packing{seed}.mps", 150, seed)

    process = start("batch . --out remote --scheduler", address)

    def busy():
        return [worker for worker, folder in workers if any(folder.glob("pysnopt-*"))]

    wait_until(lambda: busy() or process.poll() is not None)
    wait_until(busy, seconds=1)
    busy()[0].kill()
    run = finish(process)
    assert run.status == pysnopt("batch . --out local -j 1").status == 1
    assert answers("remote") == answers("local")
    assert answers("remote")[0][3] == "0"  # the basis went with the job
    assert sorted(os.listdir("remote")) == sorted(os.listdir("local"))
