"""The LPs that an analysis solves on its way."""

from collections.abc import Sequence

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.driver import Decision, decide
from pysnopt_cli.solver.judge.linear import LinearJudge
from pysnopt_cli.solver.planning import Attempt, Run


def solve_aside(
    problem: Problem,
    plan: Sequence[Attempt],
    control: RunControl,
    basis: Basis | None = None,
    **changes: object,
) -> Decision:
    """With no log, and with options and counts of its own. It stops when `control` must."""
    options = control.options.replace(**changes)
    aside = RunControl(options, None, lambda: bool(control.stop_requested()))
    run = Run(problem, aside, basis)
    return decide(run, plan, LinearJudge(problem, options, run.units))
