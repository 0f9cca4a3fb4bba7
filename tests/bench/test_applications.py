"""The applications benchmark judges a peer's point, and not its word."""

import sys

import pytest

from benchmarks.applications import table
from benchmarks.applications.run import recorded, run_executable, run_pysnopt, unpack
from benchmarks.solvers import Task
from pysnopt_cli.model.options import Options

# Minimise (x - 3)^2 subject to x <= 1, as a row.
MODEL = """g3 1 1 0\n 1 1 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 0\n 1 1\n 0 0\n 0 0 0 0 0
C0\nn0\nO0 0\no5\no0\nv0\nn-3\nn2\nr\n1 1\nb\n3\nk0\nJ0 1\n0 1\nG0 1\n0 0\n"""
BEST = {"best_objective": "4", "sense": "min"}


@pytest.fixture
def task(tmp_path):
    (tmp_path / "given.nl").write_text(MODEL)
    return Task(unpack(tmp_path / "given.nl", tmp_path), 10.0, Options())


def test_pysnopt_is_at_the_best(task):
    assert run_pysnopt(task, BEST, False).verdict.word == "best"


@pytest.mark.skipif(sys.platform == "win32", reason="the peer is a shell script")
@pytest.mark.parametrize(
    "x, code, word", [(1, 0, "best"), (0, 0, "solved"), (3, 0, "inexact"), (1, 400, "limit")]
)
def test_a_peer_is_judged_by_its_point(task, tmp_path, x, code, word):
    peer = tmp_path / "peer"
    answer = rf"Done\n\nOptions\n3\n1\n1\n0\n1\n1\n1\n1\n-4\n{x}\nobjno 0 {code}\n"
    peer.write_text(f"#!/bin/sh\nprintf '{answer}' > model.sol\n")
    peer.chmod(0o755)
    assert run_executable(task, str(peer), BEST).verdict.word == word


def test_the_totals_charge_failures_and_name_the_slow():
    def run(seconds, solved="yes"):
        return recorded(BEST | {"a_seconds": seconds, "a_solved": solved, "a_objective": "4"}, "a")

    rows = [
        table.Runs("slow", run("3.99"), {"ipopt": run("0.99")}, 15.99),
        table.Runs("alone", run("0.99"), {"ipopt": run("0.1", "no")}, 15.99),
        table.Runs("short", run("0.39"), {"ipopt": run("0.09")}, 15.99),
    ]
    text = "\n".join(table.totals(rows, ["ipopt"]))
    assert "time ratio 1.000 on all 3" in text
    assert "time ratio 4.000 on the 2 that both solve" in text
    assert text.endswith("the faster peer: slow 4.0")
