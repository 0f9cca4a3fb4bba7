"""The benchmark's judge catches wrong answers, and its runner outlives its solvers."""

import os
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from support.mps import SMALL, Reader
from support.shared import ROOT

from benchmarks import table, worker
from benchmarks.judges import Verdict
from benchmarks.judges.linear import judge
from benchmarks.profile import factors_of_best
from benchmarks.run import Run, run
from benchmarks.solvers import Answer, Task
from pysnopt_cli.model.options import Options

BEST = {"status": "optimal", "objective": "-8"}  # of SMALL, at (0, 4, 1.75)


@pytest.fixture
def task(tmp_path):
    (tmp_path / "small.mps").write_text(SMALL)
    return Task(tmp_path / "small.mps", 10.0, Options())


@pytest.mark.parametrize(
    "status, x, reference, word",
    [
        ("optimal", [0, 4, 1.75], BEST, "right"),
        ("optimal", [0, 4, 1.75], {}, "unchecked"),
        ("optimal", [0, 3, 1.25], BEST, "WRONG"),
        ("optimal", [0, 4, 1.7501], BEST, "inexact"),
        ("optimal", [0, 4, 1], BEST, "WRONG"),
        ("optimal", [0, 4, np.nan], BEST, "WRONG"),
        ("optimal", [0, 4, 1], {"status": "infeasible"}, "WRONG"),
        ("optimal", [0, 4, 1.75], {"status": "unbounded"}, "WRONG"),
        ("infeasible", [0, 0, 0], BEST, "WRONG"),
        ("infeasible", [0, 0, 0], {"status": "infeasible"}, "right"),
        ("limit", [0, 4, 1.75], BEST, "limit"),
    ],
)
def test_verdicts(tmp_path, status, x, reference, word):
    verdict = judge(Reader(tmp_path)(SMALL), Answer(status, 0.0, x=np.array(x, float)), reference)
    assert (verdict.word, verdict.solved) == (word, word in ("right", "unchecked"))


@pytest.mark.parametrize("variant", ["permuted", "rescaled", "both"])
@pytest.mark.parametrize("solver", ["pysnopt", "highs"])
def test_a_disguise_keeps_the_optimum(task, solver, variant):
    assert run(solver, task._replace(variant=variant), BEST, False).verdict.word == "right"


@pytest.mark.parametrize("variant", ["costs", "bounds"])
def test_an_edit_is_the_same_for_both_solvers(task, variant):
    tasks = [task._replace(variant=variant, seed=seed) for seed in range(8)]
    ours, theirs = (
        [run(solver, each, {}, False).verdict.objective for each in tasks]
        for solver in ("pysnopt", "highs")
    )
    assert ours == pytest.approx(theirs)
    assert ours != pytest.approx([-8] * 8)


def test_a_failure_counts_as_the_time_limit(tmp_path):
    def taking(seconds, solved):
        return Run(Answer("optimal", seconds), Verdict("word", solved))

    rows = [
        table.Row("a", taking(0.01, True), taking(0.07, True), 9.99),
        table.Row("b", taking(0.01, False), taking(0.09, True), 9.99),
    ]
    assert "time ratio 5.000 on 2 models" in table.totals(rows, "highs")
    table.save(rows, "highs", tmp_path / "saved.tsv")
    factors = factors_of_best((tmp_path / "saved.tsv",))
    assert factors == {"pysnopt": [1, np.inf], "highs": [pytest.approx(4), 1]}


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe to wait on")
def test_a_hang_or_a_crash_costs_one_run(task, tmp_path, monkeypatch):
    os.mkfifo(tmp_path / "silent.mps")
    with closing(worker.Worker()) as runner:
        with monkeypatch.context() as patch:
            patch.setattr(worker, "GRACE_SECONDS", 0.0)
            stuck = task._replace(path=tmp_path / "silent.mps", time_limit=0.05)
            assert runner.run("pysnopt", stuck, BEST).verdict.word == "hung"
        assert runner.run("pysnopt", task, BEST).verdict.word == "right"
        runner._process.kill()
        assert runner.run("pysnopt", task, BEST).verdict.word == "crashed"


def test_the_command_fails_on_a_wrong_answer(task):
    (task.path.parent / "reference.tsv").write_text(
        "file\tstatus\tobjective\nsmall.mps\toptimal\t-9"
    )
    command = [sys.executable, "-m", "benchmarks", "solve", task.path.parent]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 1
    assert "objective -8, not -9" in done.stdout
    assert "time ratio" in done.stdout
