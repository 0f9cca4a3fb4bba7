"""`pysnopt convert`, `--conflict`, and LP files wherever a model goes."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.command import DIET, DIET_COST, PROBLEMS, files_here, finish, pysnopt, start
from support.highs import differences, opened, our_model, their_model
from support.mps import contents, dense

from pysnopt_cli import Options, make_problem, solve
from pysnopt_cli.formats.models import read_model
from pysnopt_cli.formats.writing import model_text

TARGETS = ["out.mps", "out.mps --fixed", "out.lp"]
AWKWARD = """\
\\Problem name: two words
Maximize
 gain: 0.1234567890123456789 x - 1e-300 y + 1e15 z + 0 e - 0.7 + [ - 0.3 x^2 + 1e-5 x * y ] / 2
Subject To
 band: -0.1 <= x + 0.3333333333333333 y <= 0.7
 ball: y + [ x^2 + 3 x * z ] <= 9
 none: >= -1
 spare: x + z >= -inf
Bounds
 -inf <= x <= -2
 y free
 z = 1.0000000000000002
 0 <= e <= -1
End
"""


@pytest.mark.parametrize("target", [*TARGETS, "out.lp.gz", "out.mps.bz2", "OUT.MPS.XZ", "out --lp"])
def test_the_diet_comes_back(target):
    assert pysnopt("convert", DIET, target) == (0, "", "")
    path = Path(target.split()[0])
    assert contents(read_model(path, strict=True)) == contents(read_model(DIET))
    assert path.read_bytes().isascii() == (path.suffix.lower() not in (".gz", ".bz2", ".xz"))


@pytest.mark.parametrize("target", TARGETS)
def test_every_digit_and_every_kind_of_row_comes_back(target):
    Path("in.lp").write_text(AWKWARD)
    run = pysnopt("convert in.lp", target)
    assert run.status == 0 and ("run past their field" in run.err) == ("fixed" in target)

    first, second = (read_model(p, Options(aij_tolerance=0)) for p in ("in.lp", target.split()[0]))
    assert contents(first) == contents(second)
    assert dense(first.quadratic).tolist() == dense(second.quadratic).tolist()
    x = np.array([2.0, 5.0, 7.0])
    assert second.functions.evaluate(x, False).constraints.tolist() == [0, 0, 46]


@pytest.mark.parametrize("format", ["free", "fixed", "lp"])
def test_names_that_do_not_fit_are_changed_and_listed(format):

    names = ["a b", "a_b", "1", "end", "x[1]", "much_too_long", "NAME", "a b", "\xe9\x1b", "RHS"]
    count, remarks = len(names), []
    problem = make_problem(cost=range(1, count + 1), lower=1, matrix=np.eye(count), row_lower=2)
    problem = replace(problem, column_names=names, row_names=names)
    path = Path("m.lp" if format == "lp" else "m.mps")
    path.write_text("".join(model_text(problem, format, remarks.append)), "utf-8")
    again = read_model(path, strict=True)
    assert (len(set(again.column_names)), again.column_names[1]) == (count, "a_b")
    assert solve(again).objective == 110
    assert differences(our_model(again), their_model(opened(path))) == []
    assert len(remarks) == 1 and " was a b\n" in path.read_text("utf-8")


def test_a_fixed_file_keeps_to_its_columns():
    Path("in.lp").write_text("min\n -0.1234567891 x + 1.2345678e-7 y\nst\n x + y >= 1e-5\nend\n")
    assert pysnopt("convert in.lp out.mps --fixed --strict").status == 0
    cards = [line for line in Path("out.mps").read_text().splitlines() if line.startswith("  ")]
    assert [float(card[24:36]) for card in cards] == [-0.1234567891, 1, 1.2345678e-7, 1, 1e-5]
    assert max(map(len, cards)) == 36


def test_limits_that_no_range_gives_draw_a_warning():
    Path("in.lp").write_text("min\n x\nst\n band: -0.1 <= x <= 0.2\nend\n")
    assert "'band': one limit of each is off in its last bit" in pysnopt("convert in.lp o.mps").err


def test_what_is_lost_is_said_and_is_an_error_under_strict():
    Path("in.lp").write_text("min\n x\nst\n x >= 0.5\ngeneral\n x\nend\n")
    assert "this is the model's relaxation" in pysnopt("convert in.lp -").err
    Path("in.lp").write_text("min\n very_long_name\nend\n")
    assert pysnopt("convert in.lp out.mps --fixed --strict").status == 40
    assert files_here() == ["in.lp"]


@pytest.mark.parametrize(
    "arguments, status, words",
    [
        ("m.mps m.mps", 64, "would overwrite the model"),
        ("m.mps out.txt", 64, "End the name of OUT"),
        ("m.mps out.lp --lp --fixed", 64, "only one of"),
        ("m.mps absent/out.lp", 64, "folder does not exist"),
        ("m.mps out.lp -o 'Nonlinear variables 1'", 40, "nonlinear functions"),
        ("absent.mps out.lp", 64, "cannot open"),
    ],
)
def test_refusals(arguments, status, words):
    Path("m.mps").write_text(DIET.read_text())
    run = pysnopt("convert", arguments)
    assert (run.status, files_here()) == (status, ["m.mps"]) and words in run.err


def test_an_lp_file_is_piped_checked_and_found_in_a_folder():
    text = pysnopt("convert", DIET, "- --lp").out
    assert finish(start("- --json -", stdin=-1), text).json["objective"] == pytest.approx(DIET_COST)
    Path("models").mkdir()
    Path("models/diet.lp").write_text(text)
    Path("models/diet.mps").write_text(DIET.read_text())
    assert "a linear program" in pysnopt("check models/diet.lp --strict").out
    assert pysnopt("batch models --out done -j 1 --iterations 500").status == 0
    table = csv.DictReader(Path("done/results.csv").read_text("utf-8-sig").splitlines())
    assert [Path(row["model"]).name for row in table] == ["diet.mps", "diet.lp"]


@pytest.mark.parametrize("name", ["why.lp", "why.mps.gz"])
def test_a_conflict_is_a_model_that_needs_each_of_its_members(name):
    run = pysnopt(PROBLEMS / "exits/infeasible.mps", "--json - --conflict", name)
    found, model = run.json["conflict"], read_model(name, strict=True)
    assert run.status == solve(model).inform == 1
    assert list(model.row_names) == ["OBJ", *found["rows"]]
    members = np.flatnonzero(np.isfinite(model.lower) | np.isfinite(model.upper))
    assert len(members) == len(found["rows"]) + len(found["columns"])
    for j in members:
        spared = read_model(name)
        spared.lower[j], spared.upper[j] = -np.inf, np.inf
        assert solve(spared).inform == 0


def test_a_feasible_model_has_no_conflict_to_save():
    run = pysnopt(DIET, "--conflict why.lp")
    assert (run.status, files_here()) == (0, []) and "no conflict to save" in run.out
    assert pysnopt(DIET, "--conflict why.txt").status == 64
