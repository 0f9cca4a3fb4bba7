"""Files that were edited, written by other programs, or damaged."""

import re

import numpy as np
import pytest
from support.bases import load
from support.mps import SMALL

from pysnopt_cli.model.complaints import InputError
from pysnopt_cli.model.exits import ExitError

OLD = "SMALL\nOBJ=COST M=      4 N=      3 SB=    1\n3233030\n       2    1.5D+00\n       0\n"


@pytest.fixture
def small(read, tmp_path):
    """Columns X in [0, 3], Y <= 7 and Z >= 0; rows COST, LIMIT in [1.5, 4], NEED and BALANCE."""
    problem = read(SMALL)
    return lambda kind, content: load(tmp_path, kind, content, problem)


def named(*lines):
    return "\n".join(["NAME", *(f" {line}" for line in lines), "ENDATA\n"])


def states(loaded):
    return "".join(map(str, loaded.basis.state))


@pytest.mark.parametrize(
    "old, new, inform, cause",
    [
        ("M=      4", "M=      5", 30, ":2: error: the basis is for 5 rows and 3 columns"),
        ("N=      3", "N=     30", 30, "but the model has 4 and 3"),
        (OLD, "", 30, "the file is empty"),
        (OLD, "\0\1\2", 30, "binary"),
        (OLD, SMALL, 30, "it seems to be an MPS model"),
        (OLD, named("XU X LIMIT"), 30, "load it with --insert"),
        ("3233030", "3233033", 31, "the map has 5 basic variables (state 3), but there are 4 rows"),
        ("3233030", "32330", 31, ":4: error: the map ends after 5 of its 7 states"),
        ("3233030", "32330300", 31, "more than its 7 states"),
        ("3233030", "32x3030", 31, ":3: error: 'x' is in the map"),
        ("       2 ", "       1 ", 31, "column 'Y' is superbasic (state 2), but no line gives"),
        ("       2 ", "       8 ", 31, ":4: error: there is no variable 8"),
        ("1.5D+00", "1,5", 31, "decimal comma"),
        ("1.5D+00", "", 31, "is not a variable's number and value"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_old_basis(small, old, new, inform, cause):
    with pytest.raises(ExitError, match=re.escape(cause)) as caught:
        small("newbasis", OLD.replace(old, new))
    assert caught.value.exit.inform == inform


def test_an_old_basis_may_lack_its_closing_zero(small):
    loaded = small("newbasis", OLD.removesuffix("       0\n"))
    assert (states(loaded), loaded.basis.value[1], loaded.superbasics) == ("3233030", 1.5, 1)
    assert [warning.kind for warning in loaded.warnings] == ["cut short"]


@pytest.mark.parametrize(
    "kind, content, cause",
    [
        ("punch", "", "the file is empty"),
        ("punch", SMALL, "not a basis file for INSERT; it seems to be an MPS model"),
        ("dump", OLD, "--old-basis"),
        ("punch", "NAME  T  DUMP/LOAD\n BS X\nENDATA", "--load"),
        ("dump", named("XU X LIMIT"), "--insert"),
        ("dump", "Begin\n Maximize\nEnd\n", "a SPECS file"),
    ],
    ids=range(6),
)
def test_a_file_that_is_no_basis_of_this_kind(small, kind, content, cause):
    with pytest.raises(InputError, match=cause):
        small(kind, content)


@pytest.mark.parametrize(
    "lines, expected, ignored",
    [
        ([], "0103333", 0),
        (["XU X LIMIT", "XL Z BALANCE 2.5"], "3133130", 0),
        (["UL X _dummy_ 3.", "LL Y"], "1103333", 0),
        (["XU Z NEED"], "0133303", 0),  # a row has no upper limit, as MINOS would have it
        (["XL X LIMIT", "XL X NEED", "XL Z LIMIT", "UL X"], "3103033", 3),
        (["BS NEED", "BS X 1.0", "SB Z"], "2103333", 0),
        (["XU X GONE", "XU LOST LIMIT"], "3103133", 2),
        (["QQ X", "LL LOST"], "0103333", 2),
    ],
)
def test_insert(small, lines, expected, ignored):
    loaded = small("punch", named(*lines))
    assert (states(loaded), loaded.lines_read) == (expected, len(lines))
    assert (loaded.lines_ignored, bool(loaded.warnings)) == (ignored, bool(ignored))


def test_an_unlisted_column_is_where_the_files_writer_would_leave_it(read, tmp_path):
    problem = read(SMALL.replace("ENDATA", " LO BND X -9\nENDATA"))
    assert load(tmp_path, "punch", "NAME T\nENDATA", problem).basis.state[0] == 0
    assert load(tmp_path, "punch", "NAME T PUNCH/INSERT\nENDATA", problem).basis.state[0] == 1


@pytest.mark.parametrize(
    "lines, expected",
    [
        ([], "0103333"),
        (["BS X", "BS Z"], "3133300"),
        (["BS X", "BS Y", "BS Z", "BS COST", "BS LIMIT 2", "LL NEED", "LL BALANCE"], "3333200"),
        (["BS X", "BS Y", "BS Z 1", "BS COST 2", "LL LIMIT", "LL BALANCE"], "3332030"),
    ],
)
def test_load_makes_up_a_whole_basis(small, lines, expected):
    assert states(small("dump", named(*lines))) == expected


@pytest.mark.parametrize(
    "line, state, value",
    [
        ("LL LIMIT 1.50000E+00", 0, np.nan),
        ("LL LIMIT 1.0", 0, np.nan),
        ("LL LIMIT 2.0", 0, 2.0),
        ("LL LIMIT 1.500001", 0, 1.500001),
        ("LL LIMIT 4.00000E+00", 1, np.nan),
        ("UL LIMIT 2.0", 1, np.nan),
    ],
)
def test_a_nonbasic_value(small, line, state, value):
    basis = small("dump", named("BS X", line)).basis
    np.testing.assert_equal((basis.state[4], basis.value[4]), (state, value))


def test_six_digits_of_a_bound_mean_the_bound(read, tmp_path):
    problem = read(SMALL.replace("ENDATA", " LO BND X 0.66666666\nENDATA"))
    assert np.isnan(load(tmp_path, "punch", named("LL X 6.66667E-01"), problem).basis.value[0])


def test_doubtful_files_draw_warnings(small):
    [comma] = small("punch", named("LL X 1,5")).warnings
    assert (comma.line, comma.harmless, "decimal comma" in comma.text) == (2, False, True)
    [cut] = small("dump", "NAME\n BS X").warnings
    assert "cut short" in cut.text
    stale = small("dump", named(*(f"BS W{k}" for k in range(50)))).warnings
    assert [warning.harmless for warning in stale] == [False, True, True, True, True]
    assert "no line of this file fits" in stale[0].text
    assert "47 more" in stale[-1].text
