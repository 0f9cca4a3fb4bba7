"""The .nl reader: what writers write, what is refused, and what damage does."""

import gzip
import math
import random

import numpy as np
import pytest
from support.command import pysnopt
from support.nl_files import (
    EXP,
    IF,
    LESS,
    LOG,
    NEGATE,
    PIECEWISE,
    SUM,
    TIMES,
    nl_bytes,
    read_nl_bytes,
)
from support.shared import references, shared

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.complaints import ModelError


def sample(order=None):
    return nl_bytes(
        3,
        (SUM, (EXP, "v3"), (PIECEWISE, 1, 0.5, 2, "v1"), (IF, (LESS, "v0", 1), "v1", 2.5)),
        [(TIMES, "v3", "v1"), 0],
        defined=[(TIMES, "v0", "v0")],
        row_bounds=[(1, 2), (3, 3)],
        bounds=[(0, math.inf), (-math.inf, 4), (-1e20, 1e20)],
        terms={0: {2: 1.5, 0: 0}, 1: {1: -2}},
        cost={2: 7},
        x=[0.5, 2, 0],
        maximize=True,
        order=order,
    )


def contents(problem):
    found = problem.functions.evaluate(problem.start.x, True)
    arrays = (
        problem.lower,
        problem.upper,
        problem.cost,
        problem.matrix.times(np.arange(3.0)),
        *found,
    )
    return [np.ravel(array).tolist() for array in arrays], problem.maximize


EXPECTED = (
    [
        [0, -math.inf, -math.inf, 1, 3],
        [math.inf, 4, math.inf, 2, 3],
        [0, 0, 7],
        [3, -2],
        [pytest.approx(math.exp(0.25) + 3.5 + 2)],
        [pytest.approx(math.exp(0.25)), 3],
        [0.5],
        [2, 0.25],
    ],
    True,
)
FORMS = {
    "text": sample(),
    "little-endian": sample("<"),
    "big-endian": sample(">"),
    "gzip": gzip.compress(sample("<")),
    "CRLF": sample().replace(b"\n", b"\r\n"),
    "comments": sample().replace(b"\n", b"\t# n1\n"),
    "empty lines": sample().replace(b"\n", b" \n\n"),
    "UTF-16": sample().decode().encode("utf-16"),
    "no last newline": sample()[:-1],
    "other constants": sample().replace(b"n1.0", b"s1").replace(b"n2.0", b"l2"),
    "unknown suffix": sample() + b"S4 1 scaling_factor\n2 0.5\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_model(tmp_path, form):
    (tmp_path / "no ending").write_bytes(FORMS[form])
    assert contents(read_model(tmp_path / "no ending")) == EXPECTED


def test_initial_duals_and_names(tmp_path):
    (tmp_path / "model.col").write_text("x[1]\nx['é b']\ny\n", encoding="utf-8")
    (tmp_path / "model.row").write_text("first\nsecond\nprofit\n")
    problem = read_nl_bytes(tmp_path, sample() + b"d1\n1 -4\n")
    assert problem.start.multipliers.tolist() == [0, -4]
    assert [*problem.column_names, *problem.row_names] == [
        "x[1]",
        "x['é b']",
        "y",
        "first",
        "second",
    ]


def test_names_of_another_model_are_not_used(tmp_path):
    (tmp_path / "model.col").write_text("a\nb\n")
    warnings = []
    assert read_nl_bytes(tmp_path, sample(), warn=warnings.append).column_names == [
        "x1",
        "x2",
        "x3",
    ]
    assert "model.col is not used: it has 2 names, and the model needs 3" in str(warnings[0])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"n2.5", b"n2,5", ":37: error: found '2,5' where a number should be .a decimal comma"),
        (b"n2.5", b"nNaN", "found 'NaN' where a number should be"),
        (b"n2.5", b"n2.5 1", "found '1' where the end of the line should be"),
        (b"n2.5", b"v4", "no variable 4: the header declares 4"),
        (b"n2.5", b"v-1", "no variable -1"),
        (b"n2.5", b"v99999999999", "where a whole number should be"),
        (b"n2.5", b"f0 1", "imported function 0 is called before its F segment"),
        (b"o44", b"o7", "there is no operator 7"),
        (b"o54", b"o74", "'alldiff' is not supported"),
        (b"o54\n3", b"o54\n2000000000", "too short for 2000000000 more items"),
        (b"o2\nv0\nv0", b"o2\nv0\nv3", "defined variable 3 is used before its V segment"),
        (b"V3", b"V2", "variable 2 cannot be defined"),
        (b"C1", b"C0", "a second expression"),
        (b"J1", b"J0", "a second list of linear terms"),
        (b"2 7.0", b"2 Infinity", "must be finite"),
        (b"4 3.0", b"5 1 4", "no variable 4 to complement"),
        (b"4 3.0", b"5 4 1", "no complementarity of kind 4"),
        (b"4 3.0", b"4 -1e30", r":\d+: error: nothing can reach the bound -1e\+30"),
        (b"4 3.0", b"2 Infinity", "nothing can reach the bound inf"),
        (b"4 3.0", b"0 0 -1e20", "nothing can reach the bound -1e.20"),
        (b"x3", b"S0 1 sosno\n0 1\nx3", "SOS constraints"),
        (b"x3", b"L0\nn1\nx3", "logical constraints are not supported"),
        (b"x3", b"Q3", "found 'Q' where a segment should begin"),
        (b" 3 2 1 0 0", b" 3 2000000 1", "too short for its 2,000,000 rows"),
        (b" 3 2 1 0 0", b" 3000000000 2 1", "the limit is 100,000,000"),
        (b" 3 2 1 0 0", b" 3 two 1", ":2: error: the header needs 3 or more counts"),
        (b"g3", b"z3", "'z' variant of binary .nl is not supported"),
        (b"g3 1 1 0", b"NAME", "this is not a .nl model"),
    ],
)
def test_a_fault_is_named(tmp_path, old, new, words):
    assert old in sample()
    with pytest.raises(ModelError, match=words):
        read_nl_bytes(tmp_path, sample().replace(old, new))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("owner", ["the objective", "row 'r1'"])
def test_terms_that_add_up_to_infinity_are_refused(tmp_path, owner):
    term, again = (TIMES, 1e308, "v0"), {0: 1e308}
    parts = {"cost": again} if owner == "the objective" else {"terms": {0: again}}
    with pytest.raises(ModelError, match=f"the linear terms of {owner} add up to infinity"):
        read_nl_bytes(tmp_path, nl_bytes(1, term, [term], **parts))


def test_an_undefined_constant_is_refused(tmp_path):
    with pytest.raises(ModelError, match="row 'r1' has a constant that is infinite or undefined"):
        read_nl_bytes(tmp_path, nl_bytes(1, 0, [(LOG, -1)]))


def test_the_limit_on_depth(tmp_path):
    data = nl_bytes(1, (NEGATE, "v0"))
    assert read_nl_bytes(tmp_path, data.replace(b"o16\n", b"o16\n" * 1_000_000)).cost == [1]
    with pytest.raises(ModelError, match="limit on nesting is 1,000,000"):
        read_nl_bytes(tmp_path, data.replace(b"o16\n", b"o16\n" * 1_000_001))


@pytest.mark.parametrize("order", [None, "<"])
def test_a_file_cut_short_is_refused(tmp_path, order):
    data = sample(order)
    for length in range(len(data) - (0 if order else len("7.0\n"))):
        with pytest.raises(ModelError):
            read_nl_bytes(tmp_path, data[:length])


@pytest.mark.parametrize("order", [None, "<"])
def test_damage_gives_a_model_or_its_error(tmp_path, order):
    rng, refused = random.Random(0), 0
    for _ in range(200):
        data = bytearray(sample(order))
        data[rng.randrange(len(data))] = rng.choice(b"0123456789\0\1\2\xff\n onvCJ-")
        try:
            functions = read_nl_bytes(tmp_path, bytes(data)).functions
        except ModelError:
            refused += 1
        else:
            assert len(functions.hessian(np.ones(9), 1.0, np.ones(9))) <= 9
    assert 50 < refused < 200


DIALECTS = references("nl-dialects")


@pytest.mark.parametrize("name", DIALECTS)
def test_each_dialect_gives_its_answer_or_names_the_feature(name):
    note, best = DIALECTS[name]["note"], DIALECTS[name]["best_objective"]
    ran = pysnopt(shared(f"corpus/nl-dialects/{name}"), "--json - -o 'Major iterations 500'")
    if best:
        assert (ran.status, ran.json["objective"]) == (0, pytest.approx(float(best), 1e-5, 1e-6))
    elif note.startswith(("infeasible", "unbounded")):
        assert ran.status == (1 if note.startswith("infeasible") else 2)
    elif note == "complementarity":
        assert ran.status == 0
    else:
        feature = next(word for word in ("imported", "logical") if word in note)
        assert ran.status == 40 and feature in ran.err.partition("error:")[2]
