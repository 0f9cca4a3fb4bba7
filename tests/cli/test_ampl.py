"""The AMPL protocol: by hand, and through Pyomo."""

import re
import sys
from pathlib import Path

import pytest
from support.command import files_here, pysnopt
from support.nl_files import EXP, LOG, MINUS, PLUS, nl_bytes, square

from pysnopt_cli import Exit
from pysnopt_cli.formats.nl.sol import result_number

DISC = nl_bytes(
    2,
    (PLUS, square((MINUS, "v0", 3)), square((MINUS, "v1", 4))),
    [(PLUS, square("v0"), square("v1"))],
    row_bounds=[(-1, 1)],
)


@pytest.fixture(autouse=True)
def _a_model(_in_an_empty_folder, monkeypatch):
    monkeypatch.delenv("pysnopt_options", raising=False)
    Path("stub.nl").write_bytes(DISC)


def answer():
    """The message, the lines from the options to the last value, the result, and the suffixes."""
    message, _, rest = Path("stub.sol").read_text().partition("\n\nOptions\n")
    numbers, _, rest = rest.partition("objno ")
    result, _, suffixes = rest.partition("\n")
    return message, [float(word) for word in numbers.split()], result, suffixes


@pytest.mark.parametrize("stub", ["stub", "stub.nl"])
def test_the_sol_file(stub):
    assert pysnopt(stub, "-AMPL").status == 0
    message, numbers, result, suffixes = answer()
    assert message.startswith("pysnopt ") and "optimal solution found" in message
    assert numbers == pytest.approx([3, 1, 1, 0, 1, 1, 2, 2, -4, 0.6, 0.8], 1e-5)
    assert result == "0 0" and "suffix 1 1 8 0 0\nsstatus\n0 4\n" in suffixes


def test_the_bound_tolerance_is_repeated():
    Path("stub.nl").write_bytes(DISC.replace(b"g3 1 1 0", b"g3 1 3 0 1e-9"))
    pysnopt("stub -AMPL")
    assert answer()[1][:9] == [5, 1, 3, 0, 1, 1, 2, 2, 1e-9]


def test_an_exit_without_a_solution_has_a_sol_file_too():
    assert pysnopt("stub -AMPL total_real_workspace=1").status == 0
    assert answer()[1:] == ([3, 1, 1, 0, 1, 0, 2, 0], "0 544", "")


def test_what_was_never_computed_is_left_out():
    Path("stub.nl").write_bytes(nl_bytes(1, (LOG, "v0"), [(EXP, "v0")], bounds=[(-2, -1)]))
    assert pysnopt("stub -AMPL").status == 0
    message, numbers, result, suffixes = answer()
    assert (numbers[4:8], result) == ([1, 0, 1, 1], "0 506")
    assert "objective nan" not in message and "rc" not in suffixes


def test_every_exit_is_in_its_range():
    hundreds = {0: 0, 4: 1, 1: 2, 2: 3, 3: 4, 5: 4}
    for exit in set(Exit) - {Exit.INTERRUPTED}:
        assert result_number(exit) // 100 == hundreds.get(exit.inform, 5)


@pytest.mark.parametrize(
    ("variable", "arguments"),
    [
        ("", "major_iterations_limit=1"),
        ("", """'Major_iter="1"' minimize="""),
        ("major_iterations=1", ""),
        ("minimize major_iterations = 1 hessian_full", ""),
        ("MAJOR_ITERATIONS 1 feas_tol '1e-5'", ""),
        ("major_iterations=99", "major_iterations=1"),
        ("", "'outlev=1 major_iterations=1'"),
        ("", "'minimize major_iterations 1'"),
        ("", "'print_file=a.out major_iterations=1'"),
        ("", "'Major iterations limit=1'"),
        ("", "'hessian=full memory' max_iter=1"),
        ("max_iter 1", ""),
    ],
)
def test_ways_to_give_a_key(variable, arguments, monkeypatch):
    monkeypatch.setenv("pysnopt_options", variable)
    assert pysnopt("stub -AMPL", arguments).status == 0
    assert answer()[2] == "0 401"


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("max_iterations=5", "nearest keyword is 'Iterations limit'"),
        ("'major_iterations=5 speed'", "speed: error"),
        ("tol=-1", "tol=-1: error"),
        ("nlp_scaling_method=guess", "must be one of"),
        ("major_iterations=many", "major_iterations=many: error"),
        ("outlev=x", "a whole number"),
    ],
)
def test_a_bad_key_is_an_error(key, words):
    ran = pysnopt("stub -AMPL", key)
    assert ran.status == 64 and words in ran.err and files_here() == ["stub.nl"]


def test_the_drivers_own_keys():
    assert pysnopt("stub -AMPL outlev=0 objno=0").out == ""
    assert "objective 0\n" in answer()[0] + "\n"
    assert pysnopt("stub -AMPL objno=2").status == 40
    ran = pysnopt("stub -AMPL outlev=1 meminc=2 time_limit=7 time_limit=? print_file=9 '9=a b'")
    assert "meminc has no effect" in ran.out and ran.out.count("time_limit=7") == 2
    assert "EXIT" not in ran.out and "EXIT" in Path("a b").read_text()


def test_without_the_flag_the_status_is_inform_and_no_file_is_written():
    ran = pysnopt("stub.nl major_iterations=1 wantsol=6")
    assert ran.status == 3 and files_here() == ["stub.nl"]
    assert re.search(r"\nx2 +[\d.]+\n\nconstraint +dual\nr1 ", ran.out)


@pytest.mark.parametrize(
    ("line", "sol"),
    [
        ("-s stub", "stub.sol"),
        ("-e -s stub.nl", "stub.sol"),
        ("stub wantsol=1", "stub.sol"),
        ("stub wantsol 1", "stub.sol"),
        ("-oother.sol stub.nl", "other.sol"),
        ("-o 'an answer.sol' -- stub", "an answer.sol"),
        ("-oanswer stub -AMPL", "answer"),
    ],
)
def test_ways_to_ask_for_the_sol_file(line, sol):
    assert pysnopt(line).status == 0 and set(files_here()) == {"stub.nl", sol}
    assert "objno 0 0" in Path(sol).read_text()


def test_the_flags_of_solve_keep_their_meaning():
    Path("one").write_text("Major iterations 1\n")
    assert pysnopt("-s one stub.nl").status == pysnopt("'-oMajor iterations 1' stub.nl").status == 3
    assert pysnopt("-o 'Solution file a.sol' stub.nl").status == 0
    assert files_here() == ["a.sol", "one", "stub.nl"] and "objno" not in Path("a.sol").read_text()


def test_the_sol_file_replaces_no_input():
    ran = pysnopt("-o./stub.nl stub -AMPL")
    assert ran.status == 64 and Path("stub.nl").read_bytes() == DISC


def test_a_file_name_with_blanks_is_not_taken_for_keys():
    pysnopt("stub -AMPL 'print_file=my list'")
    assert files_here() == ["my list", "stub.nl", "stub.sol"]


@pytest.mark.parametrize(("setting", "echoed"), [("0", False), ("2", False), ("1", True)])
def test_solver_msg(setting, echoed, monkeypatch):
    monkeypatch.setenv("solver_msg", setting)
    assert ("iterations=50" in pysnopt("stub -AMPL iterations=50").out) == echoed


def test_the_values_come_last_unless_the_header_asks_for_more():
    Path("stub.nl").write_bytes(DISC.replace(b" 0 0 0 1\n", b" 0 0 0 0\n"))
    pysnopt("stub -AMPL")
    last = Path("stub.sol").read_text().splitlines()[-3:]
    assert list(map(float, last)) == pytest.approx([-4, 0.6, 0.8], 1e-5)


def test_ipopts_keys():
    shown = pysnopt("stub -AMPL tol=1e-9 max_cpu_time=7 time_limit=? major_opt=? major_feas=?").out
    assert re.search(r"time_limit=7\S*\nmajor_opt=1e-09\nmajor_feas=1e-09", shown)
    ran = pysnopt("stub -AMPL print_level=0 linear_solver=ma27 mu_init=1 output_file=log")
    assert ran.out == "" and "EXIT" in Path("log").read_text()
    assert "keys without effect: linear_solver, mu_init" in answer()[0]


def test_casadis_ampl_plugin():
    casadi, command = pytest.importorskip("casadi"), Path(sys.executable).with_name("pysnopt")
    if not command.exists():
        pytest.skip("the command is not installed")
    x = casadi.SX.sym("x", 2)
    disc = {"x": x, "f": casadi.sumsqr(x - casadi.DM([3, 4])), "g": casadi.sumsqr(x)}
    found = casadi.nlpsol("s", "ampl", disc, {"solver": str(command)})(x0=[1, 1], ubg=1)
    assert [*found["x"].elements(), float(found["lam_g"])] == pytest.approx([0.6, 0.8, 4], 1e-5)


def test_questions():
    assert re.match(r"pysnopt \d+\.\d+", pysnopt("-v").out)
    assert "usage" in pysnopt("-?").out
    listed = [line.split()[0] for line in pysnopt("-=").out.splitlines()]
    assert {"objno", "major_iterations_limit", "maximize"} <= set(listed)


def test_a_model_that_cannot_be_read_gets_no_sol_file():
    Path("stub.nl").write_bytes(DISC[:-5])
    assert (pysnopt("stub -AMPL").status, pysnopt("absent -AMPL").status) == (40, 64)
    assert files_here() == ["stub.nl"]


def test_the_statuses_of_one_solve_start_the_next():
    def model(x=None):
        terms = {0: {0: 1, 1: 2, 2: 1}, 1: {0: 3, 1: 1}}
        return nl_bytes(
            3, (EXP, "v0"), [0, 0], row_bounds=[(0, 4), (0, 6)], bounds=[(0, 9)] * 3,
            terms=terms, cost={0: -9, 1: -1, 2: 1}, x=x,
        )  # fmt: skip

    Path("stub.nl").write_bytes(model())
    pysnopt("stub -AMPL")
    message, numbers, _, suffixes = answer()
    sent = re.findall(r"suffix (\d) (\d) .*\nsstatus\n((?:\d.*\n)*)", suffixes)
    segments = "".join(f"S{kind} {count} sstatus\n{lines}" for kind, count, lines in sent)
    Path("stub.nl").write_bytes(model(numbers[-3:]) + segments.encode())
    assert "Starting from the basis" in pysnopt("stub -AMPL").out
    assert "\n0 major" in answer()[0] and "\n0 major" not in message


@pytest.fixture(scope="module")
def pyo():
    return pytest.importorskip("pyomo.environ")


@pytest.fixture(scope="module")
def solver(pyo):
    command = Path(sys.executable).with_name("pysnopt")
    if not command.exists():
        pytest.skip("the command is not installed")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(command.parent), prepend=":")
        yield pyo.SolverFactory("pysnopt")


@pytest.fixture
def model(pyo):
    """Maximise 3x + 4y + z on the unit disc, with z <= 2."""
    model = pyo.ConcreteModel()
    model.x, model.y, model.z = pyo.Var(), pyo.Var(), pyo.Var(bounds=(0, 2))
    model.radius = pyo.Expression(expr=model.x**2 + model.y**2)
    model.disc = pyo.Constraint(expr=model.radius <= 1)
    model.gain = pyo.Objective(expr=3 * model.x + 4 * model.y + model.z, sense=pyo.maximize)
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return model


def test_pyomo_optimal_with_duals_when_maximising(pyo, solver, model):
    results = solver.solve(model, symbolic_solver_labels=True)
    assert pyo.check_optimal_termination(results)
    assert [model.x(), model.y(), model.gain()] == pytest.approx([0.6, 0.8, 7], 1e-5)
    assert [model.dual[model.disc], model.rc[model.z]] == pytest.approx([2.5, 1], 1e-5)


def test_pyomo_infeasible(pyo, solver, model):
    model.far = pyo.Constraint(expr=model.x + model.y >= 3)
    results = solver.solve(model, load_solutions=False)
    assert results.solver.termination_condition == pyo.TerminationCondition.infeasible


def test_pyomo_options_and_a_limit(pyo, solver, model):
    log = Path("the log").resolve()
    options = {"major_iterations": 1, "print_file": str(log)}
    results = solver.solve(model, options=options, load_solutions=False)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxIterations
    assert "major iteration limit exceeded" in log.read_text()
