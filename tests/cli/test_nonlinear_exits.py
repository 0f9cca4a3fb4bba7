"""Each EXIT of a nonlinear model: its line, its status, its JSON, and what it saves and prints."""

import re
import shlex
from pathlib import Path

import pytest
from support.command import PROBLEMS, files_here, pysnopt, read_json

from pysnopt_cli import Exit

FOLDER = PROBLEMS / "exits/nonlinear"
TABLE = re.findall(r"\| (\d+) \| `pysnopt (.*?)` \| (.*) \|", (FOLDER / "README.md").read_text())
OUTPUTS = "--json j --print p --solution s --new-basis b --punch u --dump d"


def words(command):
    listed = shlex.split(command.replace("PLANE", "plane.mps plane.spc --functions"))
    return [FOLDER / word if (FOLDER / word).is_file() else shlex.quote(word) for word in listed]


@pytest.mark.parametrize(("inform", "command", "message"), TABLE, ids=[row[2] for row in TABLE])
def test_the_gallery(inform, command, message):
    ran = pysnopt(*words(command), OUTPUTS)
    assert (ran.status, ran.err, ran.last_line) == (int(inform), "", f"EXIT -- {message}")
    record, printed = read_json("j"), Path("p").read_text()
    assert (record["inform"], record["message"]) == (int(inform), message)
    assert record["evaluations"]["functions"] > 0
    assert None not in record["columns"]["value"]
    assert f"\n {ran.last_line}\n" in printed and "Section 2 - Columns" in printed
    assert files_here() == ["b", "d", "j", "p", "s", "u"]
    assert ("Optimal Soln" in Path("b").read_text()) == (inform == "0")
    if "PLANE" in command:  # what was saved is a start for the model with sound functions
        for start in "--old-basis b", "--insert u", "--load d":
            assert pysnopt(*words("PLANE disc.py"), start).status == 0


def test_the_gallery_is_complete():
    wanted = {exit.message(1) for exit in Exit if exit.inform in (*range(10), 12)}
    assert {row[2] for row in TABLE} == wanted - {
        Exit.TIME_LIMIT.message(),
        Exit.INTERRUPTED.message(),
    }


@pytest.mark.parametrize(
    ("functions", "names"), [("wrong_gradient.py", ["Y"]), ("wrong_jacobian.py", ["X", "REGION"])]
)
def test_a_wrong_derivative_is_named(functions, names):
    ran = pysnopt(*words(f"PLANE {functions} -o 'Verify level 3'"))
    assert all(f"'{name}'" in ran.out for name in names)
    assert ("'X'" in ran.out) == ("X" in names)


def test_infeasible_ends_at_the_least_violation():
    record = pysnopt(*words("PLANE apart.py"), "--json -").json
    assert record["columns"]["value"] == pytest.approx([2, 0], abs=1e-3)
    assert record["nonlinear_violation"] == pytest.approx(7)
