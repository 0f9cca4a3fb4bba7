"""Each EXIT that an LP can reach: its line, its status, its JSON, and what it saves and prints."""

import re
from pathlib import Path

import numpy as np
import pytest
from support.command import DIET, PROBLEMS, files_here, pysnopt, read_json

from pysnopt_cli.jobs import run
from pysnopt_cli.jobs.bases import Start
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.solver.simplex import driver, supervisor

TABLE = re.findall(r"\| (\d+) \| `pysnopt (.*?)`", (PROBLEMS / "exits/README.md").read_text())
OUTPUTS = "--json j --print p --solution s --new-basis b --punch u --dump d"
MESSAGES = {
    0: "optimal solution found",
    1: "the problem is infeasible",
    2: r"the problem is unbounded \(or badly scaled\)",
    3: "too many iterations",
    10: "cannot satisfy the general constraints",
    12: "terminated by a signal",
    20: "not enough integer/real storage for the basis factors",
    21: "error in basis package",
    22: r"singular basis after \d+ factorization attempts",
    30: "the basis file dimensions do not match this problem",
    31: "the basis file state vector does not match this problem",
    32: r"system error\.  Wrong no\. of basic variables:   14",
    42: "not enough 8-character storage to start solving the problem",
    43: "not enough integer storage to start solving the problem",
    44: "not enough real storage to start solving the problem",
}
STATUS_WORDS = {0: "Optimal Soln", 1: "Infeasible", 2: "Unbounded", 3: "Excess itns"}


def check_exit(inform, model, *arguments):
    ran = pysnopt(model, *arguments, OUTPUTS)
    assert (ran.status, ran.err) == (inform, "")
    assert re.fullmatch("EXIT -- " + MESSAGES[inform], ran.last_line)
    assert ("Hint: " in ran.out) == (inform != 0)
    record, printed = read_json("j"), Path("p").read_text()
    assert (record["inform"], "EXIT -- " + record["message"]) == (inform, ran.last_line)
    assert f"\n {ran.last_line}\n" in printed
    if inform >= 30:
        assert files_here() == ["j", "p"]
        assert record["objective"] is record["columns"] is record["rows"] is None
        assert "Section 1" not in printed
        return ran
    assert files_here() == ["b", "d", "j", "p", "s", "u"]
    assert len(record["columns"]["value"]) == len(record["columns"]["name"]) > 0
    words = STATUS_WORDS.get(inform, "Error condn")
    assert all(words in Path(name).read_text() for name in "bps")
    return ran


@pytest.mark.parametrize(("inform", "command"), TABLE)
def test_the_gallery(inform, command):
    words = [PROBLEMS / word if "." in word else word for word in command.split()]
    check_exit(int(inform), *words)


def test_the_gallery_is_complete():
    assert {int(inform) for inform, _ in TABLE} == MESSAGES.keys() - {10, 12, 22, 32}


def test_exit_10(monkeypatch):
    monkeypatch.setattr(driver, "ROW_ERROR", -1)
    check_exit(10, DIET)


def test_exit_12(monkeypatch):
    monkeypatch.setattr(StopRequest, "__call__", lambda _: True)
    check_exit(12, DIET, "-o 'Summary frequency 1'")


def test_exit_22(monkeypatch):
    monkeypatch.setattr(supervisor, "MOST_REPAIRS", 0)
    check_exit(22, DIET)


def test_exit_32(monkeypatch):
    def all_basic(problem, *_):
        return Start(Basis(np.full(14, State.BASIC, np.int8), np.zeros(14)))

    monkeypatch.setattr(run, "choose_start", all_basic)
    check_exit(32, DIET)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([PROBLEMS / "exits/infeasible.mps"], "is violated most, by 10. --diagnose"),
        ([PROBLEMS / "exits/unbounded.mps"], "it may need an upper bound"),
        ([DIET, "-o 'Iterations 1' --punch u"], "Iterations limit and restart with --insert u"),
        ([DIET, "-o 'Iterations 1'"], "--checkpoint FILE would save"),
    ],
)
def test_hints_come_from_the_run(arguments, words):
    assert words in " ".join(pysnopt(*arguments).out.split())


def test_the_hint_for_a_slight_infeasibility_works():
    text = (PROBLEMS / "exits/infeasible.mps").read_text().replace("     40", "49.9999")
    Path("m.mps").write_text(text)
    advice = re.search(r'try (-o ".*?")', " ".join(pysnopt("m.mps").out.split()))[1]
    assert pysnopt("m.mps", advice).status == 0
