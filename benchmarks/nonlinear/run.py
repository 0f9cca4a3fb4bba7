"""One solver on one .nl model, in the worker: read, solve and judge."""

from collections.abc import Callable

from benchmarks.judges import strict
from benchmarks.nonlinear.judge import judge
from benchmarks.nonlinear.opaque import solve_opaque
from benchmarks.nonlinear.views import ProblemView
from benchmarks.run import WARM_UP_SECONDS, Run
from benchmarks.solvers import Task, pysnopt
from benchmarks.worker import Worker
from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.complaints import ModelError
from pysnopt_cli.model.problem import Problem

GRACE_SECONDS = 300.0  # casadi can take minutes to build the Hessian of a large model
PEERS = {"ipopt": "exact", "ipopt-lbfgs": "limited-memory"}  # IPOPT's hessian_approximation
_warm: set[tuple[bool, bool, bool]] = set()


def attempt(
    worker: Worker,
    function: Callable[..., Run],
    task: Task,
    *arguments: object,
    grace: float = GRACE_SECONDS,
) -> Run:
    """function(task, *arguments) in the worker, whatever becomes of it."""
    try:
        seconds = task.time_limit + grace
        return worker.call(_guarded, (function, task, *arguments), seconds)
    except TimeoutError:
        return Run.failed("hung", task)
    except ChildProcessError as error:
        return Run.failed("crashed", task, str(error))


def _guarded(function: Callable[..., Run], task: Task, *arguments: object) -> Run:
    try:
        return function(task, *arguments)
    except ModelError as error:
        return Run.failed("refused", task, error.cause)
    except Exception as error:
        return Run.raised(error, task)


def run(
    task: Task,
    solver: str,
    reference: dict[str, str],
    independent: bool,
    opaque: bool = False,
    convex: bool = False,
) -> Run:
    """With `independent`, the judge has the model from casadi and not from pysnopt's reader."""
    problem = read_model(task.path, task.options)
    if independent:
        from benchmarks.nonlinear import peer

    if solver in PEERS:
        answer = peer.solve_by_ipopt(task, PEERS[solver])
    else:
        warm_up(task, problem, opaque)
        answer = (solve_opaque if opaque else pysnopt.solve)(problem, task)
    view = peer.view(task.path) if independent else ProblemView(problem)
    verdict = judge(view, problem, answer, reference, convex)
    if solver not in PEERS:
        verdict = verdict._replace(refusal=strict.refusal(view, problem, answer))
    return Run.judged(task, answer, verdict)


def warm_up(task: Task, problem: Problem, opaque: bool = False) -> None:
    """Before the first model of each kind, solve a copy briefly, so that imports are not timed."""
    kind = problem.functions is None, problem.quadratic is None, opaque
    if kind not in _warm:
        _warm.add(kind)
        copy = read_model(task.path, task.options)
        (solve_opaque if opaque else pysnopt.solve)(copy, task._replace(time_limit=WARM_UP_SECONDS))
