"""Basis files do what they are for: a solved model restarts without an iteration."""

from dataclasses import replace

import numpy as np
import pytest
from support.bases import READERS, WRITERS, load
from support.mps import as_mps
from support.shared import references, shared

from pysnopt_cli.formats.basis import read_insert, read_old_basis
from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.exits import ExitError
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.solve import solve

OPTIMA = {
    "diet": 92.5,
    "mixed": 0,
    "maxlp": 11,
    "afiro": -464.75314286,
    "kb2": -1749.9001299,
    "adlittle": 225494.96316,
    "boeing2": -315.01872802,
}
QUICK_NETLIB = [
    name for name, row in references("netlib").items() if float(row["highs_seconds"] or 9) < 0.05
]


@pytest.mark.parametrize("kind", READERS)
@pytest.mark.parametrize("name", OPTIMA)
def test_snopts_files(name, kind):
    problem = read_model(shared(f"samples/basis/{name}.mps"))
    basis = READERS[kind](shared(f"samples/basis/{name}.{kind}"), problem).basis
    result = solve(problem, Options(maximize=name == "maxlp"), basis=basis)
    assert (result.inform, result.iterations) == (0, 0)
    assert result.objective == pytest.approx(OPTIMA[name], rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("name", [*OPTIMA, "qp3"])
def test_we_write_snopts_files_to_the_byte(name):
    problem = read_model(shared(f"samples/basis/{name}.mps"))
    basis = READERS["dump"](shared(f"samples/basis/{name}.dump"), problem).basis
    for kind in "punch", "dump":
        assert WRITERS[kind](problem, basis) == shared(f"samples/basis/{name}.{kind}").read_text()
    path = shared(f"samples/basis/{name}.newbasis")
    ours = WRITERS["newbasis"](problem, read_old_basis(path, problem).basis)
    assert ours.split(" M=")[1] == path.read_text().split(" M=")[1]


@pytest.mark.parametrize("name", ["diet", "diet-values", "adlittle"])
def test_clps_files(name):
    problem = read_model(shared(f"samples/mps/{name.removesuffix('-values')}.mps"))
    result = solve(
        problem, basis=read_insert(shared(f"samples/basis/clp-{name}.bas"), problem).basis
    )
    assert (result.inform, result.iterations) == (0, 0)


def test_a_minos_file(read):
    path = shared("samples/basis/minos56-large.newbasis")
    with pytest.raises(ExitError, match="for 7032 rows and 12655 columns"):
        read_old_basis(path, read_model(shared("samples/mps/diet.mps")))
    rows, columns = (f" E R{i}\n" for i in range(7032)), (f" C{j} R0 1\n" for j in range(12655))
    problem = read("".join(["ROWS\n", *rows, "COLUMNS\n", *columns, "ENDATA"]))
    assert np.count_nonzero(read_old_basis(path, problem).basis.state == 3) == 7032


@pytest.mark.parametrize("name", QUICK_NETLIB)
def test_our_files_on_netlib(tmp_path, name):
    problem = read_model(shared(f"corpus/netlib/{name}"))
    basis = solve(problem).basis
    for kind, write in WRITERS.items():
        again = solve(problem, basis=load(tmp_path, kind, write(problem, basis), problem).basis)
        assert (kind, again.inform, again.iterations) == (kind, 0, 0)


def _lines_without(name):
    return lambda text: "\n".join(line for line in text.splitlines() if name not in line.split())


EDITS = {
    "a row and a column added": lambda text: text.replace(
        "\nCOLUMNS\n", "\n L NEW\nCOLUMNS\n FRESH NEW 1 R1 1\n"
    ).replace("\nRHS\n", "\nRHS\n RHS NEW 2\n"),
    "a row removed": lambda text: text.replace("\n G R3\n", "\n"),
    "a column removed": _lines_without("C3"),
    "a bound changed": lambda text: text.replace("ENDATA", " UP BND C3 0.01\nENDATA"),
    "a cost changed": lambda text: text.replace("\nRHS\n", "\n C3 R0 50\nRHS\n"),
}


@pytest.mark.parametrize("kind", ["punch", "dump"])
@pytest.mark.parametrize("edit", EDITS)
def test_a_named_file_still_helps_after_an_edit(read, tmp_path, kind, edit):
    random = np.random.default_rng(1)
    rows = "".join(f" G R{i}\n" for i in range(1, 81))
    columns = "".join(
        f" C{j} R{i} {random.uniform(1, 2):.3f}\n"
        for j in range(160)
        for i in [0, *(1 + j // 20 * 10 + random.permutation(10)[:4])]  # eight separate plants
    )
    rhs = "".join(f" B R{i} 1\n" for i in range(1, 81))
    problem = read(f"ROWS\n N R0\n{rows}COLUMNS\n{columns}RHS\n{rhs}ENDATA")
    first = solve(problem)
    # The edits fall on a basic column and a tight row.
    columns, rows = list(problem.column_names), list(problem.row_names)
    j, i = int(np.argmax(first.x)), int(np.argmax(first.duals))
    columns[3], columns[j], rows[3], rows[i] = columns[j], columns[3], rows[i], rows[3]
    problem = replace(problem, column_names=columns, row_names=rows)

    edited = read(EDITS[edit](as_mps(problem)))
    start = load(tmp_path, kind, WRITERS[kind](problem, first.basis), edited).basis
    cold, warm = solve(edited), solve(edited, basis=start)
    assert (warm.inform, warm.objective) == (0, pytest.approx(cold.objective, rel=1e-9))
    assert warm.objective != pytest.approx(first.objective, rel=1e-9)
    assert warm.iterations <= cold.iterations / 3
