"""However a model is laid out and saved, it reads the same."""

import pickle
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.mps import SMALL, Reader, as_mps, card, contents, dense, free_line
from support.saved import FORMS

from pysnopt_cli.formats import source
from pysnopt_cli.formats.numbers import parse_real
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix

INF = np.inf
WITH_BLANKS = SMALL.replace("LIMIT", "L M T").replace("X  ", "X 1").replace("RNG", "R G")


def test_the_small_model(read):
    assert contents(read(SMALL, strict=True)) == {
        "names": ("SMALL", ["COST", "LIMIT", "NEED", "BALANCE"], ["X", "Y", "Z"]),
        "matrix": [[1.5, -2, 0], [1, 1, 0], [2, 0, 3], [0, 0.5, -1]],
        "bounds": ([0, -INF, 0, -INF, 1.5, 1, 0.25], [3, 7, INF, INF, 4, INF, 0.25]),
        "objective": ([1.5, -2, 0], 0, False),
    }


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("text", [SMALL, WITH_BLANKS, SMALL.replace("NEED", "NÉÉD")], ids=range(3))
def test_files_as_people_save_them(read, text, form):
    assert contents(read(FORMS[form](text), strict=True)) == contents(read(text))


LAYOUTS = {
    "free": lambda text: re.sub(" +", " ", text),
    "from column 1": lambda text: re.sub("(?m)^ +", "", text),
    "all indented": lambda text: re.sub("(?m)^", "    ", text),
    "wide": lambda text: re.sub(r"(?m)(?<=\S) +(?=\S+$)", " " * 58, re.sub(" +", " ", text)),
    "no set names": lambda text: re.sub(" +", " ", re.sub(" (RHS|RNG|BND) ", " ", text)),
    "blank set names": lambda text: re.sub(" (RHS|RNG|BND) ", "     ", text),
    "blank for the name above": lambda text: text.replace("X         NEED", "          NEED"),
    "lower case": lambda text: re.sub(r"(?m)^ ?[A-Z]+", lambda word: word[0].lower(), text),
    "type in column 3": lambda text: re.sub(r"(?m)^ ([NLGE])  ", r"  \1 ", text),
    "comments": lambda text: re.sub(r"(?m)^( .*)$", r"\1  $ per week\n* so\n   * and so", text),
    "more after the end": lambda text: text + "ENDRUN\nNAME OTHER\nROWS\n\0\0",
    "a marker in lower case": lambda text: text.replace(
        "COLUMNS\n", "COLUMNS\n m 'marker' 'intend'\n"
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    assert contents(read(LAYOUTS[layout](SMALL), strict=True)) == contents(read(SMALL))


@pytest.mark.parametrize(
    "name", ["RHS", "ENDATA", "*OBJ*", "$X", "1", "1e5", "行", "x[a,'b']" * 40]
)
def test_any_word_may_be_a_name(read, name):
    problem = read(re.sub(r"\b(Z|NEED)\b", name, SMALL), strict=name[0] not in "*$")
    assert problem.column_names[2] == problem.row_names[2] == name
    assert (dense(problem.matrix) == dense(read(SMALL).matrix)).all()


@pytest.mark.parametrize("written", ["é é é   ", "é é é"], ids=["characters", "bytes"])
def test_columns_are_counted_in_characters_or_in_bytes(read, written):
    problem = read(WITH_BLANKS.replace("X 1     ", written), strict=True)
    assert problem.column_names[0] == "é é é"
    assert problem.upper[0] == 3


@pytest.mark.parametrize(
    "heading, name",
    [
        ("NAME          WEAPON ASSIGNMENT PROBLEM", "WEAPON A"),
        ("NAME          a_rather_long_name", "a_rather_long_name"),
        ("NAME my model FREE", "my model"),
        ("NAME", ""),
        ("", ""),
    ],
)
def test_problem_name(read, heading, name):
    assert read(SMALL.replace("NAME          SMALL", heading), strict=True).name == name


def test_a_column_may_have_only_its_name(read):
    problem = read(WITH_BLANKS.replace("RHS\n", "    RHS\n    W   2\nRHS\n", 1), strict=True)
    assert problem.column_names[3:] == ["RHS", "W   2"]
    assert not dense(problem.matrix)[:, 3:].any()


def test_small_blocks_change_nothing(read, monkeypatch):
    expected = contents(read(SMALL))
    monkeypatch.setattr(source, "BLOCK_SIZE", 7)
    assert contents(read(SMALL)) == expected


def test_names_that_differ_in_one_place_or_in_length_stay_apart(read):
    names = ["A" * length for length in range(1, 20)]
    names += [name[:k] + "B" + name[k + 1 :] for name in names for k in range(len(name))]
    rows = "".join(f" N {name}\n" for name in names)
    entries = "".join(f" X {name} {k + 1}\n" for k, name in enumerate(names))
    matrix = read(f"ROWS\n{rows}COLUMNS\n{entries}ENDATA\n").matrix
    assert matrix.index.tolist() == list(range(len(names)))
    assert matrix.value.tolist() == list(range(1, len(names) + 1))


def test_names_are_a_sequence(read):
    names = pickle.loads(pickle.dumps(read(SMALL).row_names))
    assert (names[-1], names[1:3], names[::-2]) == (
        "BALANCE",
        ["LIMIT", "NEED"],
        ["BALANCE", "LIMIT"],
    )
    assert (names.index("NEED"), names[3:1], names[4:]) == (2, [], [])
    with pytest.raises(IndexError):
        names[4]


def test_numbers_are_rounded_as_python_rounds_them(read):
    random = np.random.default_rng(0)
    words = [".1", "1.", "+1D3", "-1.5d-3", "1.0+3", "1-3", "0." + "0" * 400 + "1e401", "1e-400"]
    words += [
        "9007199254740993",
        "9007199254740992.5",
        "1e22",
        "1e23",
        "4.9e-324",
        "0e999999999999",
    ]
    for _ in range(3000):
        digits = "".join(map(str, random.integers(0, 10, random.integers(1, 22))))
        point = random.integers(0, len(digits) + 1)
        words.append(f"{digits[:point]}.{digits[point:]}e{random.integers(-30, 30)}")
    entries = "".join(f" C{j} R {word}\n" for j, word in enumerate(words))
    problem = read(f"ROWS\n N R\nCOLUMNS\n{entries}ENDATA\n", aij_tolerance=0.0)
    assert problem.cost.tolist() == [parse_real(word) for word in words]
    assert problem.cost[:7].tolist() == [0.1, 1, 1000, -0.0015, 1000, 0.001, 1]


@st.composite
def problems(draw, names, entries):
    rows = draw(st.lists(names, min_size=1, max_size=5, unique=True))
    columns = draw(st.lists(names, max_size=5, unique=True))
    m, n = len(rows), len(columns)
    table = np.reshape(
        draw(st.lists(st.just(0.0) | entries, min_size=m * n, max_size=m * n)), (m, n)
    )
    quarters = st.integers(-20, 20).map(lambda k: k / 4)
    limits = [sorted(draw(st.tuples(quarters, quarters))) for _ in range(n + m)]
    lower = np.array([draw(st.sampled_from([low, -INF])) for low, _ in limits])
    upper = np.array([draw(st.sampled_from([up, INF])) for _, up in limits])
    lower[n], upper[n] = -INF, INF
    return Problem(
        name="RANDOM",
        matrix=SparseMatrix.from_entries((m, n), *table.nonzero(), table[table.nonzero()]),
        lower=lower,
        upper=upper,
        cost=table[0],
        constant=draw(quarters),
        maximize=draw(st.booleans()),
        objective_row=0,
        row_names=rows,
        column_names=columns,
    )


FREE = problems(
    st.text("aB1.-+e_é数$*", min_size=1, max_size=14).filter(lambda name: name[0] not in "$*"),
    st.floats(-1e30, 1e30),
)
FIXED = problems(
    st.text("aB12 .é", max_size=8).map(str.strip).filter(bool), st.integers(-999, 999).map(float)
)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.tuples(FREE, st.just(free_line)) | st.tuples(FIXED, st.just(card)))
def test_round_trip(tmp_path_factory, case):
    problem, line = case
    read = Reader(tmp_path_factory.getbasetemp())
    assert contents(read(as_mps(problem, line), strict=True, aij_tolerance=0.0)) == contents(
        problem
    )
