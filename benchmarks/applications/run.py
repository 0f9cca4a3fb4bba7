"""One solver on one application, in the worker: pysnopt itself, or an AMPL executable."""

import bz2
import gzip
import lzma
import math
import os
import resource
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.judges import Verdict
from benchmarks.nonlinear.judge import OBJECTIVE, judge
from benchmarks.nonlinear.run import warm_up
from benchmarks.nonlinear.views import ProblemView, View
from benchmarks.run import Run
from benchmarks.solvers import Answer, Task, pysnopt
from pysnopt_cli.formats.models import read_model

OVERRUN_SECONDS = 5.0  # a peer looks at its clock only between iterations; then it is killed
# A search over further starts uses all the time that it gets, and its answer must not be late.
SEARCH_SHARE = 0.98
_DECOMPRESS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": gzip.decompress,
    ".bz2": bz2.decompress,
    ".xz": lzma.decompress,
}
# By the hundreds of AMPL's solve_result_num. The second is "solved, but error likely".
_STATUS = ("optimal", "optimal", "infeasible", "unbounded", "limit", "failed")


def unpack(path: Path, folder: Path) -> Path:
    plain = folder / "model.nl"
    plain.write_bytes(_DECOMPRESS.get(path.suffix, bytes)(path.read_bytes()))
    return plain


def run_pysnopt(task: Task, reference: dict[str, str], independent: bool) -> Run:
    """With `independent`, the judge has the model from casadi and not from pysnopt's reader."""
    original = read_model(task.path, task.options)
    warm_up(task, original)
    began = task.clock()
    problem = read_model(task.path, task.options)
    reading = task.clock() - began
    share = SEARCH_SHARE if task.options.starts > 1 else 1.0
    left = max(share * task.time_limit - reading, 1e-3)
    answer = pysnopt.solve(problem, task._replace(time_limit=left))
    answer = answer._replace(seconds=reading + answer.seconds)
    view: View = ProblemView(original)
    if independent:
        from benchmarks.nonlinear import peer

        view = peer.view(task.path)
    return Run.judged(task, answer, judge(view, original, answer, reference))


def run_executable(task: Task, program: str, reference: dict[str, str]) -> Run:
    """With its defaults but for the time limit."""
    solution = task.path.with_suffix(".sol")
    solution.unlink(missing_ok=True)
    clock = _seconds_of_children if task.cpu else time.perf_counter
    command = [program, str(task.path), "-AMPL", f"max_wall_time={task.time_limit}"]
    began = clock()
    try:
        ended = subprocess.run(
            command,
            cwd=task.path.parent,
            env=os.environ | {"RAYON_NUM_THREADS": "1"},  # POUNCE's threads
            capture_output=True,
            timeout=task.time_limit + OVERRUN_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return Run.failed("limit", task)
    seconds = clock() - began
    if not solution.exists():
        return Run.failed("failed", task, f"status {ended.returncode}, and no .sol file")
    problem, answer = read_model(task.path), read_answer(solution.read_text(), seconds)
    return Run.judged(task, answer, judge(ProblemView(problem), problem, answer, reference))


def read_answer(text: str, seconds: float) -> Answer:
    """Of a .sol file: the options, four counts, the duals, the values, and the result's number."""
    words = text.partition("\nOptions\n")[2].split()
    after_options = 1 + int(words[0])
    rows, duals, _, values = map(int, words[after_options : after_options + 4])
    numbers = np.array(words[after_options + 4 :][: duals + values], float)
    status = _STATUS[min(int(words[words.index("objno") + 2]) // 100, len(_STATUS) - 1)]
    if not values:
        return Answer("failed" if status == "optimal" else status, seconds)
    return Answer(status, seconds, 0, numbers[duals:], numbers[:duals] if duals else np.zeros(rows))


def recorded(reference: dict[str, str], peer: str) -> Run:
    seconds = float(reference[f"{peer}_seconds"] or "nan")
    if reference[f"{peer}_solved"] != "yes":
        return Run(Answer("failed", seconds), Verdict("failed"))
    objective = float(reference[f"{peer}_objective"])
    best = float(reference["best_objective"] or math.nan)
    excess = best - objective if reference["sense"] == "max" else objective - best
    word = "solved" if excess > OBJECTIVE * max(1.0, abs(best)) else "best"
    return Run(Answer("optimal", seconds), Verdict(word, True, objective))


def _seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
