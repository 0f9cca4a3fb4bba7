"""LP files as programs and people write them."""

import gzip
import re

import numpy as np
import pytest
from support.mps import contents, dense

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.complaints import ModelError
from pysnopt_cli.solver.solve import solve

INF = np.inf
PLAN = """\
Maximize
 gain: 3 x + 2.5 y - z + 7
Subject To
 labour: x + y <= 4
 mix: x - 2 z >= -1
 tie: y + z = 2
Bounds
 x <= 3
 -1 <= y <= 5
 z free
End
"""


def small(objective="x + y", rows="c: x + y >= 1", rest=""):
    return f"Minimize\n obj: {objective}\nSubject To\n {rows}\n{rest}\nEnd\n"


def limits(problem):
    return list(zip(problem.lower.tolist(), problem.upper.tolist(), strict=True))


def test_the_parts_of_a_model(read):
    assert contents(read(PLAN)) == {
        "names": ("model", ["gain", "labour", "mix", "tie"], ["x", "y", "z"]),
        "matrix": [[3, 2.5, -1], [1, 1, 0], [1, 0, -2], [0, 1, 1]],
        "bounds": ([0, -1, -INF, -INF, -INF, -1, 2], [3, 5, INF, INF, 4, INF, 2]),
        "objective": ([3, 2.5, -1], 7, True),
    }
    assert read.warnings == []


@pytest.mark.parametrize(
    "old, new",
    [
        ("Maximize\n", "MAX "),
        ("Maximize", "maximise:"),
        ("Maximize", "Maximize the week's gain\n\nMaximize"),
        ("Maximize", "Plan for May, 2nd try\n\\ a comment\nmaximum \\ another"),
        ("Subject To\n", "s.t. "),
        ("Subject To", "SUCH  THAT:"),
        ("Subject To", "st"),
        (" tie", "Lazy Constraints\n tie"),
        (" tie", "User Cuts\n tie"),
        ("Bounds\n", "bound "),
        ("End\n", "generals\nbinary\nsemi-continuous\nsos\nend"),
        ("3 x + 2.5 y - z + 7", "3x+25e-1y-z+7"),
        ("3 x + 2.5 y - z + 7", "2 + 3 * x\n+\n.25D+01\ny + -1 z - -5"),
        ("3 x + 2.5 y - z + 7", "3 x + 2.5 y \u2212 z + 7"),
        ("x - 2 z >= -1", "x \u2013 2 z \u2265 \u20131"),
        ("x + y <= 4", "x+y=<4"),
        ("x + y <= 4", "\n+1 x\n+1 y\n< +4"),
        ("x + y <= 4", "4 >= x + y"),
        ("x + y <= 4", "x + 1 + y <= 5"),
        ("x + y <= 4\n", "x + y <= 4 "),
        ("labour:", "labour :"),
        ("= 2", "== 2"),
        ("x <= 3", "3 >= x"),
        ("x <= 3", "x <= 9\n 0 <= x <= 3"),
        ("-1 <= y <= 5", "5 >= y >= - 1"),
        ("z free", "-Infinity <= z <= +INF"),
        ("z free", "z >= -1e30"),
        ("z free", "z Free"),
        ("\n", "\r\n"),
        ("\n", "\r"),
        (" ", "\t"),
        (" ", "\xa0"),
    ],
)
def test_other_spellings(read, old, new):
    assert contents(read(PLAN)) == contents(read(PLAN.replace(old, new)))
    assert all(warning.harmless for warning in read.warnings)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_other_encodings_compressed(read, encoding):
    problem = read(gzip.compress(PLAN.replace("y", "\xe9t\xe9").encode(encoding)))
    assert list(problem.column_names) == ["x", "\xe9t\xe9", "z"]


def test_an_mps_file_stays_one_whatever_its_name_and_title(tmp_path):
    path = tmp_path / "model.lp"
    path.write_text("Minimize cost\nsubject to need\nROWS\n N c\nCOLUMNS\n x c 2\nENDATA\n")
    assert read_model(path).cost.tolist() == [2]


def test_a_line_may_be_longer_than_in_mps(read):
    names = [f"variable_number_{j}" for j in range(60_000)]
    assert read(small(" + ".join(names), "c: variable_number_7 >= 1")).column_count == len(names)


def test_numbers_with_many_digits_are_rounded_correctly(read):
    random = np.random.default_rng(0)
    values = random.uniform(1, 10, 20_000) * 10.0 ** random.integers(-35, 50, 20_000)
    words = [f"{value:.{15 + k % 6}e}" for k, value in enumerate(values)]
    halfway = [
        str(2**bits + 2 ** (bits - 53) + off) for bits in range(54, 64) for off in (-1, 0, 1)
    ]
    words += [*halfway, "4503599627370496.5", "4503599627370497.5", "9" * 19, "0e-30", "1e23"]
    terms = "".join(f"\n + {word} x{j}" for j, word in enumerate(words))
    cost = read(small(terms, "x0 >= 1"), aij_tolerance=0.0).cost
    assert cost.tolist() == list(map(float, words))


def test_rows_with_two_limits_or_no_terms(read):
    rows = "a: -0.1 <= x + y <= 0.2\n b: 5 >= x + 1 >= 2\n c: >= -1\n d: 0 <= 3\n -inf <= y <= 1"
    problem = read(small(rows=rows))
    assert limits(problem)[3:] == [(-0.1, 0.2), (1, 4), (-1, INF), (-INF, 3), (-INF, 1)]


def test_rows_are_joined_only_if_their_terms_are_the_same(read):
    rows = "a: x + y >= 1\n a_up: x + {} y <= 2 \\ same row"
    assert limits(read(small(rows=rows.format(1))))[3:] == [(1, 2)]
    assert limits(read(small(rows=rows.format(3))))[3:] == [(1, INF), (-INF, 2)]


def test_every_row_gets_a_name_of_its_own(read):
    problem = read("min\n x\nst\n x >= 1\n c1: x >= 2\n a: x >= 3\n a: x >= 4\nend")
    assert list(problem.row_names) == ["obj", "c1_2", "c1", "a", "a_2"]
    assert read.doubts == [("repeated label", 7)]


def test_names_that_are_keywords(read):
    rows = "gen + end >= 1\n max: x >= 0\n st: bin <= 4\n min - x = 0"
    problem = read(small("x", rows, "Bounds\n gen <= 3\n end free\n int = 2\nGeneral\n gen\n end"))
    assert list(problem.column_names) == ["x", "gen", "end", "bin", "min", "int"]
    assert (limits(problem)[1:3], problem.row_count) == ([(0, 3), (-INF, INF)], 5)
    assert [kind for kind, _ in read.doubts] == ["integer columns"]


def test_integers_are_relaxed(read):
    rest = "Bounds\n y >= 1\n 2 <= s <= 6\nGenerals\n g\nBinaries\n x y\nSemi-continuous\n s"
    assert limits(read(small("x + y + g + s", rest=rest)))[:4] == [(0, 1), (1, 1), (0, INF), (0, 6)]
    assert read.doubts == [("integer columns", 9), ("semi-continuous bounds", 13)]


@pytest.mark.parametrize(
    "terms, kinds",
    [
        ("+ [ 4 x ^ 2 + 6 x * y - 2 y ^2 ] / 2", []),
        ("+ [\n+4 x * x\n+3 x * y\n+3 y * x\n-2 y * y\n]/2", []),
        ("- [2 y^2-4 x^2-6 x*y]/2", []),
        ("+ 2 x^2 + 3 x * y - y * y", []),
        ("+ [ 2 x^2 + 3 x * y - y^2 ]", ["undivided brackets"]),
    ],
)
def test_a_quadratic_objective(read, terms, kinds):
    assert dense(read(small(f"x + y {terms}")).quadratic).tolist() == [[4, 3], [3, -2]]
    assert [kind for kind, _ in read.doubts] == kinds


def test_a_quadratic_row_has_no_half(read):
    result = solve(read(small("- x - y", "disc: [ x^2 + y^2 ] <= 8")))
    assert result.inform == 0 and result.x == pytest.approx([2, 2], abs=1e-5)


def test_as_gurobi_writes(read):
    problem = read(
        "\\ Model trips\n\\ LP format - for model browsing. Use MPS format.\n"
        "Minimize multi-objectives\n"
        "  time: Priority=2 Weight=1 AbsTol=1e-06 RelTol=0\n   2 go[a,-1] + New-York + 4\n"
        "  fuel: Priority=1 Weight=-1 AbsTol=1e-06 RelTol=0\n   9 go[a,-1]\n"
        "Subject To\n need[08:00]: go[a,-1] + New-York >= 1\nBounds\nEnd\n"
    )
    names = "trips", ["time", "fuel", "need[08:00]"], ["go[a,-1]", "New-York"]
    assert contents(problem)["names"] == names
    assert contents(problem)["objective"] == ([2, 1], 4, False)
    assert read.doubts == [("several objectives", 4)]
    other = read(read.path.read_text(), objective="fuel")
    assert contents(other)["objective"] == ([9, 0], 0, True)


def test_as_linopy_writes(read):
    name = "p(2030-01-0108:00,coal)#0"
    problem = read(
        f"min\n\nobj:\n\n+2.0 {name}\n+ [\n+2.0 {name} * {name}\n] / 2\n\n\ns.t.\n\n"
        f"c(08:00)#0:\n+1.0 {name}\n>= +3.0\n\n\nbounds\n\n-inf <= {name} <= +inf\n"
        "+0.0 <= x1 <= +5.0\nend\n"
    )
    assert (list(problem.column_names), read.warnings) == ([name, "x1"], [])
    assert solve(problem).objective == pytest.approx(15)


def test_as_highs_writes_names_that_are_numerals(read):
    text = (
        "\\ File written by HiGHS\nmin\n obj: +2 1 +3 7 +1 2b +4\nst\n 1: +1 1 +1 7 >= +1\nbounds\n"
    )
    problem = read(text + " 1 <= 20\n 5 <= 7\n -1 <= 2b <= 1\nend\n")
    assert (list(problem.column_names), problem.constant) == (["1", "7", "2b"], 4)
    assert limits(problem)[:3] == [(0, 20), (5, INF), (-1, 1)]
    with pytest.raises(ModelError, match="may be a bound on '1' or on '7'"):
        read(text + " 1 <= 7\nend\n")


def test_as_pyomo_writes(tmp_path):
    pyo = pytest.importorskip("pyomo.environ")
    m = pyo.ConcreteModel("shares")
    m.x = pyo.Var([(1, "a b"), (2, "c")], bounds=(None, 5))
    u, v = m.x.values()
    m.cost = pyo.Objective(expr=(u - 3) ** 2 + (v - 1) ** 2 + u * v + 2)
    m.band = pyo.Constraint(expr=(4, u + v, 6))
    m.write(str(tmp_path / "m.lp"), io_options={"symbolic_solver_labels": True})
    problem = read_model(tmp_path / "m.lp", strict=True)
    assert (problem.name, solve(problem).objective) == ("shares", pytest.approx(4))


def test_as_pulp_writes(tmp_path):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("crates", pulp.LpMaximize)
    x, y = pulp.LpVariable("x 1", None, 4), pulp.LpVariable("y", cat="Binary")
    model += 2 * x + 3 * y
    model += x + 2 * y <= 5
    model.writeLP(tmp_path / "m.lp")
    problem = read_model(tmp_path / "m.lp")
    assert (problem.name, solve(problem).objective) == ("crates", pytest.approx(9.5))


def test_the_objective_goes_after_the_nonlinear_rows(read):
    problem = read(PLAN, nonlinear_constraints=2, nonlinear_variables=1)
    assert (list(problem.row_names), problem.objective_row) == (["labour", "mix", "gain", "tie"], 2)
    assert (problem.cost.tolist(), problem.constant, problem.upper[3]) == ([3, 2.5, -1], 7, 4)


@pytest.mark.parametrize(
    "text, doubt",
    [
        (small(rows="c: x + y + 2 x >= 1"), ("repeated coefficient", 4)),
        (small(rest="Bounds\n x <= -1"), ("negative upper bound", 6)),
        (small(rest="Bounds\n X <= 1"), ("other case", 6)),
        (small("x/2 + y"), ("odd name", 2)),
        (small() + "Bounds\n x <= 1\n", ("text after End", 7)),
        ("x + y <= 3\n" + small(), ("algebra above", 1)),
    ],
)
def test_what_may_not_be_meant_draws_a_warning(read, text, doubt):
    read(text)
    assert read.doubts == [doubt] and not read.warnings[0].harmless


@pytest.mark.parametrize(
    "old, new, line, cause",
    [
        ("2.5", "2,5", 2, "'2,5' has a comma"),
        ("<= 4", "<= 1,000.5", 4, "has a comma"),
        ("2.5", "2.5.1", 2, "'2.5.1' is not a number"),
        ("2.5", "2 500", 2, "expected a sign"),
        ("2.5", "nan", 2, "a coefficient cannot be 'nan'"),
        ("2.5", "1e999", 2, "cannot be infinite"),
        ("x + y <=", "x y <=", 4, "expected a sign, or one of <=, >= and =, but found 'y <= 4'"),
        ("x + y <=", "2 (x + y) <=", 4, "parentheses cannot group terms"),
        ("<= 4", "<= 4 z", 4, "the right-hand side is one number"),
        ("<= 4", "<= z", 4, "expected a number"),
        ("<= 4", "<= 4;", 4, "lp_solve"),
        ("<= 4", "", 5, "expected a sign, or one of"),
        ("<= 4", "= 1 -> z <= 2", 4, "indicator constraints are not supported"),
        ("<= 4", "<= -inf", 4, "row 'labour' cannot reach -inf"),
        ("x + y <= 4", "1 <= x + y >= 4", 4, "point the same way"),
        ("+ 7", "+ [ x ^ 3 ] / 2", 2, "the power 2"),
        ("+ 7", "+ [ x + y ] / 2", 2, "only quadratic terms"),
        ("+ 7", "+ [ x ^ 2", 3, "a sign or ']'"),
        ("Subject To\n", "", 3, "Subject To above the first constraint"),
        ("Subject To", "Subject Too", 3, "did you mean 'Subject To'?"),
        ("Bounds", "Bonds", 8, "did you mean 'Bounds'?"),
        ("x <= 3", "x + y <= 3", 8, "a bound is on one variable alone"),
        ("x <= 3", "x <= y", 8, "one name and one number"),
        ("x <= 3", "x >= 1e30", 8, "column 'x' cannot reach 1e+30"),
        ("End", "SOS\n s: S1:: x:1 y:2\nEnd", 11, "special ordered sets are not supported"),
        ("End", "General Constraints\n g: z = MAX ( x , y )\nEnd", 11, "are not supported"),
        ("End", "Minimize\n x\nEnd", 11, "a second objective"),
    ],
)
def test_a_bad_line(read, old, new, line, cause):
    with pytest.raises(ModelError, match=re.escape(cause)) as caught:
        read(PLAN.replace(old, new))
    assert caught.value.line == line


def test_a_file_cut_anywhere_is_refused(read):
    for size in range(len("Maximize\n"), len(PLAN) - 1):
        with pytest.raises(ModelError, match="no End line, so it may have been cut short"):
            read(PLAN[:size])


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "the file is empty"),
        ("Subject To\n c: x >= 1\nEnd\n", "no line starts with Minimize or Maximize"),
        ("/* plan */\nmax: 2x + 3y;\nc1: x + y <= 4;\n", "lp_solve"),
        ("Minimize\nEnd\n", "no variables"),
        ("word\n" * 10_001 + PLAN, "in its first 10,000 lines"),
    ],
    ids=lambda value: value[:12],
)
def test_a_file_that_is_no_model(tmp_path, text, cause):
    (tmp_path / "m.lp").write_text(text)
    with pytest.raises(ModelError, match=cause):
        read_model(tmp_path / "m.lp")
