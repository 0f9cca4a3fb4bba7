"""The SQP method: its tolerances, limits, derivatives, line search and Hessian."""

from typing import Literal

from pysnopt_cli.model.options.kinds import NEVER, Choice, Frequency, Integer, Real, Switch


class SQPOptions:
    TOPIC = "Nonlinear programs"

    major_feasibility_tolerance = Real(
        "Major feasibility [tolerance]",
        1e-6,
        "How far a nonlinear row may be violated, relative to the size of x.",
        synonyms=("Row tolerance",),
    )
    major_optimality_tolerance = Real(
        "Major optimality [tolerance]",
        2e-6,
        "The largest complementarity gap, relative to the size of the duals.",
        derived=(
            "max(2e-06, sqrt(10 Function precision))",
            lambda options: (
                options.optimality_tolerance or max(2e-6, (10 * options.function_precision) ** 0.5)
            ),
        ),
    )
    function_precision = Real(
        "Function [precision]", 3e-13, "The relative accuracy of the nonlinear functions."
    )
    major_iterations_limit = Integer(
        "Major iterations [limit]", 50_000, "The most major iterations.", snopt="max(1000, 3m)"
    )
    minor_iterations_limit = Integer(
        "Minor iterations [limit]",
        None,
        "A subproblem is cut short after this many iterations.",
        least=1,
        snopt="500",
    )
    violation_limit = Real(
        "Violation [limit]",
        10.0,
        "A step may not violate a nonlinear row by more than this times the first violation.",
    )
    major_step_limit = Real(
        "Major step [limit]", 2.0, "The first trial step changes x by at most this times 1 + |x|."
    )
    linesearch_tolerance = Real(
        "Linesearch [tolerance]",
        0.9,
        "Smaller values ask for a more exact line search.",
        "[0, 1)",
        synonyms=("Line search [tolerance]",),
    )
    derivative_linesearch = Choice[bool](
        "Derivative linesearch",
        True,
        "Whether the line search evaluates derivatives at its trial points.",
        {
            "Derivative linesearch": True,
            "Derivative line search": True,
            "Nonderivative [linesearch]": False,
            "Nonderivative line search": False,
            "No derivative [linesearch]": False,
        },
    )
    penalty_parameter = Real(
        "Penalty [parameter]", 0.0, "The first penalty of the merit function.", "[0, inf)"
    )
    elastic_weightmax = Real(
        "Elastic weightmax", 1e10, "The largest weight on violations in elastic mode."
    )
    proximal_point_method = Integer(
        "Proximal [point] [method]",
        2,
        "The norm in which the first feasible point stays near the start. 0 is any point.",
        most=2,
        snopt="1",
    )
    proximal_iterations_limit = Integer(
        "Proximal iterations [limit]",
        None,
        "The most iterations spent on staying near the start.",
        unset="no limit",
        snopt="200",
    )
    retry_undefined = Switch(
        "Retry [undefined]",
        False,
        "mode = -1 from a compiled function means 'undefined here', and not 'stop'.",
        snopt="-",
    )
    hessian = Choice[
        Literal["exact", "bfgs", "full", "limited", "partitioned", "differences"] | None
    ](
        "Hessian",
        None,
        "Second derivatives; BFGS, dense or as a list of updates; or a part for each function.",
        {
            "Hessian exact": "exact",
            "Hessian BFGS": "bfgs",
            "Hessian full [memory]": "full",
            "Hessian limited [memory]": "limited",
            "Hessian partitioned": "partitioned",
            "Hessian differences": "differences",
        },
        unset="the best there is",
        snopt="full memory up to 75 nonlinear variables",
    )
    hessian_updates = Integer(
        "Hessian updates", 10, "The updates that a limited-memory Hessian keeps.", least=1
    )
    hessian_frequency = Frequency(
        "Hessian frequency", NEVER, "Updates before a BFGS Hessian is reset to its diagonal."
    )
    hessian_flush = Frequency("Hessian flush", NEVER, "Updates before the Hessian starts afresh.")
    derivative_level = Integer(
        "Derivative level",
        3,
        "Which derivatives are all supplied: 1 the objective's, 2 the constraints', 3 both.",
        most=3,
    )
    difference_interval = Real(
        "Difference [interval]",
        5.48e-7,
        "A forward difference steps by this times 1 + |x|.",
        derived=("sqrt(Function precision)", lambda options: options.function_precision**0.5),
    )
    central_difference_interval = Real(
        "Central [difference] [interval]",
        6.7e-5,
        "A central difference steps by this times 1 + |x|.",
        derived=("Function precision^(1/3)", lambda options: options.function_precision ** (1 / 3)),
    )
    verify_level = Integer(
        "Verify level",
        0,
        "Derivative checks: -1 none, 0 a cheap one, 1 the gradient, 2 the Jacobian, 3 both.",
        least=-1,
        most=3,
        phrases={
            "Verify": 3,
            "Verify Yes": 3,
            "Verify gradients": 3,
            "Verify objective [gradients]": 1,
            "Verify constraints [gradients]": 2,
            "Verify No": 0,
        },
    )
    start_objective_check = Integer(
        "Start objective [check]", 1, "The first column whose gradient is verified.", least=1
    )
    stop_objective_check = Integer(
        "Stop objective [check]", None, "The last column whose gradient is verified.", unset="last"
    )
    start_constraint_check = Integer(
        "Start constraint [check]", 1, "The first Jacobian column that is verified.", least=1
    )
    stop_constraint_check = Integer(
        "Stop constraint [check]", None, "The last Jacobian column that is verified.", unset="last"
    )
