"""One solver on one model: read, solve and judge."""

import importlib
import traceback
import zlib
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.judges import Verdict
from benchmarks.judges.linear import judge
from benchmarks.solvers import Answer, Task
from benchmarks.variants import DISGUISES, EDITS
from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem

WARM_UP_SECONDS = 0.05


class Run(NamedTuple):
    answer: Answer  # without its arrays
    verdict: Verdict

    @classmethod
    def failed(cls, word: str, task: Task, remark: str = "") -> "Run":
        return cls(Answer(word, task.time_limit), Verdict(word, remark=remark))

    @classmethod
    def raised(cls, error: Exception, task: Task) -> "Run":
        place = traceback.extract_tb(error.__traceback__)[-1]
        return cls.failed("error", task, f"{error!r} at {Path(place.filename).name}:{place.lineno}")

    @classmethod
    def judged(cls, task: Task, answer: Answer, verdict: Verdict) -> "Run":
        if verdict.solved and answer.seconds > task.time_limit:
            verdict = verdict._replace(word="late", solved=False)
        return cls(answer._replace(x=None, duals=None, basis=None), verdict)


def run(solver: str, task: Task, reference: dict[str, str], warm_up: bool) -> Run:
    """With `warm_up`, a short solve goes first, so that imports are not timed."""
    try:
        solve = importlib.import_module(f"benchmarks.solvers.{solver}").solve
        original, whole = read_twice(task.path, task.options)
        if original.functions:
            return Run.failed("nonlinear", task, "the command `nonlinear` takes such models")
        if warm_up:
            solve(original, task._replace(time_limit=WARM_UP_SECONDS))
        start = solve(original, task).basis if task.variant in EDITS else None
        answer = solve(_changed(original, task), task, start)
        verdict = judge(_changed(whole, task), answer, reference)
    except Exception as error:
        return Run.raised(error, task)
    return Run.judged(task, answer, verdict)


@lru_cache(maxsize=1)
def read_twice(path: Path, options: Options) -> tuple[Problem, Problem]:
    """The model as the solvers get it, and as the judge does: with even its smallest entries."""
    kinds: set[str] = set()
    problem = whole = read_model(path, options, warn=lambda warning: kinds.add(warning.kind))
    if "small coefficient" in kinds:
        whole = read_model(path, options.replace(aij_tolerance=0.0))
    return problem.in_sense(options.maximize), whole.in_sense(options.maximize)


def _changed(problem: Problem, task: Task) -> Problem:
    if task.variant is None:
        return problem
    random = np.random.default_rng([task.seed, zlib.crc32(task.path.name.encode())])
    return (DISGUISES | EDITS)[task.variant](problem, random)
