import gzip
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.command import (
    DIET,
    DIET_COST,
    PROBLEMS,
    files_here,
    finish,
    pysnopt,
    read_json,
    start,
    write_packing,
)

import pysnopt_cli

OPTIMAL = "EXIT -- optimal solution found"
SMALL = """NAME T
ROWS
 N COST
 L R1
COLUMNS
 X COST -1 R1 1
 Y COST -2 R1 1
RHS
 B R1 4
 OTHER R1 5
ENDATA
"""


def test_a_solve_ends_with_the_exit_line_and_writes_no_file():
    run = pysnopt(DIET, PROBLEMS / "diet.spc")
    assert (run.status, run.last_line, run.err) == (0, OPTIMAL, "")
    assert f"Objective value      {DIET_COST:.10E}" in run.out
    assert "Begin the walker's diet" in run.out
    assert max(map(len, run.out.splitlines())) < 80
    assert files_here() == []


def test_quiet_shows_the_exit_line_alone():
    assert pysnopt("-q -o Bogus", DIET) == (0, OPTIMAL + "\n", "")
    assert pysnopt("solve", DIET, "-q --summary s").out == OPTIMAL + "\n"
    assert "Objective value" in Path("s").read_text()


def test_a_named_summary_leaves_the_screen_empty():
    assert pysnopt(DIET, "--summary s") == (0, "", "")
    assert Path("s").read_text().endswith(OPTIMAL + "\n")


def test_json_on_standard_output_moves_the_summary():
    Path("t.mps").write_text(SMALL.replace(" OTHER R1 5\n", ""))
    run = pysnopt("t.mps --json -")
    assert run.err.endswith(OPTIMAL + "\n")
    record = run.json
    assert set(record.pop("seconds")) == {"read", "solve"}
    assert record.pop("iterations") <= 2
    assert record == {
        "format": 1,
        "problem": "T",
        "inform": 0,
        "message": "optimal solution found",
        "objective": -8.0,
        "major_iterations": 0,
        "superbasics": 0,
        "evaluations": {"functions": 0, "gradients": 0, "hessians": 0},
        "max_primal_infeasibility": 0.0,
        "max_dual_infeasibility": 0.0,
        "nonlinear_violation": 0.0,
        "columns": {
            "name": ["X", "Y"],
            "value": [0.0, 4.0],
            "reduced_gradient": [1.0, 0.0],
            "state": ["LL", "BS"],
        },
        "rows": {
            "name": ["COST", "R1"],
            "activity": [-8.0, 4.0],
            "dual": [0.0, -2.0],
            "state": ["BS", "UL"],
        },
        "warnings": [],
    }


def test_the_print_file_has_its_parts_in_order():
    lines = "-o 'Print level 11' -o 'System information Yes' -o 'Presolve No' -o 'List limit 3'"
    pysnopt(DIET, PROBLEMS / "diet.spc", "--print p --new-basis b -o 'Scale option 2'", lines)
    text = Path("p").read_text()
    parts = ["Iterations limit    100", "NAME          DIET", "Parameters", "Matrix statistics"]
    parts += ["Max col ratio", "Growth", "Itn pp", f"\n {OPTIMAL}\n", "NEW BASIS file saved"]
    parts += ["Norm of pi", "Section 1 - Rows", "Section 2 - Columns", "Time for solving"]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)
    assert "Umin" in text
    assert max(map(len, text.splitlines())) <= 130


def test_a_warning_reaches_the_summary_the_print_file_and_the_json():
    Path("t.spc").write_text("Begin\n" + "Bogus 1\n" * 9 + "End\n")
    run = pysnopt(DIET, "t.spc --print p --json j")
    warnings = read_json("j")["warnings"]
    assert warnings[0].startswith("t.spc:2: warning: 'Bogus 1'")
    assert "4 more" in warnings[-1]
    assert len(warnings) == 6
    assert all(text in run.out and text in Path("p").read_text() for text in warnings)


def test_option_lines_come_after_the_file():
    Path("t.spc").write_text("Iterations 0\nMinimize\n")
    run = pysnopt(DIET, "-s t.spc -o 'Iterations 99' -o Maximize --json -")
    assert run.status == 0
    assert run.json["objective"] > DIET_COST + 1


@pytest.mark.parametrize(
    ("save", "load"),
    [("--new-basis", "--old-basis"), ("--punch", "--insert"), ("--dump", "--load")],
)
def test_each_basis_file_restarts_in_no_iterations(save, load):
    pysnopt(DIET, save, "b")
    run = pysnopt(DIET, load, "b", save, "b --json -")
    assert (run.status, run.json["iterations"]) == (0, 0)
    assert "Starting from this basis" in run.err


def test_units_name_files():
    Path("t.spc").write_text(
        "MPS file 10\nNew basis file 11\nPunch file 12\nDump file d.txt\nSolution file 13\n"
    )
    run = pysnopt(DIET, "t.spc --unit 12=my.punch --solution s --strict")
    assert "warning" not in run.out
    assert files_here() == ["d.txt", "fort.11", "my.punch", "s", "t.spc"]


@pytest.mark.parametrize("printing", ["--print fort.9", "-o 'Print file 9'"])
def test_a_solution_on_the_print_unit_is_appended(printing):
    pysnopt(DIET, printing, "-o 'Solution file 9' -o 'Solution No'")
    text = Path("fort.9").read_text()
    assert text.index("Parameters") < text.index("Section 1") == text.rindex("Section 1")
    assert "2.600000E+03" in text


def test_a_solution_on_the_screen_comes_before_the_exit_line():
    run = pysnopt(DIET, "-o 'Solution file 6'")
    assert "Section 2" in run.out
    assert run.last_line == OPTIMAL


def test_each_block_starts_from_the_defaults_and_the_last_basis():
    Path("t.spc").write_text(
        "Begin\nPrint file p\nIterations 1\nPresolve No\nEnd\nBegin\nEnd\nBegin\nEnd\n"
    )
    run = pysnopt(DIET, "t.spc --json j")
    exits = ["EXIT -- too many iterations", OPTIMAL, OPTIMAL]
    assert re.findall("EXIT.*", run.out) == re.findall("EXIT.*", Path("p").read_text()) == exits
    assert (run.status, read_json("j")["iterations"]) == (0, 0)


def test_a_block_may_read_the_model_anew_and_a_basis_saved_before():
    Path("t.mps").write_text(SMALL)
    Path("t.spc").write_text(
        "Begin\nNew basis file 11\nEnd\nBegin\nRHS OTHER\nOld basis file 11\nEnd\n"
    )
    record = pysnopt("t.mps t.spc --new-basis b --json -").json
    assert (record["objective"], record["iterations"]) == (-10, 0)
    assert files_here() == ["b", "t.mps", "t.spc"]


def test_backup_keeps_the_last_periodic_save():
    write_packing("m.mps", 30)
    pysnopt("m.mps --new-basis new --backup-basis backup -o 'Save frequency 5'")
    assert "Optimal Soln" in Path("new").read_text()
    assert "Proceeding" in Path("backup").read_text()
    assert pysnopt("m.mps --old-basis backup").status == 0


def test_two_runs_log_the_same():
    def logged(name):
        pysnopt(DIET, PROBLEMS / "diet.spc", "--print", name, "-o 'Timing level 0' -o Suppress")
        return Path(name).read_text()

    assert logged("a") == logged("b")


def test_a_compressed_model_on_standard_input_in_the_c_locale():
    text = DIET.read_text().replace("DIET", "ΔΙΕΤ")
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    process = start("- --print p", stdin=subprocess.PIPE, text=False, env=os.environ | locale)
    run = finish(process, gzip.compress(text.encode()))
    assert (run.status, run.err) == (0, b"")
    assert "ΔΙΕΤ" in Path("p").read_text("utf-8")


def test_a_piped_lp_solve_imports_neither_scipy_nor_rich():
    script = (
        "import sys; from pysnopt_cli.cli import main; main(); "
        "sys.exit(' '.join({'scipy', 'rich', 'matplotlib'} & set(sys.modules)) or 0)"
    )
    command = [sys.executable, "-c", script, DIET, "--json", "j", "--print", "p", "-o", "Max"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "\x1b" not in done.stdout


@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_a_plot_is_drawn_without_changing_the_run(suffix, magic):
    shutil.copy(DIET, "m.mps")
    plain = pysnopt("m.mps -o 'Timing level 0'")
    assert pysnopt(f"m.mps -o 'Timing level 0' --plot p.{suffix}") == plain
    assert Path(f"p.{suffix}").read_bytes().startswith(magic)


def test_a_missing_extra_is_named_before_the_solve(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    run = pysnopt(DIET, "--plot p.png")
    assert (run.status, run.out) == (64, "")
    assert "pip install 'pysnopt-cli[plot]'" in run.err


def test_the_python_interface_of_the_design():
    problem = pysnopt_cli.read_model(DIET)
    result = pysnopt_cli.solve(problem, pysnopt_cli.read_specs(PROBLEMS / "diet.spc"))
    assert (result.inform, result.objective) == (0, pytest.approx(DIET_COST))
    assert pysnopt_cli.solve(problem, basis=result.basis).iterations == 0
    assert all(getattr(pysnopt_cli, name) for name in pysnopt_cli.__all__)
