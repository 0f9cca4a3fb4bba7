"""What each section means, the rules for ambiguous input, and the keywords of SPECS."""

import numpy as np
import pytest
from support.mps import SMALL, card, dense

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.complaints import ModelError
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.options import Options

INF = np.inf


def one_by_one(kind="L", tail=""):
    return f"ROWS\n N C\n {kind} R\nCOLUMNS\n X C 1 R 1\n{tail}\nENDATA\n"


def before(section, lines, text=SMALL):
    return text.replace(f"\n{section}\n", f"\n{lines}\n{section}\n")


@pytest.mark.parametrize(
    "kind, rhs, width, limits",
    [
        ("G", 5, None, (5, INF)),
        ("L", 5, None, (-INF, 5)),
        ("E", 5, None, (5, 5)),
        ("G", 5, -2, (5, 7)),
        ("L", 5, -2, (3, 5)),
        ("E", 5, 2, (5, 7)),
        ("E", 5, -2, (3, 5)),
        ("L", 5, 0, (5, 5)),
        ("L", 5, 1e30, (-INF, 5)),
        ("L", 1e20, 2, (-INF, INF)),
        ("G", "-Infinity", None, (-INF, INF)),
        ("N", 5, 2, (-INF, INF)),
    ],
)
def test_row_limits(read, kind, rhs, width, limits):
    ranges = "" if width is None else f"RANGES\n S R {width}"
    problem = read(one_by_one(kind, f"RHS\n B R {rhs}\n{ranges}"))
    assert (problem.lower[2], problem.upper[2]) == limits
    assert read.doubts == ([("range on a free row", 9)] if kind == "N" else [])


@pytest.mark.parametrize(
    "lines, limits, kind",
    [
        ("LO 2", (2, INF), None),
        ("UP 2", (0, 2), None),
        ("UP 0", (0, 0), None),
        ("FX -2", (-2, -2), None),
        ("UP 2, FR", (-INF, INF), None),
        ("FR 0, UP 2", (-INF, 2), None),
        ("UP 2, MI", (-INF, 2), None),
        ("FX 2, PL", (2, INF), None),
        ("LO -1e20, UP inf", (-INF, INF), None),
        ("LO 3, UP 2", (3, 2), None),
        ("UP -2", (-INF, -2), "negative upper bound"),
        ("UP -2, UP 2", (0, 2), None),
        ("LO 0, UP -2", (0, -2), None),
        ("UP -2, LO -3", (-3, -2), None),
        ("BV", (0, 1), "integer bounds"),
        ("LI 2, UI 4", (2, 4), "integer bounds"),
        ("LO 2, SC 4", (0, 4), "semi-continuous bounds"),
        ("SC, LO -2", (-2, INF), "semi-continuous bounds"),
    ],
)
def test_column_limits(read, lines, limits, kind):
    bounds = "".join(f"\n {line[:2]} B X{line[2:]}" for line in lines.split(", "))
    problem = read(one_by_one(tail="BOUNDS" + bounds))
    assert (problem.lower[0], problem.upper[0]) == limits
    assert [warning.kind for warning in read.warnings] == ([kind] if kind else [])


def test_default_and_infinite_bounds_come_from_specs(read):
    problem = read(SMALL, lower_bound=-1.0, upper_bound=5.0, infinite_bound=6.0)
    assert (problem.lower[:3].tolist(), problem.upper[:3].tolist()) == ([-1, -INF, -1], [3, INF, 5])


def test_a_marked_column_is_relaxed_and_unbounded(read):
    problem = read(one_by_one(tail=" M 'MARKER' 'INTORG'\n K R 1\n M 'MARKER' 'INTEND'"))
    assert (list(problem.column_names), problem.upper[1]) == (["X", "K"], INF)
    assert read.doubts == [("integer columns", 6)]


def test_the_objectives_right_hand_side_is_minus_its_constant(read):
    assert read(one_by_one(tail="RHS\n B C 5"), strict=True).constant == -5


@pytest.mark.parametrize(
    "head, maximize, kinds",
    [
        ("OBJSENSE\n    MAX", True, []),
        ("OBJSENSE MAXIMIZE", True, []),
        ("objsens\nmax", True, []),
        ("*SENSE:Maximize", True, ["sense in a comment"]),
        ("*SENSE:Minimize", False, []),
        ("*SENSE:Maximize\nOBJSENSE MIN", False, []),
    ],
)
def test_sense(read, head, maximize, kinds):
    assert read(f"{head}\n{SMALL}").maximize is maximize
    assert [warning.kind for warning in read.warnings] == kinds


@pytest.mark.parametrize(
    "head, options, row, kinds",
    [
        ("", {}, 0, []),
        ("OBJNAME\n B", {}, 2, []),
        ("OBJNAME A", {"objective": "b"}, 2, []),
        ("", {"objective_row": 3}, 2, []),
        ("", {"objective_row": 0}, None, []),
        ("", {"objective": "NONE"}, None, []),
        ("", {"objective": "C"}, None, ["no objective"]),
    ],
)
def test_choice_of_objective(read, head, options, row, kinds):
    text = f"{head}\nROWS\n N A\n L R\n N B\nCOLUMNS\n X A 1 B 3\nENDATA"
    problem = read(text, **options)
    assert (problem.objective_row, problem.cost[0]) == (row, 0 if row is None else row + 1)
    assert [warning.kind for warning in read.warnings] == kinds


def test_sets(read):
    text = before("RANGES", "    OTHER     NEED  9   ABSENT  1")
    assert read(text).lower[5] == 1
    assert read.doubts == [("several sets", 16)]
    chosen = read(text, rhs="other", ranges="NONE", bounds="BMD")
    assert (chosen.lower[4:].tolist(), chosen.upper[0]) == ([-INF, 9, 0], INF)
    assert chosen.set_names == ("OTHER", "", "")
    assert read.doubts == [("missing set", None), ("unknown row", 16)]


def test_bounds_all_apply_if_each_has_its_own_set(read):
    problem = read(one_by_one(tail="BOUNDS\n LO B1 X 1\n UP B2 X 2"))
    assert (problem.lower[0], problem.upper[0], read.doubts) == (
        1,
        2,
        [("a set for each bound", 8)],
    )


def test_initial_and_lagrange_sets_give_the_start(read):
    text = before("ENDATA", " FX INITIAL X 5\n UP INITIAL Y")
    text = text.replace("RHS\n", "RHS\n LAGRANGE NEED -2\n").replace("INITIAL Y", "INITIAL Y 0")
    problem = read(text, strict=True)
    np.testing.assert_equal(tuple(problem.start), ([5, 7, np.nan], [2, 5, 0], [0, 0, -2, 0]))
    assert (problem.upper[0], problem.lower[5]) == (3, 1)
    assert read(SMALL).start is None


def test_an_unknown_name_is_skipped_with_a_suggestion(read):
    problem = read(SMALL.replace("Y         BALANCE", "Y         BALANSE"))
    assert dense(problem.matrix)[3].tolist() == [0, 0, -1]
    assert str(read.warnings[0]).endswith(
        "model.mps:11: warning: row 'BALANSE' is not in ROWS, so this entry is skipped"
        " (did you mean 'BALANCE'?)"
    )


def test_warnings_are_a_few_and_then_a_count(read):
    read(before("RHS", "\n".join(f" Z R{k} 1" for k in range(2000))), error_message_limit=2)
    assert [warning.line for warning in read.warnings] == [13, 14, None]
    assert "1,998 more" in read.warnings[-1].text


def test_split_columns_are_joined_and_repeats_summed_in_the_files_order(read):
    problem = read(before("RHS", " X BALANCE 4 LIMIT 10"))
    assert problem.matrix.index[:4].tolist() == [0, 1, 2, 3]
    assert problem.matrix.value[:4].tolist() == [1.5, 11, 2, 4]
    assert read.doubts == [("split column", 13), ("repeated coefficient", 13)]
    assert read(SMALL).matrix.index[-2:].tolist() == [3, 2]


@pytest.mark.parametrize(
    "lines, kinds",
    [
        (" X R 1\n X C 1\n X R 2", ["repeated coefficient"]),
        (" X R 3\n Y R 1\n X C 1", ["split column"]),
        (" X R 3 NONE 1\n X NONE 1 C 1", ["unknown row", "unknown row"]),
    ],
)
def test_a_repeat_and_a_split_are_each_found_alone(read, lines, kinds):
    problem = read(f"ROWS\n N C\n L R\nCOLUMNS\n{lines}\nENDATA\n")
    assert dense(problem.matrix)[:, 0].tolist() == [1, 3]
    assert [kind for kind, _ in read.doubts] == kinds


def test_strict(read):
    with pytest.raises(ExitError, match=r":13: .* row 'NEED' and column 'Z'") as caught:
        read(before("RHS", " Z NEED 1"), strict=True)
    assert caught.value.exit is Exit.BASIS_PACKAGE
    with pytest.raises(ModelError, match=r":13: error: row 'R' is not in ROWS"):
        read(before("RHS", " Z R 1"), strict=True)


@pytest.mark.parametrize(
    "section, line, kind",
    [
        ("COLUMNS", " G  LIMIT", "repeated row"),
        ("COLUMNS", card("N", "SPARE", "a remark"), "extra text"),
        ("RHS", card("", "Z", "COST"), "blank value"),
        ("RHS", "    W 1", "lone name"),
        ("RANGES", " RHS LIMIT 4", "repeated right-hand side"),
        ("ENDATA", " UP BND W 1", "unknown column"),
        ("ENDATA", " BV INITIAL X", "initial type"),
        ("ENDATA", " FX initial X 1", "reserved set"),
        ("RHS", " Z *OBJ* 1 COST 0", "unknown row"),
        ("ROWS", "MAXIMIZE", "text above ROWS"),
    ],
)
def test_doubtful_lines_draw_a_warning_and_change_nothing(read, section, line, kind):
    expected, text = read(SMALL), before(section, line)
    problem = read(text)
    assert read.doubts == [(kind, text.splitlines().index(line) + 1)]
    assert (dense(problem.matrix)[:4, :3] == dense(expected.matrix)).all()
    assert problem.upper[problem.column_count + 1] == 4


def test_aij_tolerance(read):
    assert read(SMALL, strict=True, aij_tolerance=0.6).matrix.value.tolist().count(0.5) == 0
    assert read.doubts == [("small coefficient", 11)]
    zero = before("RHS", " Z LIMIT 0")
    assert (len(read(zero).matrix.value), read.doubts) == (8, [])
    assert len(read(zero, aij_tolerance=0.0).matrix.value) == 9


@pytest.mark.parametrize(
    "layout, index, value",
    [("sparse", [1, 0, 1], [0, 2, 4]), ("dense", [0, 1, 0, 1], [2, 0, 0, 4])],
)
def test_the_jacobian_block(read, layout, index, value):
    text = "ROWS\n E F\n E G\n N C\nCOLUMNS\n X G 0 C 3\n X F 2\n Y G 4\n Z F 5\nENDATA"
    counts = {"nonlinear_constraints": 2, "nonlinear_variables": 2, "jacobian": layout}
    problem = read(text, **counts)
    linear, pattern = problem.matrix, problem.functions.jacobian_pattern
    assert (pattern.shape, pattern.index.tolist(), pattern.value.tolist()) == ((2, 2), index, value)
    assert dense(linear).tolist() == [[0, 0, 5], [0, 0, 0], [3, 0, 0]]


def test_list_limit(read):
    read(SMALL + "more\n")
    for limit in 0, 3, 99:
        echoed = []
        read_model(read.path, Options(list_limit=limit), echo=echoed.append)
        assert echoed == SMALL.splitlines()[:limit]


@pytest.mark.parametrize(
    "section, kinds",
    [
        ("QUADOBJ\n X X 4\n Z X 1", []),
        ("QUADOBJ\n X X 4 Z 1", []),
        ("QUADOBJ\n X X 4\n Z X 0.5\n X Z 0.5", ["repeated coefficient"]),
        ("QMATRIX\n X X 4\n Z X 1\n X Z 1", []),
        ("QMATRIX\n X X 4\n Z X 2", ["lopsided matrix"]),
        ("QSECTION\n X X 4\n X Z 1", []),
        ("QSECTION COST\n X X 4\n X Z 1\n Z X 1", ["both triangles"]),
        ("QCMATRIX COST\n X X 2\n X Z 0.5\n Z X 0.5", []),
        ("QUADOBJ\n X X 4\n Z X 1\nQCMATRIX ABSENT\n X X 1", ["unknown row"]),
    ],
)
def test_quadratic_objective(read, section, kinds):
    problem = read(before("ENDATA", section))
    assert dense(problem.quadratic).tolist() == [[4, 0, 1], [0, 0, 0], [1, 0, 0]]
    assert (problem.functions, [warning.kind for warning in read.warnings]) == (None, kinds)


def test_quadratic_rows(read):
    sections = "QCMATRIX NEED\n X X 2\n X Y 1.5\n Y X 1.5\nQSECTION LIMIT\n Y Y 4"
    problem = read(before("ENDATA", sections), strict=True)
    pattern = problem.functions.jacobian_pattern
    values = problem.functions.evaluate(np.array([2.0, 5.0]), True)
    assert values.constraints.tolist() == [0, 2 * 25, 2 * 4 + 3 * 10]
    assert dense(pattern.with_values(values.jacobian)).tolist() == [[0, 0], [0, 20], [23, 6]]
    hessian = problem.functions.hessian(np.array([2.0, 5.0]), 1.0, np.array([7.0, 10.0, 0.5]))
    assert dense(problem.functions.hessian_pattern().with_values(hessian)).tolist() == [
        [2, 0],
        [1.5, 40],
    ]
    assert (dense(problem.matrix) == dense(read(SMALL).matrix)).all()
    assert problem.quadratic is None


def test_a_quadratic_section_after_the_end_is_pointed_out(read):
    assert read(SMALL + "NAME SMALL\nQMATRIX\n X X 1\nENDATA\n").quadratic is None
    assert read.doubts == [("text after ENDATA", 22)]
