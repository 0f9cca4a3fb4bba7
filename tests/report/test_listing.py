import numpy as np
import pytest
from support.shared import shared

from pysnopt_cli import Exit, Options, Problem, Result, read_model, solve
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.result import Counts, Largest, Solution
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.report.listing import listing
from pysnopt_cli.report.record import numbers

INF = np.inf


def column_line(lower, upper, value, state, reduced=0.0, name="X", exponents=False):
    problem = Problem(
        name="T",
        matrix=SparseMatrix.from_entries((0, 1), [], [], []),
        lower=np.array([lower], float),
        upper=np.array([upper], float),
        cost=np.ones(1),
        column_names=[name],
        row_names=[],
    )
    solution = Solution(
        basis=Basis(np.array([state], np.int8), np.array([value], float)),
        objective=0.0,
        nonlinear_objective=0.0,
        gradient=problem.cost,
        reduced_gradient=np.array([reduced], float),
        primal_infeasibility=Largest(),
        dual_infeasibility=Largest(),
        infeasibility_count=0,
        infeasibility_sum=0.0,
    )
    result = Result(exit=Exit.OPTIMAL, message="", solution=solution, counts=Counts())
    return "".join(listing(problem, result, Options(), exponents)).splitlines()[-1]


@pytest.mark.parametrize(
    ("variable", "key_and_state"),
    [
        ((0, 2, 0, 0, 1), "   LL"),
        ((0, 2, 2, 1, -1), "   UL"),
        ((0, 2, 0, 0, 0), " A LL"),
        ((0, 2, 0, 0, -1), " N LL"),
        ((2, 2, 2, 0, -1), "   EQ"),
        ((-INF, INF, 0, 0), " A FR"),
        ((0, 2, 1, 3), "   BS"),
        ((0, 2, 2, 3), " D BS"),
        ((0, 2, 3, 3), " I BS"),
        ((0, 2, 1, 2, 1), "N SBS"),
    ],
)
def test_keys_and_states(variable, key_and_state):
    assert column_line(*variable)[19:24].split() == key_and_state.split()


def test_fields_have_snopt_s_columns():
    assert column_line(-INF, 1e10, 2.5, 3) == (
        "       1  X           BS         2.50000         1.0               None     1.000000E+10"
        "          .           1"
    )
    assert column_line(-INF, 4, 2.5, 3, exponents=True).split()[3:7] == [
        "2.500000E+00",
        "1.0",
        "-1.000000E+20",
        "4.000000E+00",
    ]


def test_a_long_name_is_kept_whole():
    assert "n" * 70 + " " in column_line(0, 1, 0, 0, name="n" * 70)


def test_the_listing_of_snopt_s_diet_is_snopt_s():
    problem = read_model(shared("samples/basis/diet.mps"))
    ours = "".join(listing(problem, solve(problem), Options(), exponents=False))
    theirs = shared("samples/output/snopt74-diet.print").read_text()

    def columns(text):
        """The records of section 2, but for the names."""
        lines = text.split("Section 2")[1].splitlines()[2:10]
        return [line[:10] + line[18:] for line in lines if line.strip()]

    assert len(columns(ours)) == 7
    assert columns(ours) == columns(theirs)


def test_json_has_no_nan_infinity_or_negative_zero():
    assert repr(numbers(np.array([np.nan, -INF, -0.0, 1.5]))) == "[None, None, 0.0, 1.5]"


def test_only_a_basic_variable_s_rounding_error_is_hidden():
    shown = [
        column_line(0, 2, 1, *case).split()[-2] for case in [(3, -1e-15), (3, -1e-7), (0, 1e-15)]
    ]
    assert shown == [".", "-0.00000", "0.00000"]
