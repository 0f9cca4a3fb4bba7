"""`check`, `options`, `explain`, the help and completion."""

from pathlib import Path

import pytest
from support.command import DIET, PROBLEMS, files_here, pysnopt

from pysnopt_cli import cli
from pysnopt_cli.cli.dispatch import COMMANDS
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import TABLE

CARELESS = """NAME CARELESS
ROWS
 N COST
 L A
 G TWICE_A
 L NEARLY_A
 G NOTHING
 E WIDE
COLUMNS
 X COST 1 A 0.1
 X TWICE_A -0.3 NEARLY_A 0.1
 X WIDE 1e-6
 Y A 0.7 TWICE_A -2.1
 Y NEARLY_A 0.7001 WIDE 1e6
 IDLE COST 2
RHS
 B NOTHING 1
BOUNDS
 LO B X 3
 UP B X 2
 UP B Y 1e15
ENDATA
"""


def test_check_describes_a_sound_model():
    run = pysnopt("check", DIET, "-o Maximize -o 'Print file p'")
    assert run.status == 0
    assert "DIET: a linear program, to be maximized" in run.out
    assert ["Matrix", "1.0E+00", "3.6E+02", "3.6E+02"] in map(str.split, run.out.splitlines())
    assert "No likely mistakes" in run.out
    assert files_here() == []


def test_check_names_likely_mistakes():
    Path("m.mps").write_text(CARELESS)
    run = pysnopt("check m.mps")
    assert run.status == 0
    assert [line.strip() for line in run.out.split("Likely mistakes")[1].splitlines()[2:]] == [
        "Crossed bounds: 1",
        "column 'X' has the bounds [3, 2]",
        "Empty rows: 1",
        "row 'NOTHING' has no entries, and cannot be satisfied",
        "Empty columns: 1",
        "column 'IDLE' is in no row, and costs 2",
        "Duplicate rows: 1",
        "row 'TWICE_A' is a multiple of row 'A'",
        "Huge ratios: 1",
        "row 'WIDE' has entries from 1.0e-06 to 1.0e+06",
        "Huge bounds, perhaps meant as infinite: 1",
        "column 'Y' has the bounds [0, 1e+15]",
    ]


def test_check_gives_0_40_or_64():
    twice = PROBLEMS / "exits/twice.mps"
    assert "warning" in pysnopt("check", twice).out
    assert pysnopt("check --strict", twice).status == 40
    assert pysnopt("check", PROBLEMS / "diet.spc").status == 40
    assert pysnopt("check absent.mps").status == 64


def test_options_lists_every_keyword_within_80_columns():
    out = pysnopt("options").out
    assert all(option.keyword in " ".join(out.split()) for option in TABLE.values())
    assert max(map(len, out.splitlines())) < 80


def test_options_describes_a_keyword_with_both_defaults():
    out = pysnopt("options iter").out
    assert str(TABLE["iterations_limit"].default) in out
    assert "max(10000, 10m)" in out
    assert "Time limit" not in out
    assert "Presolve" in pysnopt("options presolv3").err


@pytest.mark.parametrize("exit", Exit)
def test_explain_covers_every_exit(exit):
    run = pysnopt(f"explain {exit.inform}")
    assert exit.message().partition("0")[0] in run.out
    assert "What to try" in run.out
    assert max(map(len, run.out.splitlines())) < 80


def test_explain_knows_the_other_statuses_and_no_more():
    assert [pysnopt(f"explain {n}").status for n in (40, 64, 70, 74, 11)] == [0, 0, 0, 0, 64]


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_has_examples(command):
    run = pysnopt(command, "--help")
    assert run.status == 0
    assert "Example" in run.out


@pytest.mark.parametrize(
    ("words", "offered"),
    [
        ("ba", "plain,batch"),
        ("mod", "file,mod"),
        ("m.mps --new", "plain,--new-basis"),
        ("m.mps -o Presol", "plain,Presolve"),
    ],
)
def test_the_shell_is_offered_completions(words, offered, monkeypatch, capfd):
    monkeypatch.setenv("_PYSNOPT_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", f"pysnopt {words}")
    monkeypatch.setenv("COMP_CWORD", str(len(words.split())))
    with pytest.raises(SystemExit):
        cli.run([])
    assert offered in capfd.readouterr().out.splitlines()
