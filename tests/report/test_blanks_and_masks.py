"""What no output may show: a value that was never computed, or a name's control characters."""

import json
import re
from dataclasses import replace
from pathlib import Path
from xml.dom import minidom

import numpy as np
import pytest
from support.command import DIET, PROBLEMS, pysnopt, read_json

from pysnopt_cli import Exit
from pysnopt_cli.jobs import stage
from pysnopt_cli.model.result import Largest

HS71 = PROBLEMS / "hs71.mps", PROBLEMS / "hs71.spc", "--functions", PROBLEMS / "hs71.py"
HOSTILE = """NAME A\033[31m
ROWS
 N o
 G r\033]0;title\007
COLUMNS
 c\033[2J\x9b o 1 r\033]0;title\007 1
RHS
 b\033 r\033]0;title\007 5
BOUNDS
 UP b c\033[2J\x9b {}
ENDATA
"""
CONTROL = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f]")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def never_evaluated(result, exit):
    """HS71's result, without anything that its functions give."""
    solution, n = result.solution, len(result.x)
    value = solution.basis.value.copy()
    value[n : n + 2] = np.nan
    unknown = replace(
        solution,
        basis=replace(solution.basis, value=value),
        objective=np.nan,
        nonlinear_objective=np.nan,
        gradient=np.full(n, np.nan),
        reduced_gradient=np.full(len(value), np.nan),
        primal_infeasibility=Largest(np.nan, n),
        dual_infeasibility=Largest(np.nan, 0),
        nonlinear_violation=np.nan,
    )
    return replace(result, exit=exit, message=exit.message(), solution=unknown)


@pytest.mark.parametrize("style", ["SNOPT6", "SNOPT7"])
@pytest.mark.parametrize("exit", [Exit.INFEASIBLE, Exit.TIME_LIMIT, Exit.CANNOT_IMPROVE])
def test_a_value_that_was_never_computed_is_blank(exit, style, monkeypatch):
    solve = stage.solve
    with monkeypatch.context() as patch:
        patch.setattr(stage, "solve", lambda *a, **k: never_evaluated(solve(*a, **k), exit))
        files = "--print out --solution sol --json r --new-basis new --punch punch --dump dump"
        run = pysnopt(*HS71, files, f"-o 'Exit style {style}'")
    assert run.status == exit.inform and "is feasible" not in run.out
    texts = {name: Path(name).read_text() for name in ("out", "sol", "new", "punch", "dump")}
    assert not re.search(r"\bnan\b", run.out + "".join(texts.values()), re.I)
    for pattern in (r"Objective( value)?", r"Primal infeas +Max Dual infeas", "constraint violn"):
        assert re.search(pattern + "$", run.out, re.M)
    assert re.search(r"Linear +obj.* 3\.82\d+E\+00$", run.out, re.M)
    for text in (texts["out"], texts["sol"]):
        assert "Objective Value\n" in text
        row = text.partition("Section 1")[2].splitlines()[4]
        column = text.partition("Section 2")[2].splitlines()[4]
        assert len(row) == len(column) == 111
        assert (row[19] + row[24:56] + row[88:104] + column[40:56] + column[88:104]).isspace()
    record = read_json("r")
    assert record["objective"] is record["nonlinear_violation"] is None
    assert record["max_primal_infeasibility"] is record["max_dual_infeasibility"] is None
    assert record["rows"]["activity"][0] is record["columns"]["reduced_gradient"][0] is None
    for start in ("--old-basis new", "--insert punch", "--load dump"):
        assert pysnopt(*HS71, start, "--strict").status == 0


@pytest.mark.parametrize("upper", [3, 9], ids=["infeasible", "optimal"])
def test_control_characters_reach_no_log_or_listing(upper):
    Path("m.mps").write_text(HOSTILE.format(upper), encoding="utf-8")
    run = pysnopt("m.mps --diagnose -o Sensitivity --print out --solution sol --json r --dump d")
    check = pysnopt("check m.mps")
    for text in (
        run.out,
        check.out,
        Path("out").read_text("utf-8"),
        Path("sol").read_text("utf-8"),
    ):
        assert "A?[31m" in text and not CONTROL.search(text)
    assert "r?]0;title?" in Path("sol").read_text("utf-8")
    assert json.loads(Path("r").read_text())["problem"] == "A\033[31m"
    assert pysnopt("m.mps --load d --strict").status == run.status


def test_nor_a_plot():
    pytest.importorskip("matplotlib")
    Path("m.mps").write_text(HOSTILE.format(9), encoding="utf-8")
    assert pysnopt("m.mps --plot p.svg").status == 0
    assert "A?[31m" in minidom.parse("p.svg").toxml()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--print out", "Sensitivity tables printed on file  out"),
        ("--json r", "Sensitivity tables go to the JSON on file  r"),
        ("", "--print FILE or --json FILE saves the sensitivity tables"),
    ],
)
def test_sensitivity_says_where_its_tables_went(flags, words):
    out = pysnopt(DIET, "-o 'Sensitivity Yes'", flags).out
    assert words in out and ("Cost from" in out) == (not flags)
