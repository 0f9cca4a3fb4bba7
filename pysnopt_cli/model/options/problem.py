"""What is to be solved, and how closely."""

from typing import Literal

from pysnopt_cli.model.options.kinds import Choice, Real, Switch


class ProblemOptions:
    TOPIC = "Problem"

    maximize = Choice[bool | None](
        "Maximize",
        None,
        "The direction of optimization. It overrides the model's own.",
        {"Minimize": False, "Maximize": True, "Minimise": False, "Maximise": True},
        unset="as in the model",
        snopt="Minimize",
    )
    feasible_point = Switch(
        "Feasible point", False, "Ignore the objective, and stop at a feasible point."
    )
    infinite_bound = Real(
        "Infinite [bound]", 1e20, "A bound of this size or more is no bound at all."
    )
    start = Choice[Literal["cold", "warm"]](
        "Start",
        "warm",
        "Whether a SPECS block starts from the basis that the block before it left.",
        {"Cold [start]": "cold", "Warm [start]": "warm", "Hot [start]": "warm"},
        snopt="Cold start",
    )
    presolve = Switch(
        "Presolve", True, "Remove redundant rows and columns before a cold start.", snopt="-"
    )
    minor_feasibility_tolerance = Real(
        "Minor feasibility [tolerance]",
        1e-6,
        "How far a variable or a linear row may lie outside its bounds.",
        synonyms=("Feasibility [tolerance]",),
    )
    optimality_tolerance = Real(
        "Optimality [tolerance]",
        None,
        "Sets the minor and the major optimality tolerance, unless they are given.",
        unset="not set",
    )
    minor_optimality_tolerance = Real(
        "Minor optimality [tolerance]",
        1e-6,
        "How far a reduced gradient of an LP or QP may have the wrong sign.",
        derived=("1e-06", lambda options: options.optimality_tolerance or 1e-6),
    )
