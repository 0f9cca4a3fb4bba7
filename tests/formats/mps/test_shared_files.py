"""Every MPS file in the shared folder is read as HiGHS reads it, and with no stray warning."""

import highspy
import numpy as np
import pytest
from support.highs import differences, opened, our_model, their_model
from support.shared import SHARED

from pysnopt_cli.formats.doubts import Doubts
from pysnopt_cli.formats.mps.build import build_problem
from pysnopt_cli.formats.mps.sections import scan_sections
from pysnopt_cli.formats.source import Source, split_suffix
from pysnopt_cli.model.complaints import ModelError
from pysnopt_cli.model.options import Options

FILES = sorted(
    path.relative_to(SHARED).as_posix()
    for path in SHARED.glob("*/**/*")
    if split_suffix(path.name)[1] in (".mps", ".qps", ".cor")
)

INTEGERS = {"integer columns", "integer bounds"}  # due wherever HiGHS finds integer columns
# Every other warning that is due: each of these files has the thing that its kind names.
WARNINGS = {
    "multiobj.mps": {"several objectives"},
    "cuopt-var-bounds.mps": {"a set for each bound"},
    "jump-stacked-data.mps": {"split column", "repeated coefficient"},
    "pulp-sense-comment.mps": {"sense in a comment"},
    "qpsreader-milp.mps": {"negative upper bound"},
    "qpsreader-rim-rhs.qps": {"several sets"},
    "netlib-infeasible/greenbea.mps.gz": {"several sets"},
    "simple.cor": {"split column", "a set for each bound"},
    "manne.mps": {"unknown row"},
    "weapon.mps": {"several sets"},
}
REFUSED = ["refused"]
OTHER_COLUMNS = ["column_names", "cost", "column_limits", "matrix", "quadratic"]
# Where HiGHS reads by another rule, and what that rule is.
DISAGREEMENTS = {
    "lazy.mps": ["row_names", "row_limits", "matrix"],  # it skips LAZYCONS
    "multiobj.mps": REFUSED,  # it takes no priorities
    "glpk-alloy.mps": REFUSED,  # nor a blank field that repeats the name above
    "glpk-furnace.mps": REFUSED,
    "glpk-plan.mps": REFUSED,
    "highs-comment.mps": REFUSED,  # nor a comment after the fields
    "hs71.mps": REFUSED,  # nor a column's name alone
    "banana.mps": REFUSED,
    "wood.mps": REFUSED,
    "highs-silly-names.mps": OTHER_COLUMNS,  # it takes a column named OBJSENSE for a heading
    "jump-stacked-data.mps": OTHER_COLUMNS,  # each part of a column is a column to it
    "simple.cor": OTHER_COLUMNS,
    "pulp-sense-comment.mps": ["maximize"],  # it reads no comment
    "qpsreader-milp.mps": ["column_limits"],  # it keeps the lower bound 0 under a negative upper
    "netlib-infeasible/greenbea.mps.gz": ["column_limits"],  # it applies every set
    "manne.mps": ["row_limits"],  # even LAGRANGE
}
FIXED_ONLY = "dpklo1.qps.gz"  # its RHS set has a row's name, which misleads HiGHS's free reader
MARKED_WITHOUT_BOUNDS = "coin-exmip1.mps", "coin-exmip1-5.mps", "spineopt-1.mps.gz"


def listed(table, name, default):
    return next((value for key, value in table.items() if name.endswith("/" + key)), default)


def read(path):
    """As `read_model` does, but an SMPS core stays as it is."""
    options, warnings = Options(aij_tolerance=0.0), []
    with Source(path, ModelError) as source:
        doubts = Doubts(source.name, ModelError, 1, strict=False)
        problem, _ = build_problem(scan_sections(source, doubts), options, doubts)
    doubts.deliver(warnings.append)
    return problem, {warning.kind.removesuffix(", counted") for warning in warnings}


@pytest.mark.parametrize("name", FILES)
def test_highs_reads_the_same_model(name, tmp_path):
    problem, warnings = read(SHARED / name)
    link = tmp_path / ("model.mps.gz" if name.endswith(".gz") else "model.mps")
    link.symlink_to(SHARED / name)
    highs = opened(link, mps_parser_type_free=not name.endswith(FIXED_ONLY))
    assert warnings - INTEGERS == listed(WARNINGS, name, set())
    if highs is None:
        assert listed(DISAGREEMENTS, name, []) == REFUSED
        return
    ours, theirs = our_model(problem), their_model(highs)
    integer = np.array([k == highspy.HighsVarType.kInteger for k in highs.getLp().integrality_])
    assert bool(warnings & INTEGERS) == integer.any()
    if name.endswith(MARKED_WITHOUT_BOUNDS):  # such a column has [0, inf) here, and [0, 1] there
        upper, their_upper = ours.column_limits[1], theirs.column_limits[1]
        upper[integer & np.isinf(upper) & (their_upper == 1)] = 1
    assert set(differences(ours, theirs)) <= set(listed(DISAGREEMENTS, name, []))
