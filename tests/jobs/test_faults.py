"""What happens to a long run: signals, kills, full disks, closed pipes and odd outputs."""

import os
import signal
import stat
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import pytest
from support.command import (
    DIET,
    files_here,
    finish,
    pysnopt,
    read_json,
    start,
    wait_until,
    write_packing,
)

from pysnopt_cli.jobs import reading, signals, stage
from pysnopt_cli.jobs.disk import GrowingFile
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.model.events import Checkpoint
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.report import hints, record

resource = pytest.importorskip("resource")  # these faults are POSIX's
LONG = 3000  # rows of a packing LP that takes many seconds


def heed_hangups():
    """Though the tests themselves run under nohup."""
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGUSR1"])
def test_a_signal_saves_the_work_first(name):
    number = getattr(signal, name)
    write_packing("m.mps", LONG)
    process = start("m.mps --new-basis b --solution s --json j", preexec_fn=heed_hangups)
    wait_until(Path("b").exists)
    process.send_signal(number)
    run = finish(process)
    assert (run.status, run.last_line, run.err) == (12, "EXIT -- terminated by a signal", "")
    assert "--old-basis b" in " ".join(run.out.split())
    assert "Section 2" in Path("s").read_text()
    again = pysnopt("m.mps --old-basis b -o 'Iterations 0' --json -").json
    assert again["objective"] == pytest.approx(read_json("j")["objective"], rel=1e-6)


def test_only_a_second_order_cuts_the_saving_short(monkeypatch):
    monkeypatch.setattr(signals, "_SECONDS_TO_INSIST", 0.0)
    with StopRequest() as stop:
        for number in (signal.SIGXCPU, signal.SIGXCPU, signal.SIGUSR1, signal.SIGTERM):
            signal.raise_signal(number)
        assert stop()
        time.sleep(0.02)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)


def test_under_nohup_a_hangup_stops_nothing():
    previous = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with StopRequest() as stop:
            signal.raise_signal(signal.SIGHUP)
    finally:
        signal.signal(signal.SIGHUP, previous)
    assert not stop()


@pytest.mark.parametrize("style", ["", "-o 'Exit style SNOPT7'"])
@pytest.mark.parametrize(("event", "status"), [("pass", 3), ("signal.raise_signal(15)", 12)])
def test_reading_hears_signals_and_the_time_limit(event, status, style, monkeypatch):
    monkeypatch.setattr(reading, "_LEAST_SECONDS_TO_READ", 0.2 if status == 3 else 60)
    Path("b").write_text("earlier")
    Path("f.py").write_text(f"import signal, time\n{event}\ntime.sleep(60)\n")
    limits = "-o 'Nonlinear variables 1' -o 'Time limit 0.01'"
    run = pysnopt(DIET, limits, style, "--functions f.py --new-basis b --json -")
    assert (run.status, run.json["inform"], run.json["objective"]) == (status, status, None)
    assert "while the model was read" in run.err
    assert Path("b").read_text() == "earlier"


def test_a_signal_ends_a_wait_for_input():
    os.mkfifo("pipe")
    process = start("pipe --json j")
    with open("pipe", "w"):  # returns once it is reading
        process.send_signal(signal.SIGINT)
        run = finish(process)
    assert (run.status, run.err) == (12, "pysnopt: stopped by a signal\n")


def test_the_time_limit_leaves_a_basis():
    write_packing("m.mps", LONG)
    run = pysnopt("m.mps -o 'Time limit 0.05' --new-basis b")
    assert (run.status, run.last_line) == (3, "EXIT -- time limit exceeded")
    assert pysnopt("m.mps --old-basis b -o 'Iterations 1'").status == 3


@pytest.mark.parametrize("seed", range(3))
def test_a_kill_while_saving_leaves_a_basis_that_restarts(seed):
    write_packing("m.mps", 150, seed)
    process = start("m.mps -q --new-basis b -o 'Save frequency 1'")
    wait_until(Path("b").exists)
    process.kill()
    finish(process)
    again, cold = (pysnopt("m.mps --json -", basis).json for basis in ("--old-basis b", ""))
    assert (again["inform"], again["objective"]) == (0, pytest.approx(cold["objective"]))


def test_a_full_disk_leaves_every_earlier_file_whole():
    names = ["b", "d", "j", "p", "s"]
    for name in names:
        Path(name).write_text("earlier")

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    outputs = "--new-basis b --dump d --json j --print p --solution s"
    run = finish(start(DIET, outputs, preexec_fn=fill_the_disk))
    assert (run.status, run.last_line) == (74, "EXIT -- optimal solution found")
    assert sorted(run.err.splitlines()) == [
        f"{name}: error: writing failed: file too large" for name in names
    ]
    assert "saved" not in run.out
    assert {name: Path(name).read_text() for name in files_here()} == dict.fromkeys(
        names, "earlier"
    )


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_one_failed_output_does_not_cost_the_others():
    assert pysnopt(DIET, "--print /dev/full --json j").status == 74
    assert read_json("j")["inform"] == 0


def test_a_read_only_folder_is_found_before_the_solve(monkeypatch):
    os.mkdir("shut", 0o555)
    if os.access("shut", os.W_OK):  # the superuser may write anywhere

        def denied(*_):
            raise PermissionError(13, "Permission denied")

        monkeypatch.setattr(os, "open", denied)
    run = pysnopt(DIET, "--new-basis shut/b")
    assert (run.status, run.out) == (64, "")
    assert "permission denied" in run.err


@pytest.mark.parametrize("arguments", ["--json j", "", "--help"])
def test_a_closed_pipe_is_74_and_the_files_are_still_written(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    run = finish(start(DIET, arguments, stdout=writer))
    os.close(writer)
    assert run.status == 74
    assert "Traceback" not in run.err
    assert "Exception" not in run.err
    assert "json" not in arguments or read_json("j")["inform"] == 0


def out_of_memory(*_, **__):
    raise MemoryError


def test_memory_that_runs_out_while_reading_is_exit_44(monkeypatch):
    monkeypatch.setattr(reading, "read_model", out_of_memory)
    run = pysnopt(DIET, "--json - --new-basis b")
    assert (run.status, run.json["inform"], files_here()) == (44, 44, [])


@pytest.mark.parametrize(
    ("module", "name", "status"), [(stage, "solve", 20), (hints, "hint_lines", 3)]
)
def test_memory_that_runs_out_later_still_gives_an_exit(module, name, status, monkeypatch):
    monkeypatch.setattr(module, name, out_of_memory)
    run = pysnopt(DIET, "-o 'Iterations 1' --json -")
    assert (run.status, run.json["inform"]) == (status, status)
    assert run.err.splitlines()[-1].startswith("EXIT -- ")


def test_memory_that_runs_out_does_not_put_the_start_over_a_periodic_save(monkeypatch):
    solve = stage.solve

    def lose_the_work(problem, options, listener, **_):
        listener(Checkpoint(solve(problem).basis, 5, 0.0, 0, 0.0))
        start = solve(problem, options.replace(iterations_limit=0, presolve=False))
        return replace(start, exit=Exit.FACTOR_STORAGE, memory=None)

    with monkeypatch.context() as patch:
        patch.setattr(stage, "solve", lose_the_work)
        assert pysnopt(DIET, "--new-basis b").status == 20
    assert pysnopt(DIET, "--old-basis b --json -").json["iterations"] == 0


def test_a_log_that_breaks_off_for_lack_of_memory_gives_way_to_the_earlier_one(monkeypatch):
    Path("p").write_text("earlier")
    monkeypatch.setattr(stage, "final_lines", out_of_memory)
    assert pysnopt(DIET, "--print p").status == 20
    assert (Path("p").read_text(), files_here()) == ("earlier", ["p"])


@pytest.mark.skipif(
    sys.platform != "linux" or "LD_PRELOAD" in os.environ, reason="no cap, or a sanitizer's maps"
)
@pytest.mark.parametrize("megabytes", [40, 80, 100, 125])
def test_a_cap_too_small_for_the_libraries_is_44(megabytes):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)

    run = finish(start(DIET, preexec_fn=cap))
    assert run.status == 44 or (megabytes > 100 and run.last_line.endswith("solution found"))
    assert "Traceback" not in run.err


@pytest.mark.skipif("LD_PRELOAD" in os.environ, reason="a sanitizer reports crashes itself")
def test_a_crash_on_an_allocation_that_failed_is_20():
    Path("f.py").write_text("""
import ctypes
def funobj(x):
    libc = ctypes.CDLL(None)
    libc.malloc.restype, libc.malloc.argtypes = ctypes.c_size_t, [ctypes.c_size_t]
    ctypes.memset(libc.malloc(1 << 62), 0, 8)
""")
    run = finish(start(DIET, "-o 'Nonlinear variables 1' --functions f.py"))
    assert (run.status, "out of memory" in run.err) == (20, True)


def test_memory_that_runs_out_while_writing_is_74(monkeypatch):
    Path("j").write_text("earlier")
    monkeypatch.setattr(record, "numbers", out_of_memory)
    run = pysnopt(DIET, "--json j")
    assert (run.status, Path("j").read_text(), files_here()) == (74, "earlier", ["j"])


def test_a_listing_does_not_replace_the_earlier_file_of_a_log_that_failed(monkeypatch):
    Path("p").write_text("earlier")
    monkeypatch.setattr(GrowingFile, "write", lambda *_: os.write(-1, b""))
    assert pysnopt(DIET, "--print p").status == 74
    assert (Path("p").read_text(), files_here()) == ("earlier", ["p"])


@pytest.mark.parametrize("option", ["--print", "--new-basis"])
def test_a_link_and_its_target_s_permissions_survive(option):
    Path("real").touch(0o640)
    os.symlink("real", "link")
    assert pysnopt(DIET, option, "link").status == 0
    assert Path("link").is_symlink()
    assert "DIET" in Path("real").read_text()
    assert stat.S_IMODE(os.stat("real").st_mode) == 0o640
    assert files_here() == ["link", "real"]


def test_an_output_may_be_a_named_pipe():
    os.mkfifo("pipe")
    received = []
    reader = threading.Thread(target=lambda: received.append(read_json("pipe")), daemon=True)
    reader.start()
    assert pysnopt(DIET, "--json pipe --print /dev/null --punch /dev/null").status == 0
    reader.join()
    assert received[0]["inform"] == 0
    assert Path("pipe").is_fifo()


def test_dev_stdout_may_be_a_file_that_is_appended_to():
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        finish(start(DIET, "--solution /dev/stdout", stdout=log, stdin=subprocess.DEVNULL))
    text = Path("log").read_text()
    assert text.startswith("earlier\n")
    assert "Section 2" in text
    assert text.endswith("EXIT -- optimal solution found\n")
