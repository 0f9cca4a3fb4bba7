import csv
import hashlib
import json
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
from pysnopt_cli.jobs.batch.lock import locked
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
        ".checkpoint",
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


def continued(job):
    return "Starting from this basis" in Path(f"out/{job}.print").read_text()


def test_resume_continues_a_job_at_a_limit_and_keeps_the_finished_though_the_limit_changes():
    shutil.copy(DIET, "easy.mps")
    write_packing("hard.mps", 150)
    command = "batch . --out out -j 1 --resume -o 'Method Active set' -o"
    pysnopt(command, "'Iterations 20'")
    assert informs() == [("easy", 0), ("hard", 3)]
    first, easy = rows()[1]["objective"], os.stat("out/easy.json").st_mtime_ns
    assert "--resume" in pysnopt(command, "'Iterations 20'").out
    assert continued("hard")
    assert rows()[1]["objective"] != first
    assert pysnopt(command, "'Time limit 600'").status == 0
    assert continued("hard")
    assert os.stat("out/easy.json").st_mtime_ns == easy


@pytest.mark.parametrize(
    ("line", "goes_on"), [("Iterations limit 99 * more", True), ("Scale option 0", False)]
)
def test_of_the_changes_to_specs_only_a_limit_s_lets_a_job_go_on(line, goes_on):
    for text in ("Iterations 1", line):
        Path("s.spc").write_text(text)
        pysnopt("batch", DIET, "--out out -s s.spc --resume")
    assert (informs(), continued("diet")) == ([("diet", 0)], goes_on)


@pytest.mark.parametrize("other_model", [False, True])
@pytest.mark.parametrize(
    ("flag", "name"), [("--new-basis", "diet.basis"), ("--checkpoint", "diet.checkpoint")]
)
def test_a_state_that_does_not_fit_is_given_up_with_a_warning(flag, name, other_model):
    pysnopt("batch", DIET, "--out out -o 'Iterations 1'")
    Path("out/diet.checkpoint").unlink()
    if other_model:
        pysnopt(PROBLEMS / "exits/infeasible.mps", f"{flag} out/{name}")
    else:
        Path("out", name).write_text("rubbish\n")
    run = pysnopt("batch", DIET, "--out out --resume")
    assert run.status == 0
    assert f"{name}: warning: not used" in run.out


def test_the_first_release_s_journal_continues_under_a_higher_limit():
    shutil.copy(DIET, ".")
    pysnopt("batch diet.mps --out out -o 'Iterations 1'")
    digest = hashlib.sha256(repr((("Iterations 1",), False)).encode() + b"\0")
    digest.update(hashlib.sha256(DIET.read_bytes()).digest())
    assert digest.hexdigest() in Path("out/.journal").read_text()
    line = ["diet", digest.hexdigest(), [3, "too many iterations", 1.0, 1, 0.1, True]]
    Path("out/.journal").write_text(json.dumps(line))
    Path("out/diet.checkpoint").unlink()
    assert pysnopt("batch diet.mps --out out --resume -o 'Iterations 99'").status == 0
    assert continued("diet")


def test_the_table_and_the_screen_have_warnings_and_the_table_sizes_and_methods():
    Path("typo.mps").write_text(
        "NAME x\nROWS\n N o\n G need\nCOLUMNS\n x o 1 need 1\nRHS\n b neeed 5\nENDATA\n"
    )
    Path("curved.spc").write_text("Nonlinear objective variables 1\n")
    Path("curved.py").write_text("def funobj(x):\n    return x @ x, 2 * x\n")
    shutil.copy(DIET, "curved.mps")
    infeasible = PROBLEMS / "exits/infeasible.mps"
    run = pysnopt("batch typo.mps curved.mps", DIET, infeasible, "--out out -j 1")
    typo, curved, diet, infeasible = rows()
    assert typo["warnings"].startswith("typo.mps:8: warning: ")
    assert typo["warnings"] in run.out
    assert "1 of them drew warnings" in run.out
    assert [typo[name] for name in ("rows", "columns", "nonzeros")] == ["2", "1", "2"]
    assert [row["method"] for row in (typo, curved, diet)] == ["presolve", "SQP", "simplex"]
    assert int(curved["major_iterations"]) == read_json("out/curved.json")["major_iterations"] > 0
    assert (diet["warnings"], infeasible["objective"]) == ("", "")
    assert float(diet["violation"]) < 1e-6 < float(infeasible["violation"])


def test_vary_runs_every_combination():
    vary = "--vary 'Method=Interior, Active set' --vary 'Iterations limit=0,500'"
    pysnopt("batch", DIET, "--out out -j 1 -o 'Iterations 1'", vary)
    assert informs() == [
        ("diet.method_interior.iterations_limit_0", 3),
        ("diet.method_interior.iterations_limit_500", 0),
        ("diet.method_active_set.iterations_limit_0", 3),
        ("diet.method_active_set.iterations_limit_500", 0),
    ]
    assert rows()[1]["varied"] == "Method Interior | Iterations limit 500"
    assert [row["method"][:8] for row in rows()[1::2]] == ["interior", "simplex"]


@pytest.mark.parametrize(
    "vary",
    [
        "Bogus=1,2",
        "Iterations",
        "Iterations=1,,2",
        "Iterations=1,x",
        "Iterations=1 --vary Iterations=2",
    ],
)
def test_a_wrong_vary_is_refused(vary):
    run = pysnopt("batch", DIET, "--out out --vary", vary)
    assert (run.status, run.err[:6], files_here()) == (64, "--vary", [])


def test_a_folder_in_use_is_refused_and_left_alone():
    pysnopt("batch", DIET, "--out out")
    before = Path("out/.journal").read_bytes()
    with locked("out", print):
        run = pysnopt("batch", DIET, "--out out")
    assert (run.status, Path("out/.journal").read_bytes()) == (64, before)
    assert "another batch" in run.err
    assert pysnopt("batch", DIET, "--out out --resume").status == 0


def test_a_table_that_cannot_be_replaced_stops_nothing():
    os.makedirs("out/results.csv")
    run = pysnopt("batch", DIET, DIET, "--out out -j 1")
    assert (run.status, run.out.count("cannot be replaced")) == (0, 1)
    assert run.last_line.endswith("results.new.csv")
    assert Path("out/results.new.csv").read_text().count("optimal") == 2
    os.rmdir("out/results.csv")
    pysnopt("batch", DIET, DIET, "--out out --resume")
    assert (len(rows()), os.path.exists("out/results.new.csv")) == (2, False)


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
    assert continued("b")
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
