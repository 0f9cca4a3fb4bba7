"""What we write, we read: today, and in every later release."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.bases import READERS, WRITERS, load, meaning
from support.saved import FORMS

from pysnopt_cli.formats.basis import Progress, format_new_basis
from pysnopt_cli.formats.models import read_model
from pysnopt_cli.formats.mps.quadratic_rows import QuadraticRows
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix

FROZEN = Path(__file__).parent / "frozen"
MODEL = read_model(FROZEN / "model.mps")
BASIS = Basis(
    np.array([3, 2, 3, 0, 1, 0, 3, 1, 3, 0], np.int8),
    np.array([2.765432109, 1.234567891, 0, 0.765432109, 0.33333333, 0, 2.432098779, 4, 0, 2]),
)
KINDS = pytest.mark.parametrize("kind", WRITERS)


@KINDS
def test_frozen_files(kind):
    path = FROZEN / f"model.{kind}"
    assert meaning(MODEL, READERS[kind](path, MODEL).basis) == meaning(MODEL, BASIS)
    assert WRITERS[kind](MODEL, BASIS) == path.read_text(encoding="utf-8")


@KINDS
@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_save_them(tmp_path, kind, form):
    loaded = load(tmp_path, kind, FORMS[form](WRITERS[kind](MODEL, BASIS)), MODEL)
    assert (meaning(MODEL, loaded.basis), loaded.warnings) == (meaning(MODEL, BASIS), ())


@pytest.mark.parametrize("kind", ["punch", "dump"])
def test_lower_case_keys(tmp_path, kind):
    text = re.sub(r"(?m)^ ?[A-Z]+", lambda word: word[0].lower(), WRITERS[kind](MODEL, BASIS))
    assert meaning(MODEL, load(tmp_path, kind, text, MODEL).basis) == meaning(MODEL, BASIS)


@KINDS
def test_a_nonlinear_model_keeps_its_basic_values(tmp_path, kind):
    one = np.array([1], np.int32)
    model = replace(MODEL, functions=QuadraticRows(one, one, one, np.ones(1)))
    loaded = load(tmp_path, kind, WRITERS[kind](model, BASIS), model)
    assert loaded.basis.value[:4].tolist() == BASIS.value[:4].tolist()


@KINDS
def test_a_nonlinear_variable_keeps_its_side_after_its_bound_is_relaxed(tmp_path, kind):
    last = np.array([4], np.int32)
    model = replace(MODEL, functions=QuadraticRows(last, last, last, np.ones(1)))
    relaxed = replace(model, upper=np.where(np.arange(10) == 4, 0.4, model.upper))
    assert load(tmp_path, kind, WRITERS[kind](model, BASIS), relaxed).basis.state[4] == 1


@pytest.mark.parametrize(
    "progress, maximize, ending",
    [
        ((None, 3, 0, 2.5), False, "Proceeding    NINF      0      OBJ   2.500000000000E+00"),
        (
            (Exit.OPTIMAL, 3, 0, 2.5),
            True,
            "Optimal Soln  NINF      0      OBJ  -2.500000000000E+00",
        ),
        (
            (Exit.INFEASIBLE, 3, 2, 2.5),
            True,
            "Infeasible    NINF      2      OBJ   2.500000000000E+00",
        ),
        (
            (Exit.TIME_LIMIT, 3, 0, 0.0),
            True,
            "Excess itns   NINF      0      OBJ   0.000000000000E+00",
        ),
    ],
)
def test_first_line(progress, maximize, ending):
    text = format_new_basis(replace(MODEL, maximize=maximize), BASIS, Progress(*progress))
    assert text.splitlines()[0] == f"FROZEN    ITN       3    {ending}"


@st.composite
def bases(draw):
    alphabet = draw(st.sampled_from(["aL1.é*", "aL1 é"]))
    names = (
        st.text(alphabet, max_size=draw(st.sampled_from([2, 8, 30]))).map(str.strip).filter(bool)
    )
    rows, columns = (draw(st.lists(names, max_size=6, unique=True)) for _ in range(2))
    m, n = len(rows), len(columns)
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = 10.0 ** random.integers(-4, 12, n + m)
    low = random.choice([0, -1, 1], n + m) * random.random(n + m) * size
    up = low + random.choice([0, 1], n + m) * size
    lower, upper = (
        np.where(random.random(n + m) < 0.3, s * np.inf, b) for s, b in [(-1, low), (1, up)]
    )
    state = random.integers(0, 3, n + m).astype(np.int8)
    state[random.permutation(n + m)[:m]] = 3
    inside = low + random.uniform(0.1, 0.9, n + m) * (up - low)
    value = np.where((state > 1) | (random.random(n + m) < 0.3), inside, np.where(state, up, low))
    matrix = SparseMatrix.from_entries((m, n), [], [], [])
    names = {"row_names": rows, "column_names": columns}
    problem = Problem(name="R", matrix=matrix, lower=lower, upper=upper, cost=np.zeros(n), **names)
    return problem, Basis(state, value)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(bases())
def test_random_bases(tmp_path_factory, case):
    problem, basis = case
    states, places = meaning(problem, basis)
    for kind, write in WRITERS.items():
        loaded = load(tmp_path_factory.getbasetemp(), kind, write(problem, basis), problem)
        assert (meaning(problem, loaded.basis)[0], loaded.warnings) == (states, ())
        error = 1e-14 if kind == "newbasis" else 1e-6
        assert meaning(problem, loaded.basis)[1] == pytest.approx(places, rel=error, abs=1e-12)
