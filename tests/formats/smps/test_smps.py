import gzip
import re

import numpy as np
import pytest
from pysmps import smps_loader
from support.mps import contents, dense
from support.saved import FORMS
from support.shared import references, shared

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.complaints import InputError, ModelError
from pysnopt_cli.solver.solve import solve

# Buy X now, Y next month and Z the month after, to meet the needs of those two months.
CORE = """\
NAME          PLAN
ROWS
 N  COST
 L  CAP
 G  NEED2
 G  NEED3
COLUMNS
    X         COST                 1   CAP                  1
    X         NEED2                1   NEED3                1
    Y         COST                 2   NEED2                1
    Y         NEED3                1
    Z         COST                 4   NEED3                1
RHS
    RHS       CAP                  1   NEED2                2
    RHS       NEED3                3
ENDATA
"""
TIME = """\
TIME          PLAN
PERIODS
    X         COST                     T1
    Y         NEED2                    T2
    Z         NEED3                    T3
ENDATA
"""
EXPLICIT = "TIME\nPERIODS EXPLICIT\n T1\n T2\n T3\nROWS\n CAP T1\n NEED2 T2\n NEED3 T3\n"
EXPLICIT += "COLUMNS\n X T1\n Y T2\n Z T3\nENDATA\n"
INDEP = """\
INDEP         DISCRETE
    RHS       NEED2                2   T2                0.25
    RHS       NEED2                4   T2                0.75
    RHS       NEED3                3                      0.5
    RHS       NEED3                5                      0.5
"""
BLOCKS = "BLOCKS DISCRETE\n BL A T2 0.25\n RHS NEED2 2\n BL A T2 0.75\n RHS NEED2 4\n"
BLOCKS += "BLOCKS DISCRETE ADD\n BL B T3 0.5\n RHS NEED3 0\n BL B T3 0.5\n RHS NEED3 2\n"
SCENARIOS = "SCENARIOS\n SC A ROOT 0.125 T1\n SC B A 0.125 T3\n RHS NEED3 5\n"
SCENARIOS += " SC C A 0.375 T2\n RHS NEED2 4\n SC D C 0.375 T3\n RHS NEED3 5\n"
FROM_THE_CORE = "SCENARIOS\n SC A 'ROOT' 0.125 T3\n SC B ROOT 0.125 T3\n RHS NEED3 5\n"
FROM_THE_CORE += " SC C ROOT 0.375 T2\n RHS NEED2 4\n SC D C 0.375 T3\n RHS NEED3 5\n"


@pytest.fixture
def read_smps(tmp_path):
    def read(stoch=INDEP, time=TIME, core=CORE, form=str.encode, **keywords):
        texts = {"cor": core, "tim": time, "sto": f"STOCH         PLAN\n{stoch}ENDATA\n"}
        for suffix, text in texts.items():
            (tmp_path / f"plan.{suffix}").write_bytes(form(text))
        return read_model(tmp_path / "plan.cor", **keywords)

    return read


@pytest.mark.parametrize("time", [TIME, EXPLICIT], ids=["implicit", "explicit"])
@pytest.mark.parametrize("stoch", [INDEP, BLOCKS, SCENARIOS, FROM_THE_CORE], ids=range(4))
def test_each_way_to_state_a_tree_gives_the_same_equivalent(read_smps, stoch, time):
    problem = read_smps(stoch, time, strict=True)
    names = ["X", "Y@1", "Y@2", "Z@1", "Z@2", "Z@3", "Z@4"]
    assert list(problem.column_names) == problem.column_names[:] == names
    assert problem.row_names[1:5] == ["CAP", "NEED2@1", "NEED2@2", "NEED3@1"]
    assert dense(problem.matrix).tolist() == [
        [1, 0.5, 1.5, 0.5, 0.5, 1.5, 1.5],
        [1, 0, 0, 0, 0, 0, 0],
        [1, 1, 0, 0, 0, 0, 0],
        [1, 0, 1, 0, 0, 0, 0],
        [1, 1, 0, 1, 0, 0, 0],
        [1, 1, 0, 0, 1, 0, 0],
        [1, 0, 1, 0, 0, 1, 0],
        [1, 0, 1, 0, 0, 0, 1],
    ]
    assert problem.cost.tolist() == dense(problem.matrix)[problem.objective_row].tolist()
    assert problem.lower[9:].tolist() == [2, 4, 3, 5, 3, 5]


def test_any_number_may_be_random_and_a_block_inherits_from_its_first_outcome(read_smps):
    first = (
        " BL A T2 0.5\n Y COST 6 NEED3 0\n X NEED2 7\n UP BND Z 8\n RANGES NEED2 1\n RHS COST 2\n"
    )
    problem = read_smps(f"BLOCKS DISCRETE\n{first} BL A T2 0.5\n X NEED2 9\n RHS COST 4\n")
    assert dense(problem.matrix)[2:, :3].tolist() == [[7, 1, 0], [9, 0, 1], [1, 0, 0], [1, 0, 0]]
    assert (problem.cost.tolist(), problem.constant) == ([1, 3, 3, 2, 2], -3)
    assert problem.upper[3:9].tolist() == [8, 8, np.inf, 1, 3, 3]


def test_a_random_limit_may_be_infinite_where_it_does_not_bind(read_smps):
    problem = read_smps("INDEP\n RHS NEED2 -1e30 1\n UP BND Z 1e30 1\n LO BND Y -1e30 1\n")
    assert (problem.lower[1], problem.upper[2], problem.lower[5]) == (-np.inf, np.inf, -np.inf)


@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_save_them(read_smps, form):
    assert contents(read_smps(form=FORMS[form], strict=True)) == contents(read_smps())


def test_names_with_blanks(read_smps):
    problem = read_smps(*(text.replace("NEED2", "N E 2") for text in (INDEP, TIME, CORE)))
    assert (problem.row_names[3], problem.lower[10]) == ("N E 2@2", 4)


def test_the_other_files_are_found_beside_the_core(read_smps, tmp_path):
    expected = contents(read_smps())
    (tmp_path / "plan.tim").rename(tmp_path / "plan.TIME")
    (tmp_path / "plan.core.gz").write_bytes(gzip.compress(CORE.encode()))
    assert contents(read_model(tmp_path / "plan.core.gz")) == expected
    (tmp_path / "plan.sto").unlink()
    with pytest.raises(InputError, match=r"plan\.sto: error: cannot be opened.* stoch file"):
        read_model(tmp_path / "plan.cor")


def test_probabilities_are_used_as_written(read_smps):
    warnings = []
    assert read_smps(INDEP.replace("0.75", "0.5"), warn=warnings.append).cost[2] == 1
    assert [(w.line, w.harmless) for w in warnings] == [(3, False), (None, True)]
    assert "sum to 0.75" in warnings[0].text
    assert "3 stages and 4 scenarios" in warnings[1].text


@pytest.mark.parametrize(
    "stoch, place, cause",
    [
        (INDEP.replace("DISCRETE", "NORMAL"), "sto:2", "only DISCRETE"),
        (INDEP.replace("0.25", "0,25"), "sto:3", "decimal comma"),
        (INDEP.replace("0.25", "-1"), "sto:3", "from 0 to 1"),
        (INDEP.replace("NEED3", "NEED4"), "sto:5", "there is no row 'NEED4' (did you mean"),
        (INDEP.replace("RHS", "W"), "sto:3", "'W' is neither a column nor"),
        (INDEP.replace("T2", "T9"), "sto:3", "there is no period 'T9'"),
        (INDEP.replace("T2", "T3"), "sto:3", "needed in a period before"),
        (INDEP.replace("NEED3", "CAP"), "sto:5", "needed in a period before"),
        (INDEP + " Z NEED2 1 1\n", "sto:7", "has an entry in column 'Z' of the later period"),
        (INDEP + " RHS NEED2\n", "sto:7", "should have the form"),
        (INDEP + BLOCKS, "sto:8", "belongs to another one as well"),
        (INDEP + SCENARIOS, "sto:15", "cannot be combined"),
        (INDEP + "CHANCE\n", "sto:7", "section 'CHANCE' is unknown"),
        ("BLOCKS\n RHS NEED2 1\n", "sto:3", "a BL or SC line must come before"),
        (SCENARIOS.replace("D C", "D E"), "sto:8", "no earlier scenario 'E'"),
        (SCENARIOS + " RHS NEED2 6\n", "sto:8", "a period before the one where it branches"),
        ("INDEP\n RHS NEED2 1e30 1\n", "sto:3", "1e+30 counts as infinite"),
        ("INDEP\n UP BND Z -1e30 1\n", "sto:3", "-1e+30 counts as infinite"),
        ("INDEP\n FX BND Z 1e30 1\n", "sto:3", "1e+30 counts as infinite"),
        ("INDEP DISCRETE MULTIPLY\n Z COST 1e308 1\n", "sto:3", "inf counts as infinite"),
        ("INDEP\n RHS COST 1e308 1\n RHS COST 1e308 1\n", "sto", "the objective overflows"),
        ("", "sto", "not a stoch file"),
    ],
    ids=range(22),
)
def test_a_bad_stoch_file(read_smps, stoch, place, cause):
    with pytest.raises(ModelError, match=rf"plan\.{place}: error: .*{re.escape(cause)}"):
        read_smps(stoch)


@pytest.mark.parametrize(
    "time, cause",
    [
        (TIME.replace("ENDATA", ""), "may have been cut short"),
        (TIME.replace("Z  ", "X  "), "starts before the one above"),
        (TIME.replace("T3", "T2"), "listed twice"),
        (EXPLICIT.replace(" Y T2\n", ""), "column 'Y' has no period"),
        (EXPLICIT.replace("Y T2", "Y T3"), "row 'NEED2' of period 'T2' has an entry in column 'Y'"),
        ("PERIODS\n" + "".join(f" T{k}\n" for k in range(1001)), "the limit of 1,000"),
    ],
    ids=range(6),
)
def test_a_bad_time_file(read_smps, time, cause):
    with pytest.raises(ModelError, match=cause):
        read_smps(time=time)


def test_a_quadratic_core_is_refused(read_smps):
    with pytest.raises(ModelError, match="must be linear"):
        read_smps(core=CORE.replace("ENDATA", "QUADOBJ\n X X 1\nENDATA"))


@pytest.mark.parametrize(
    "count, cause",
    [(400, r"about 10\^120 scenarios, more than the limit"), (19, "the limit is 50,000,000")],
)
def test_a_tree_that_is_too_large_is_refused_before_it_is_built(read_smps, count, cause):
    columns = "".join(f" W{k} NEED3 1\n" for k in range(400))
    stoch = "".join(f" W{k} COST {value} 0.5\n" for k in range(count) for value in (1, 2))
    with pytest.raises(ModelError, match=cause):
        read_smps("INDEP DISCRETE\n" + stoch, core=CORE.replace("\nRHS\n", f"\n{columns}RHS\n"))


@pytest.mark.parametrize("name", references("smps"))
def test_the_corpus(name):
    problem, known = read_model(shared(f"corpus/smps/{name}")), references("smps")[name]
    assert problem.matrix.shape == (int(known["rows"]) + 1, int(known["cols"]))
    result = solve(problem)
    assert (result.inform, result.objective) == (0, pytest.approx(float(known["objective"]), 1e-6))


@pytest.mark.parametrize("name", ["simple", "pltexpa2"])
def test_pysmps_agrees_on_the_files_that_it_can_read(name, monkeypatch):
    for shared_by_all_blocks in "probabilities", "cases":
        monkeypatch.setattr(smps_loader.Block, shared_by_all_blocks, [])
    path = shared(f"corpus/smps/{name}.cor")
    theirs, ours = smps_loader.load_smps(str(path.with_suffix(""))), read_model(path)
    [block] = theirs["blocks"].values()
    first = theirs["periods"][0]
    row_place = {row: i for i, row in enumerate(ours.row_names)}
    column_place = {column: j for j, column in enumerate(ours.column_names)}
    matrix, n = dense(ours.matrix), ours.column_count
    for k, (chance, case) in enumerate(zip(block.probabilities, block.cases, strict=True), 1):
        rows, columns = (
            [places[name if period == first else f"{name}@{k}"] for name, period, _ in theirs[key]]
            for places, key in ((row_place, "constraints"), (column_place, "variables"))
        )
        [(rhs_name, rhs)] = theirs["rhs"].items()
        rhs = [case["b"][rhs_name].get(i, usual) for i, usual in enumerate(rhs)]
        cost = [
            case["c"].get(j, usual) * (1 if theirs["variables"][j][1] == first else chance)
            for j, usual in enumerate(theirs["c"])
        ]
        limits = np.where(np.isfinite(ours.lower), ours.lower, ours.upper)[n:]
        np.testing.assert_array_equal(matrix[np.ix_(rows, columns)], theirs["A"])
        np.testing.assert_array_equal(limits[rows], rhs)
        np.testing.assert_allclose(ours.cost[columns], cost, rtol=1e-15)
