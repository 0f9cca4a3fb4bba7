import csv
import os
import shutil
import signal
from pathlib import Path

import pytest
from support.command import (
    DIET,
    DIET_COST,
    PROBLEMS,
    files_here,
    finish,
    pysnopt,
    read_json,
    start,
    wait_until,
    write_packing,
)

from pysnopt_cli.jobs.batch import task
from pysnopt_cli.jobs.batch.plan import plan_entries


def rows(folder="out"):
    with open(f"{folder}/results.csv", newline="", encoding="utf-8") as table:
        return list(csv.DictReader(table))


def informs():
    return [(row["job"], int(row["inform"])) for row in rows()]


def test_each_job_has_a_row_in_order_and_its_own_files():
    os.mkdir("in")
    shutil.copy(DIET, "in/=diet.mps")
    shutil.copy(DIET, "in/short.mps")
    Path("in/short.spc").write_text("Iterations 0\nPunch file ../escape\nDump file 12\n")
    Path("in/short.py").write_text("raise SystemExit")  # an LP has no use for it
    Path("-bad.mps").write_text("ROWS\n")
    run = pysnopt(
        "batch --out out -j 2 in", PROBLEMS / "exits/infeasible.mps", "-- -bad.mps no.mps"
    )
    assert informs() == [("_=diet", 0), ("short", 3), ("infeasible", 1), ("_-bad", 40), ("no", 64)]
    assert run.status == 64
    assert "5 jobs: " in run.out
    diet, _, _, bad, _ = rows()
    assert float(diet["objective"]) == read_json("out/_=diet.json")["objective"]
    assert float(diet["objective"]) == pytest.approx(DIET_COST)
    assert (bad["model"], bad["message"][:9]) == ("'-bad.mps", "'-bad.mps")
    assert files_here() == ["-bad.mps", "in", "out"]
    assert sorted(path.suffix for path in Path("out").glob("short.*")) == [
        ".basis",
        ".dump",
        ".json",
        ".print",
        ".punch",
    ]


def test_every_model_is_solved_under_every_specs_file():
    Path("max.spc").write_text("Maximize\nBogus\n")
    Path("min.spc").write_text("Minimize")
    run = pysnopt("batch", DIET, DIET, "--out out -j 1 --specs max.spc min.spc")
    assert [row["job"] for row in rows()] == ["diet.max", "diet.min", "diet.max-2", "diet.min-2"]
    high, low, *again = (float(row["objective"]) for row in rows())
    assert [high, low] == again
    assert high > low
    assert run.out.count("Bogus") == 1


def test_names_are_distinct_and_stay_in_the_folder():
    models = ["a/m.mps", "b/M.mps.gz", "m-2.mps", "c/m.qps", "...mps", "..\\up.mps", "x" * 250]
    names = [entry.name for entry in plan_entries(models, [])]
    assert names == ["m", "M-3", "m-2", "m-4", "_...mps", "_.._up", "x" * 200]


def test_resume_runs_only_what_changed_or_is_missing():
    for name in "abc":
        shutil.copy(DIET, f"{name}.mps")
    pysnopt("batch . --out out -j 1")
    shutil.copy(PROBLEMS / "exits/unbounded.mps", "b.mps")
    os.remove("out/c.json")
    with open("out/.journal", "a") as journal:
        journal.write('["a", "cut sho')
    run = pysnopt("batch . --out out -j 1 --resume")
    assert "1 of 3 jobs are finished already" in run.out
    assert (run.status, informs()) == (2, [("a", 0), ("b", 2), ("c", 0)])
    assert "3 of 3" in pysnopt("batch . --out out --resume").out
    assert "already" not in pysnopt("batch a.mps --out out --resume -o Maximize").out


@pytest.mark.skipif(os.name == "nt", reason="POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
def test_a_stopped_batch_resumes_with_every_job_once(number):
    shutil.copy(DIET, "a.mps")
    write_packing("b.mps", 3000)
    shutil.copy(DIET, "c.mps")
    command = "batch . --out out -j 1 -o 'Time limit 1.5' -o 'Save frequency 10'"
    process = start(command)
    wait_until(Path("out/b.basis").exists)
    process.send_signal(number)
    assert finish(process).status == (12 if number == signal.SIGINT else -number)
    first = os.stat("out/a.json")
    assert pysnopt(command, "--resume").status == 3
    assert informs() == [("a", 0), ("b", 3), ("c", 0)]
    assert "OLD BASIS file to be input" in Path("out/b.print").read_text()
    assert os.stat("out/a.json").st_mtime_ns == first.st_mtime_ns


def test_a_crash_or_a_hang_costs_that_job_alone(monkeypatch):
    monkeypatch.setattr(task, "_GRACE_SECONDS", 1.0)
    for name, body in {"crash": "import os; os._exit(0)", "hang": "time.sleep(600)"}.items():
        shutil.copy(DIET, f"{name}.mps")
        Path(f"{name}.py").write_text(f"import time\ndef funobj(x):\n    {body}\n")
    Path("crash.spc").write_text("Nonlinear objective variables 1\n")
    Path("hang.spc").write_text("Nonlinear objective variables 1\nTime limit 0.1\n")
    shutil.copy(DIET, "sound.mps")
    assert pysnopt("batch . --out out -j 1").status == 70
    assert informs() == [("crash", 70), ("hang", 3), ("sound", 0)]


@pytest.mark.parametrize(
    "arguments",
    ["empty --out out", "- --out out", "m.mps --out m.mps", "m.mps --out out --specs no", "m.mps"],
)
def test_a_wrong_batch_is_refused_before_it_starts(arguments):
    os.mkdir("empty")
    shutil.copy(DIET, "m.mps")
    assert pysnopt("batch", arguments).status == 64
    assert files_here() == ["empty", "m.mps"]
