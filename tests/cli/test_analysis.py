"""`--diagnose` and `Sensitivity Yes` through the command."""

import pytest
from support.command import DIET, PROBLEMS, pysnopt

EXITS = PROBLEMS / "exits"
PLANE = EXITS / "nonlinear/plane.mps", EXITS / "nonlinear/plane.spc"


def model(tmp_path, rows, columns, rest):
    path = tmp_path / "model.mps"
    path.write_text(f"NAME T\nROWS\n N COST\n{rows}COLUMNS\n{columns}{rest}ENDATA\n")
    return path


def test_a_conflict_is_written_out_and_repaired():
    run = pysnopt(EXITS / "infeasible.mps", "--diagnose --json -")
    assert run.status == 1
    assert run.json["conflict"]["rows"] == ["NORTH", "SOUTH", "BAKER1", "BAKER2", "BAKER3"]
    assert run.json["conflict"]["columns"] == []
    assert sum(abs(move["value"] - move["bound"]) for move in run.json["repair"]) == 10
    assert "   BAKER1: N1 + S1 >= 25\n" in run.err
    assert run.err.endswith("EXIT -- the problem is infeasible\n")
    assert "conflict" not in pysnopt(EXITS / "infeasible.mps", "--json -").json


def test_a_long_conflict_is_cut_in_the_summary_alone(tmp_path):
    names = [f"X{j}" for j in range(100)]
    columns = "".join(f" {name} SUM -2.5\n" for name in names)
    path = model(tmp_path, " E SUM\n", columns, "RHS\n B SUM 1\n")
    run = pysnopt(path, "--diagnose --print", tmp_path / "out")
    printed = (tmp_path / "out").read_text()
    assert "A conflict of 1 row and 100 bounds (none can be spared)" in run.out
    assert "   SUM: - 2.5 X0 - 2.5 X1" in run.out
    assert "X99 >= 0" in printed
    assert "X99 >= 0" not in run.out
    assert max(len(line) for line in run.out.splitlines() if "2.5 X" in line) <= 80


def test_crossed_bounds_are_shown(tmp_path):
    path = model(tmp_path, "", " X COST 1\n", "BOUNDS\n LO B X 3\n UP B X 2\n")
    assert "   X >= 3 and <= 2\n" in pysnopt(path, "--diagnose").out


def test_the_linear_rows_of_a_quadratic_model_are_diagnosed(tmp_path):
    path = model(tmp_path, " L R\n", " X R 1\n", "RHS\n B R -1\nQUADOBJ\n X X 2\n")
    conflict = pysnopt(path, "--diagnose --json -").json["conflict"]
    assert (conflict["rows"], conflict["columns"]) == (["R"], ["X"])


def test_violated_nonlinear_rows_are_listed():
    run = pysnopt(*PLANE, "--diagnose --json - --functions", EXITS / "nonlinear/apart.py")
    assert (run.status, run.json["conflict"]) == (1, None)
    activity = dict(zip(run.json["rows"]["name"], run.json["rows"]["activity"], strict=True))
    worst = run.json["violated"][0]
    assert worst["value"] == activity[worst["name"]] != worst["bound"]
    assert f"of row '{worst['name']}' is missed by" in run.err


def test_the_ray_is_given_by_name():
    run = pysnopt(EXITS / "unbounded.mps", "--diagnose --json -")
    assert (run.status, run.json["ray"]) == (2, {"BUY": 1, "SELL": 1})


def test_a_nonlinear_runaway_names_its_largest_variables():
    run = pysnopt(*PLANE, "--diagnose --functions", EXITS / "nonlinear/unbounded.py")
    assert run.status == 2
    assert "The largest variables are" in run.out or "along this ray" in run.out


def test_ranges_go_to_the_print_file_and_the_json(tmp_path):
    run = pysnopt(DIET, '-o "Sensitivity Yes" --json - --print', tmp_path / "out")
    ranges = run.json["sensitivity"]
    cheese = run.json["columns"]["name"].index("CHEESE")
    dearer_by = run.json["columns"]["reduced_gradient"][cheese]
    assert ranges["columns"]["cost_from"][cheese] == pytest.approx(60 - dearer_by)
    assert ranges["columns"]["cost_to"][cheese] is None
    assert ranges["rows"]["bound"][:2] == [None, 2600]
    assert f"{60 - dearer_by:.9G}             None\n" in (tmp_path / "out").read_text()


def test_ranges_need_an_optimal_lp():
    for path in EXITS / "infeasible.mps", PROBLEMS / "portfolio.mps":
        run = pysnopt(path, '-o "Sensitivity Yes" --json -')
        assert run.json["sensitivity"] is None
        assert "No sensitivity analysis: the" in run.err
