"""What scripts written for SNOPT 7 and MINOS read: EXIT and INFO lines, and the Report file."""

import re
from pathlib import Path

import numpy as np
import pytest
from support.command import DIET, DIET_COST, PROBLEMS, pysnopt, read_json
from support.shared import shared

from pysnopt_cli import Exit, read_model
from pysnopt_cli.model.snopt7 import INFOS, USUAL_INFO

STYLE = "-o 'Exit style SNOPT7'"
HS71 = PROBLEMS / "hs71.mps", PROBLEMS / "hs71.spc", "--functions", PROBLEMS / "hs71.py"


def plane(functions):
    folder = PROBLEMS / "exits/nonlinear"
    return folder / "plane.mps", folder / "plane.spc", "--functions", folder / functions


def final_block(text):
    """From the EXIT line to the end of the statistics, with every number blanked."""
    block = re.search(r"^ SNOPT. EXIT +\d\d? --.*?Max Primal.*?\n\s*\n", text, re.M | re.S)[0]
    block = re.sub(r"(?<=Problem name).*|SNOPT.", "", block)
    block = re.sub(r"-?\d[-+.\dE]*", lambda number: "#".rjust(len(number[0])), block)
    return [line.rstrip() for line in block.splitlines() if line.strip()]


@pytest.mark.parametrize(
    ("arguments", "status", "info"),
    [
        ((DIET,), 0, 1),
        ((DIET, "-o 'Feasible point'"), 0, 2),
        ((PROBLEMS / "exits/infeasible.mps",), 1, 11),
        (plane("apart.py"), 1, 13),
        ((PROBLEMS / "exits/unbounded.mps",), 2, 21),
        ((DIET, "-o 'Iterations 1'"), 3, 31),
        ((*HS71, "-o 'Major iterations 1'"), 3, 32),
        ((*plane("wrong_gradient.py"), "-o 'Verify level 3'"), 7, 51),
        (HS71[:2], 6, 71),
        ((*HS71[:3], "stop.py"), 6, 71),
        (plane("impatient.py"), 12, 74),
        ((DIET, "-o 'Total real workspace 1'"), 44, 84),
    ],
)
def test_the_two_lines_and_the_status(arguments, status, info):
    Path("stop.py").write_text("funobj = funcon = lambda x: 1 / 0\n")
    run = pysnopt(*arguments, STYLE, "-q --print out --summary brief")
    assert run.status == status
    pattern = rf" SNOPTB EXIT{info // 10 * 10:4d} -- .+\n SNOPTB INFO{info:4d} -- .+\n"
    assert re.fullmatch(pattern, run.out)
    for log in (Path("out").read_text(), Path("brief").read_text()):
        assert log.count(run.out) == 1 and "EXIT --" not in log


def test_a_function_that_is_undefined_did_not_ask_to_stop():
    run = pysnopt(*plane("undefined.py"), STYLE, "-q")
    assert run.status == 6 and "EXIT  60 -- undefined user-supplied functions" in run.out


@pytest.mark.parametrize(("arguments", "name"), [((DIET,), "diet"), (HS71, "hs71")])
def test_the_final_block_is_laid_out_as_snopt_7_s(arguments, name):
    theirs = shared(f"samples/output/snopt74-{name}.summary").read_text()
    ours = pysnopt(*arguments, STYLE).out
    extra = re.compile("calls to|Calls for")  # snOptB's line, and one that this sample did not need
    assert [line for line in final_block(ours) if not extra.search(line)] == final_block(theirs)
    times = [re.sub(r"\d", "0", re.search(" Time for MPS.*", text)[0]) for text in (ours, theirs)]
    assert times[0] == times[1]


def test_every_exit_has_an_info_that_leads_back_to_it():
    nearest = {exit for exit in Exit if INFOS[USUAL_INFO[exit]][1] != exit.inform}
    assert nearest == {Exit.FACTOR_STORAGE, Exit.BASIS_STATES}  # SNOPT 7 has neither


@pytest.mark.parametrize(
    ("words", "statuses"),
    [
        ("info 41", {9}),
        ("INFO 1", {0}),
        ("exit 3", {3}),
        ("Infeasible", {1}),
        ("optimal", {0}),
        ("unbounded", {2}),
        ("time limit", {3}),
        ("gradients", {7, 8}),
        ("infeasable", {1}),
        ("disk", {74}),
    ],
)
def test_explain_takes_words_and_info_numbers(words, statuses):
    run = pysnopt("explain", words)
    assert run.status == 0
    assert set(map(int, re.findall(r"^(\d+)  ", run.out, re.M))) == statuses


def test_explain_says_what_it_does_not_know():
    assert [pysnopt("explain", words).status for words in ("info 5", "info x", "zebra")] == [64] * 3
    assert "explain info 41" in pysnopt("explain 41").err
    assert "INFO  42" in pysnopt("explain info 40").out
    assert all(pysnopt(f"explain info {info}").status == 0 for info in INFOS)


def test_the_report_file_as_cobra_reads_it():
    assert pysnopt(DIET, "-o 'Report file 81' --json r.json --strict").status == 0
    problem, record, data = read_model(DIET), read_json("r.json"), np.loadtxt("fort.81")
    m, n = problem.matrix.shape
    heading = [0, m, n, 1, problem.objective_row + 1, DIET_COST, 0, 0, 0]
    assert data[:3].ravel() == pytest.approx(heading)
    (_, x, reduced), (states, slacks, y) = data[3 : 3 + n].T, data[3 + n :].T
    assert x == pytest.approx(record["columns"]["value"])
    assert -slacks == pytest.approx(problem.matrix.times(x))
    priced = [problem.matrix.times(unit) @ y for unit in np.eye(n)]
    assert problem.cost - priced == pytest.approx(reduced, abs=1e-9)
    turned = {"LL": [1], "UL": [0], "BS": [3], "EQ": [0, 1]}
    assert all(s in turned[name] for s, name in zip(states, record["rows"]["state"], strict=True))
    assert {len(line) for line in Path("fort.81").read_text().splitlines()} == {50}
