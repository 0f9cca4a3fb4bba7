"""What other solvers add to MPS: markers, more kinds of rows, several objectives, late columns."""

import pytest
from support.mps import SMALL, card, contents, dense

from pysnopt_cli.model.complaints import ModelError


@pytest.mark.parametrize(
    "layout",
    [
        "    MARK0000  'MARKER'                 '{}'",
        "    MARKER                 'MARKER'                 '{}'",
        "    X         'MARKER'                 '{}'",
        "              'MARKER'                 '{}'",
        "    M1        'MARKER'  '{}'",
        "    M1        MARKER                   {}",
        " M1 'MARKER' '{}'",
        "\tM1\t'MARKER'\t'{}'",
    ],
)
def test_a_marker_is_no_column(read, layout):
    first, last = (layout.format(mark) + "\n" for mark in ("INTORG", "INTEND"))
    marked = SMALL.replace("COLUMNS\n", "COLUMNS\n" + first).replace("RHS\n", last + "RHS\n")
    assert contents(read(SMALL)) == contents(read(marked))
    assert read.doubts == [("integer columns", 8)]


def test_a_set_marker_in_the_fixed_columns_is_refused(read):
    with pytest.raises(ModelError, match="special ordered sets"):
        read(SMALL.replace("COLUMNS\n", f"COLUMNS\n{card('', 'S', 'MARKER', '', 'SOSORG')}\n"))


@pytest.mark.parametrize("heading", ["LAZYCONS", "LAZYCONS 2", "USERCUTS", "DELAYEDROWS"])
def test_more_rows_are_rows_like_any_other(read, heading):
    assert contents(read(SMALL)) == contents(read(SMALL.replace(" G  N", f"{heading}\n G  N")))
    assert read.doubts == []


GOALS = """\
ROWS
 N  money 2 {} 1e-06 0
 N  smoke 1 1 1e-06 0
COLUMNS
    coal money 2 smoke 5
ENDATA
"""


def test_of_several_objectives_the_first_counts(read):
    problem = read(GOALS.format(1))
    assert (problem.cost.tolist(), problem.maximize) == ([2], False)
    assert read.doubts == [("several objectives", 2)]
    assert (read(GOALS.format(1), objective="smoke").cost.tolist(), read.doubts) == ([5], [])


def test_a_negative_weight_reverses_the_sense(read):
    assert read(GOALS.format(-1)).maximize
    assert not read("OBJSENSE MAX\n" + GOALS.format(-1)).maximize


@pytest.mark.parametrize("heading", ["QUADOBJ", "QSECTION COST"])
def test_a_quadratic_section_declares_its_columns(read, heading):
    more = f" UP BND V 8\n FR BND W\n UP BND TYPO 1\n{heading}\n X W 1\n V V 2\n U U 4\nENDATA"
    problem = read(SMALL.replace("ENDATA", more))
    assert list(problem.column_names) == ["X", "Y", "Z", "V", "W", "U"]
    assert (problem.upper[3], problem.lower[4], problem.lower[5]) == (8, -float("inf"), 0)
    assert dense(problem.quadratic)[[0, 3, 5], [4, 3, 5]].tolist() == [1, 2, 4]
    assert read.doubts == [("unknown column", 24)]
