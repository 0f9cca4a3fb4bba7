import math
import os
from pathlib import Path

import pytest
from support.command import pysnopt

from pysnopt_cli.report.profile import factors_of_best

FIRST_COLUMNS = "job,model,specs,inform,message,objective,iterations,seconds"


def batch(folder, *rows, heading=FIRST_COLUMNS):
    os.mkdir(folder)
    Path(folder, "results.csv").write_text("\n".join([heading, *rows]) + "\n")


def lines(run):
    return [" ".join(line.split()) for line in run.out.splitlines()]


def test_two_batches_show_what_changed_and_nothing_else():
    same = "same,s,,0,,1e9,1,{}"
    batch(
        "a",
        "v,v,,0,,1,1,1",
        "o,o,,0,,2e-7,1,1",
        "t,t,,0,,1,1,0.99",
        same.format(0.03),
        "x,x,,40,,,,",
    )
    batch("b", "t,t,,0,,1.0000001,1,15.99", "v,v,,1,,,1,9", "o,o,,0,,3e-7,1,1", same.format(0.15))
    run = pysnopt("compare a b")
    assert run.status == 0
    assert lines(run)[2:] == [
        "v verdict 0 optimal 1 infeasible",
        "o objective 2e-07 3e-07 +1e-07",
        "t time 0.99 s 15.99 s 16.0 times slower",
        "4 jobs in both: 1 changed in verdict, 1 in objective, 1 in time.",
        "Time: 4.00 times as many seconds, the geometric mean over 3 jobs with the same verdict.",
        "Only in a: x",
    ]


def test_one_batch_is_compared_by_its_settings_and_drawn():
    pytest.importorskip("matplotlib")
    rows = [f"m.{k},m,,{k},,1,1,1,Scale option {k}" for k in (0, 3, 9)]
    batch("a", *rows, heading=FIRST_COLUMNS + ",varied")
    run = pysnopt("compare a --plot p.svg")
    assert [line for line in lines(run) if line.startswith(("From", "m "))] == [
        "From Scale option 0 to Scale option 3:",
        "m verdict 0 optimal 3",
        "From Scale option 0 to Scale option 9:",
        "m verdict 0 optimal 9",
    ]
    assert "Scale option 9" in Path("p.svg").read_text()


def test_a_profile_s_factors():
    never = math.inf
    assert factors_of_best([[1, 6, never], [2, 2, never]]) == [[1, 3, never], [2, 1, never]]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("good", "nothing to compare"),
        ("good .", "no results.csv"),
        ("good absent", "absent: error: cannot be read"),
        ("good short", "results.csv:2: error: not a batch's table: the column"),
        ("good wordy", "results.csv:3: error: not a batch's table: 'soon' under 'seconds'"),
        ("good other", "no job"),
        ("good good --plot p.txt", ".png"),
        ("good good --plot no/p.png", "plot"),
    ],
)
def test_what_cannot_be_compared_is_refused(arguments, words):
    batch("good", "a,a,,0,,1,1,1")
    batch("other", "b,b,,0,,1,1,1")
    batch("short", "a,a")
    batch("wordy", "a,a,,0,,1,1,1", "b,b,,0,,1,1,soon")
    run = pysnopt("compare", arguments)
    assert (run.status, run.out) == (64, "")
    assert words in run.err
