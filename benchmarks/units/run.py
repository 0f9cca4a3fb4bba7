"""One model in one form, in the worker: restate, solve, take the answer back and grade it."""

from typing import NamedTuple

from benchmarks.corpus import Model
from benchmarks.judges import strict
from benchmarks.nonlinear.opaque import solve_opaque
from benchmarks.nonlinear.views import ProblemView
from benchmarks.run import Run, read_twice
from benchmarks.solvers import Task, pysnopt
from benchmarks.units.forms import LINEAR_FORMS, NONLINEAR_FORMS, ORIGINAL, Form, generator, restate
from benchmarks.units.grades import grade_linear, grade_nonlinear

DERIVATIVES = ("first", "exact", "file")


class Case(NamedTuple):
    model: Model
    form: str
    magnitude: float = 1.0
    derivatives: str = "first"


def forms_of(model: Model) -> dict[str, Form]:
    return NONLINEAR_FORMS if model.suffix == ".nl" else LINEAR_FORMS


def run(task: Task, case: Case) -> Run:
    model = case.model
    original, whole = read_twice(task.path, task.options)
    form = Form() if case.form == ORIGINAL else forms_of(model)[case.form]
    random = generator(model.name, case.form, task.seed)
    problem, units = restate(original, form, random, case.magnitude)
    if model.suffix == ".nl" and case.derivatives != "file":
        answer = solve_opaque(problem, task, with_hessian=case.derivatives == "exact")
    else:
        answer = pysnopt.solve(problem, task)
    answer = units.take_back(answer)
    grade = grade_nonlinear if model.suffix == ".nl" else grade_linear
    verdict = grade(whole, answer, model.reference)
    refusal = strict.refusal(ProblemView(whole), whole, answer)
    return Run.judged(task, answer, verdict._replace(refusal=refusal))
