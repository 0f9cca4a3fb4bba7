"""Real files, read by other programs too."""

import gzip

import numpy as np
import pytest
from pysmps import smps_loader
from support.mps import SMALL, dense
from support.shared import references, shared

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.solver.solve import solve

DIALECTS = references("mps-dialects")
# Small, and free of what pysmps drops or refuses, such as RANGES and blank fields.
FOR_PYSMPS = ("adlittle", "afiro", "bore3d", "israel", "kb2", "recipe", "sc105", "sc50a", "share2b")


def assert_pysmps_agrees(path):
    _, objective, rows, columns, _, types, cost, matrix, _, rhs, _, bounds = smps_loader.load_mps(
        path
    )
    ours, types = read_model(path), np.array(types)
    n, kept = ours.column_count, np.arange(ours.row_count) != ours.objective_row
    assert (ours.row_names[ours.objective_row], list(ours.column_names)) == (objective, columns)
    assert [name for name in ours.row_names if name != objective] == rows
    np.testing.assert_equal((ours.cost, dense(ours.matrix)[kept]), (cost, matrix))
    b = next(iter(rhs.values()), np.zeros(len(rows)))
    np.testing.assert_equal(ours.lower[n:][kept], np.where(types == "L", -np.inf, b))
    np.testing.assert_equal(ours.upper[n:][kept], np.where(types == "G", np.inf, b))
    limits = next(iter(bounds.values()), {"LO": np.zeros(n), "UP": np.full(n, np.inf)})
    np.testing.assert_equal((ours.lower[:n], ours.upper[:n]), (limits["LO"], limits["UP"]))


def test_pysmps_agrees_on_our_own_model(tmp_path):
    plain = [
        line for line in SMALL.splitlines(True) if line.split()[0] not in ("RANGES", "RNG", "MI")
    ]
    (tmp_path / "plain.mps").write_text("".join(plain))
    assert_pysmps_agrees(tmp_path / "plain.mps")


@pytest.mark.parametrize("name", FOR_PYSMPS)
def test_pysmps_agrees_on_netlib(tmp_path, name):
    packed = shared(f"corpus/netlib/{name}.mps.gz")
    (tmp_path / "plain.mps").write_bytes(gzip.decompress(packed.read_bytes()))
    assert_pysmps_agrees(tmp_path / "plain.mps")


@pytest.mark.parametrize("name", [n for n, row in DIALECTS.items() if " Q" not in row["features"]])
def test_each_dialect_gives_its_known_answer(name):
    result, expected = solve(read_model(shared(f"corpus/mps-dialects/{name}"))), DIALECTS[name]
    assert result.inform == ["optimal", "infeasible", "unbounded"].index(expected["status"])
    if result.inform == 0:
        assert result.objective == pytest.approx(float(expected["objective"]), rel=1e-9, abs=1e-9)
