"""What people type by habit or by mistake."""

from pathlib import Path

import pytest
from support.command import DIET, PROBLEMS, pysnopt

from pysnopt_cli.formats.mps import jacobian
from pysnopt_cli.formats.specs import blocks


def test_the_limits_are_flags_that_come_last():
    run = pysnopt(DIET, "--iterations 1 -o 'Iterations 900' --json -")
    assert (run.status, run.json["iterations"]) == (3, 1)
    assert "time limit" in pysnopt(DIET, "--time-limit 1e-9").last_line
    for wrong in "--iterations -1", "--iterations many", "--time-limit nan", "--time-limit 5m":
        assert pysnopt(DIET, wrong).status == 64


@pytest.mark.parametrize(
    "typed, meant",
    [
        ("chek m.mps", "'check'"),
        ("Solve m.mps", "'solve'"),
        ("conv a b", "'convert'"),
        ("help", "'--help'"),
        ("--verison", "'--version'"),
        ("m.mps --sumary s", "'--summary'"),
        ("m.mps --time_limit=5", "'--time-limit'"),
        ("m.mps --maxiter 5", "'--iterations'"),
        ("m.mps -strict", "'--strict'"),
        ("m.mps -json -", "'--json'"),
        ("m.mps --maximize", '-o "Maximize"'),
        ("m.mps --major-iterations 5", '-o "Major iterations limit VALUE"'),
        ("m.mps --check", "'pysnopt check'"),
        ("batch m.mps --resum", "'--resume'"),
    ],
)
def test_the_nearest_command_or_flag_is_named(typed, meant):
    run = pysnopt(typed)
    assert run.status == 64 and f"Did you mean {meant}?" in run.err


def test_a_file_or_a_value_that_looks_mistyped_is_taken():
    Path("chek").write_text(DIET.read_text())
    Path("-odd").write_text(DIET.read_text())
    assert pysnopt("chek -qoMinimize --print -sumary").status == pysnopt("-- -odd").status == 0


def test_a_failure_beside_an_unnamed_specs_file_gets_a_hint():
    Path("m.mps").write_text((PROBLEMS / "exits/unbounded.mps").read_text())
    assert "m.spc" not in pysnopt("m.mps").out
    Path("m.spc").write_text("Print level 0\n")
    run = pysnopt("m.mps")
    assert "pysnopt m.mps m.spc" in run.out and run.last_line.startswith("EXIT")
    assert "was not read" not in pysnopt("m.mps m.spc").out
    Path("m.mps").write_text("ROWS\n")
    assert "m.spc was not read" in pysnopt("m.mps").err
    Path("m.mps").write_text(DIET.read_text())
    assert "m.spc" not in pysnopt("m.mps").out


def test_a_dense_jacobian_that_will_not_fit_is_named(monkeypatch):
    monkeypatch.setattr(jacobian, "memory_limit", lambda: 500)
    model = PROBLEMS / "hs71.mps", PROBLEMS / "hs71.spc", "--functions", PROBLEMS / "hs71.py"
    run = pysnopt(*model)
    assert run.status == 44
    assert "dense Jacobian, of 2 rows and 4 columns" in run.out and "Jacobian Sparse" in run.out


@pytest.mark.parametrize(
    "line, count", [("Minimize", 100_001), ("*" * 1_000_000, 17)], ids=["lines", "bytes"]
)
def test_an_oversized_specs_file_is_refused_before_any_line_is_read(line, count, monkeypatch):
    monkeypatch.delattr(blocks.Block, "apply")
    Path("s.spc").write_text(f"{line}\n" * count)
    run = pysnopt(DIET, "s.spc")
    assert run.status == 64 and "at most 100,000 lines and 16 MiB" in run.err
