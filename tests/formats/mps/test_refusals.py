"""Files that are not models get a message with the line and the cause."""

import re

import pytest
from support.mps import SMALL

from pysnopt_cli.model.complaints import ModelError


@pytest.mark.parametrize(
    "old, new, line, cause",
    [
        ("1.5", "1,5", 8, "'1,5' has a comma: write a decimal point"),
        ("0.25", "0,25", 15, "decimal comma"),
        ("   3\n MI", " 3,5\n MI", 19, "decimal comma"),
        ("RNG       LIMIT              2.5", "*R* LIMIT 2,5", 17, "decimal comma"),
        ("-2", "\u22122", 10, "plain minus sign"),
        ("1.5", "1.5x", 8, "'1.5x' is not a number"),
        ("1.5", "nan", 8, "'nan' is not a number"),
        ("1.5", "1e", 8, "'1e' is not a number"),
        ("1.5", "-", 8, "'-' is not a number"),
        ("1.5", "1e999", 8, "cannot be infinite"),
        (" L  LIMIT", " Q  LIMIT", 4, "'Q' is not a row type"),
        (" L  LIMIT", " L", 4, "has the form TYPE ROW"),
        (" UP BND       X", " UB BND       X", 19, "'UB' is not a bound type"),
        ("    X         NEED                 2", "    X NEED", 9, "COLUMN ROW VALUE"),
        ("    X         NEED                 2", " X NEED 2 COST 1 LIMIT 1", 9, "COLUMN ROW"),
        ("    X         COST", "              COST", 8, "COLUMN ROW VALUE"),
        ("BOUNDS", "BOUND", 18, "'BOUND' is not a section of MPS (did you mean 'BOUNDS'?)"),
        ("\nRHS\n", "\nRSH\n", 13, "'RSH' is not a section of MPS"),
        ("ENDATA", "SOS\n S1 SOS\nENDATA", 22, "special ordered sets are not supported"),
        ("ENDATA", "INDICATORS\nENDATA", 22, "indicator constraints are not supported"),
        ("ENDATA", "CSECTION K 0.0 QUAD\nENDATA", 22, "cones are not supported"),
        ("ENDATA", "QCMATRIX\n X X 1\nENDATA", 22, "needs the name of its row"),
        ("ENDATA", "NAME SECOND\nENDATA", 22, "a second model"),
        ("ROWS", "OBJSENSE\n  UP\nROWS", 3, "MAX or MIN, not 'UP'"),
        ("ROWS", "OBJSENSE\nROWS", 3, "OBJSENSE has no value"),
        ("ROWS", "OBJNAME COSTS\nROWS", 2, "'COSTS' is not in ROWS (did you mean 'COST'?)"),
        ("0.25", "1e30", 15, "row 'BALANCE' cannot reach 1e+30"),
        (" MI BND       Y", " LO BND Y Inf", 20, "column 'Y' cannot reach inf"),
        ("COLUMNS", "ENDATA", 7, "no COLUMNS section"),
    ],
)
def test_a_bad_line(read, old, new, line, cause):
    with pytest.raises(ModelError, match=re.escape(cause)) as caught:
        read(SMALL.replace(old, new))
    assert (caught.value.path, caught.value.line) == (str(read.path), line)


def test_a_file_cut_anywhere_is_refused(read):
    for size in range(SMALL.index("ROWS") + 4, len(SMALL) - 1, 3):
        with pytest.raises(ModelError, match="no ENDATA line, so it may have been cut short"):
            read(SMALL[:size])


@pytest.mark.parametrize(
    "content, cause",
    [
        ("", "the file is empty"),
        (" \n\n", "the file is empty"),
        (b"\x7fELF\x02\x01\x01\0\0\0", "binary data"),
        ("Dear all,\nhere is the model.\n", "it has no ROWS section"),
        ("word\n" * 10_001, "no ROWS in its first 10,000 lines"),
        ("max: 2x + 3y;\nc1: x + y <= 4;\n", "algebraic"),
        ("Begin plan\n Rows 20\n Columns 30\n Maximize\nEnd\n", "a SPECS file"),
        ("Iterations limit 50\n", "a SPECS file"),
        ("NAME          T\n  3  2  0  6  1  2  0  0\n  0  0  4\n!x#Qz\n", "Netlib's compressed"),
        ("NAME          T\n XU X         LIMIT\nENDATA\n", "--insert"),
        ("STOCH  T\nINDEP DISCRETE\nENDATA\n", "name the core file"),
        ("<!DOCTYPE html>\n<title>Not found</title>\n", "a web page"),
    ],
    ids=lambda value: value[:12],
)
def test_a_file_of_another_kind(read, content, cause):
    with pytest.raises(ModelError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"nonlinear_variables": 4}, "is 4, but the model has 3 columns"),
        ({"nonlinear_constraints": 5}, "is 5, but the model has 4 rows"),
        ({"nonlinear_constraints": 1}, "the objective row 'COST' is among the first 1 rows"),
        ({"objective_row": 5}, "there are 4 rows"),
    ],
)
def test_specs_that_do_not_fit_the_model(read, options, cause):
    with pytest.raises(ModelError, match=cause):
        read(SMALL, **options)
