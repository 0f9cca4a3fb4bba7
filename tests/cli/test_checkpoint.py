"""`--checkpoint`: one flag makes a command safe to repeat."""

import signal
from pathlib import Path

import pytest
from support.command import (
    DIET,
    DIET_COST,
    PROBLEMS,
    finish,
    pysnopt,
    start,
    wait_until,
    write_packing,
)

from pysnopt_cli.formats.checkpoint import read_checkpoint


def stopped_diet():
    run = pysnopt(DIET, "--checkpoint c --iterations 2")
    assert run.status == 3 and "Checkpoint saved on file  c" in run.out
    assert "run again with the same checkpoint" in " ".join(run.out.split())
    return Path("c").read_bytes()


def test_the_same_command_goes_on_until_it_is_done_and_then_stays_done():
    runs = [pysnopt(DIET, "--checkpoint c --iterations 2 --json -") for _ in range(5)]
    assert runs[0].status == 3 and runs[-2].status == runs[-1].status == 0
    assert "Going on with the simplex method, after 2 iterations" in runs[1].err
    total = sum(run.json["iterations"] for run in runs)
    assert total == pysnopt(DIET, "--json -").json["iterations"]
    assert runs[-1].json["objective"] == pytest.approx(DIET_COST)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: b"", "cut short"),
        (lambda data: data[:10], "cut short"),
        (lambda data: data[:-1], "cut short, by 1 bytes"),
        (lambda data: data + b"\n", "damaged"),
        (lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:], "damaged"),
        (lambda data: data.replace(b"\n", b"\r\n"), "copied as text"),
        (lambda data: data.replace(b"checkpoint 1", b"checkpoint 7"), "has layout 7"),
        (lambda data: DIET.read_bytes(), "not a pysnopt checkpoint"),
    ],
)
def test_a_spoilt_file_is_refused_by_name_and_left_alone(spoil, cause):
    Path("c").write_bytes(spoilt := spoil(stopped_diet()))
    run = pysnopt(DIET, "--checkpoint c")
    assert run.status == 64 and run.err.startswith("c: error: ") and cause in run.err
    assert Path("c").read_bytes() == spoilt


@pytest.mark.parametrize("other", [[PROBLEMS / "exits/infeasible.mps"], [DIET, "-o Maximize"]])
def test_another_model_s_is_refused(other):
    saved = stopped_diet()
    run = pysnopt(*other, "--checkpoint c")
    assert run.status == 64 and "c: error: the checkpoint is another model's" in run.err
    assert Path("c").read_bytes() == saved


@pytest.mark.parametrize("flags", ["--checkpoint -", "--checkpoint c --new-basis c"])
def test_it_needs_a_file_of_its_own(flags):
    assert pysnopt(DIET, flags).status == 64


@pytest.mark.parametrize(
    ("line", "is_whole"),
    [("Time limit 99", True), ("Print frequency 1", True), ("Scale No", False)],
)
def test_other_options_leave_only_the_point(line, is_whole):
    stopped_diet()
    run = pysnopt(DIET, f"--checkpoint c -o '{line}'")
    assert run.status == 0
    assert ("Going on with" in run.out, "Only its point" in run.out) == (is_whole, not is_whole)


def test_it_comes_before_a_starting_basis_and_skips_the_blocks_that_are_done():
    Path("s").write_text("Begin\nNew basis file b\nEnd\nBegin\nOld basis file b\nMaximize\nEnd\n")
    first = pysnopt(DIET, "s --checkpoint c")
    again = pysnopt(DIET, "s --checkpoint c")
    assert (first.out.count("EXIT --"), again.out.count("EXIT --")) == (2, 1)
    assert again.last_line == first.last_line and "OLD BASIS" not in again.out
    assert "block 2 of another SPECS file" in pysnopt(DIET, "--checkpoint c").err


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_it_outlives_a_signal(number):
    model = write_packing("big.mps", 3000)
    process = start(model, "--checkpoint c -q -o 'Save frequency 10'")
    wait_until(Path("c").exists)
    process.send_signal(number)
    assert finish(process).status in (12, -signal.SIGKILL)
    done = int(read_checkpoint("c").memory["iterations"])
    assert pysnopt(model, "--checkpoint c --iterations 5").status == 3
    assert read_checkpoint("c").memory["iterations"] == done + 5
