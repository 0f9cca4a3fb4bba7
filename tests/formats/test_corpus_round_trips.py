"""The corpus goes through LP files that HiGHS writes, and through each format that we write.

Only its smallest files do, unless the environment has WHOLE_CORPUS=1.
"""

import os

import numpy as np
import pytest
from scipy.sparse import csc_array
from support.highs import NEGLIGIBLE, differences, opened, our_model, their_model
from support.shared import SHARED

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.formats.writing import model_text
from pysnopt_cli.model.options import Options

LARGEST = np.inf if os.environ.get("WHOLE_CORPUS") else 6000  # bytes, as stored
FILES = [
    path
    for folder in ("netlib", "netlib-infeasible", "lp-large", "maros-meszaros")
    for path in sorted(SHARED.glob(f"corpus/{folder}/*ps.gz"))
    if path.stat().st_size <= LARGEST
]
AMBIGUOUS = "d6cube.mps.gz"  # HiGHS writes the bound `1 <= 6184`, and both are names of columns
EXACT = Options(aij_tolerance=0.0)
each_file = pytest.mark.parametrize("path", FILES, ids=lambda p: f"{p.parent.name}/{p.name}")


def split_ranges(model):
    """With each row that has two limits twice over, as an LP file states it."""
    lower, upper = model.row_limits
    is_ranged = np.isfinite(lower) & np.isfinite(upper) & (lower != upper)
    rows = np.arange(len(lower)).repeat(1 + is_ranged)
    limits, second = model.row_limits[:, rows], np.flatnonzero(rows[1:] == rows[:-1]) + 1
    limits[1, second - 1], limits[0, second] = np.inf, -np.inf
    return model._replace(row_limits=limits, matrix=csc_array(model.matrix[rows]))


def in_order_of(names, model):
    """With the columns of these names. HiGHS writes no column that has nothing to its name."""
    place = {name: j for j, name in enumerate(model.column_names)}
    order = [place[name] for name in names]
    left_out = np.setdiff1d(np.arange(len(place)), order)
    assert abs(model.matrix[:, left_out]).sum() <= NEGLIGIBLE and not model.cost[left_out].any()
    return model._replace(
        column_names=names,
        cost=model.cost[order],
        column_limits=model.column_limits[:, order],
        matrix=model.matrix[:, order],
        quadratic=csc_array(model.quadratic)[:, order][order],
    )


@each_file
def test_we_read_the_model_that_highs_wrote(path, tmp_path):
    (tmp_path / "model.mps.gz").symlink_to(path)
    highs, warnings = opened(tmp_path / "model.mps.gz"), []
    highs.writeModel(str(tmp_path / "model.lp"))
    if path.name == AMBIGUOUS:
        with pytest.raises(ValueError, match="names that are numerals"):
            read_model(tmp_path / "model.lp")
        return
    ours = our_model(read_model(tmp_path / "model.lp", EXACT, warn=warnings.append))
    theirs = split_ranges(in_order_of(ours.column_names, their_model(highs)))
    is_split = len(theirs.row_names) < theirs.matrix.shape[0]
    assert differences(ours, theirs) == ["row_names"] * is_split
    assert {warning.kind for warning in warnings} <= {"integer columns"}


@each_file
@pytest.mark.parametrize("format", ["free", "fixed", "lp"])
def test_what_we_write_reads_back_exactly(path, format, tmp_path):
    problem, remarks, warnings = read_model(path, EXACT), [], []
    copy = tmp_path / ("model.lp" if format == "lp" else "model.mps")
    with copy.open("w", encoding="utf-8") as file:
        file.writelines(model_text(problem, format, remarks.append))
    again = read_model(copy, EXACT, warn=warnings.append)
    assert (again.name, again.objective_row, warnings) == (problem.name, problem.objective_row, [])
    np.testing.assert_array_equal([again.lower, again.upper], [problem.lower, problem.upper])
    small, others = (np.sort(p.matrix.value[p.matrix.value != 0]) for p in (problem, again))
    np.testing.assert_array_equal(small, others)

    model, read = our_model(problem), our_model(again)
    if any("names change" in remark or "becomes" in remark for remark in remarks):
        model = model._replace(column_names=read.column_names, row_names=read.row_names)
    assert differences(model, read) == []
    stated = split_ranges(model) if format == "lp" else model
    is_split = stated.matrix.shape != model.matrix.shape
    assert differences(stated, their_model(opened(copy))) == ["row_names"] * is_split
    copy.unlink()
