"""Which Hessian a method gets."""

import math

import numpy as np

from pysnopt_cli.model.events import Note
from pysnopt_cli.solver.nonlinear.gate import Gate
from pysnopt_cli.solver.nonlinear.hessian.bfgs import BFGS, FullMemory, LimitedMemory
from pysnopt_cli.solver.nonlinear.hessian.exact import ExactHessian
from pysnopt_cli.solver.nonlinear.hessian.interface import Hessian
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel

LARGEST_FULL = 1000  # variables; beyond, a dense matrix costs more time than it saves
# BFGS learns the curvature of fewer variables than this as soon as the parts could be found.
LEAST_STRUCTURED = 50
LARGEST_DIFFERENCED = 100  # variables, of a Hessian that is differenced in full when BFGS stalls
PRICES = {"partitioned": math.inf, "differences": 0.0}  # of a difference, in spoilt steps
STAND_IN_PRICE = 20.0  # where BFGS stands in, few steps are really spoilt


def is_exact(gate: Gate) -> bool:
    return gate.control.options.hessian in (None, "exact") and gate.hessian_pattern is not None


def is_structured(gate: Gate) -> bool:
    """As far as can be told before the functions have shown that they give their derivatives."""
    asked = gate.control.options.hessian
    if asked in PRICES:
        return True
    n = gate.functions.variable_count
    movable = int(np.count_nonzero(gate.problem.lower[:n] < gate.problem.upper[:n]))
    is_worthwhile = movable >= LEAST_STRUCTURED or gate.functions.stated_pattern() is not None
    return asked in (None, "exact") and not is_exact(gate) and is_worthwhile


def newton_hessian(model: ScaledModel, first: Point, has_stand_in: bool = False) -> Hessian | None:
    """One that aims at the true second derivatives, if there is one and the options allow it."""
    asked = model.options.hessian
    if is_exact(model.gate):
        _mention_bfgs_keywords(model, "exact")
        return ExactHessian(model)
    if is_structured(model.gate) and not first.evaluation.is_estimated:
        _mention_bfgs_keywords(model, "structured")
        if asked == "exact":
            model.control.note("The model has no second derivatives, so they are built from parts")
        from pysnopt_cli.solver.nonlinear.hessian.structured import StructuredHessian

        return StructuredHessian(
            model, PRICES.get(asked or "", STAND_IN_PRICE if has_stand_in else None)
        )
    if asked == "exact":
        model.control.note("The model has no second derivatives, so BFGS is used")
    elif asked in PRICES:
        model.control.note(f"Hessian {asked} needs every first derivative, so BFGS is used")
    return None


def _mention_bfgs_keywords(model: ScaledModel, kind: str) -> None:
    for name in "flush", "frequency", "updates":
        if model.options.changed(f"hessian_{name}"):
            model.control.notify(Note(f"Hessian {name} has no effect on the {kind} Hessian"))


def differenced_hessian(model: ScaledModel, point: Point) -> Hessian | None:
    """For a small model on which BFGS, chosen by default, does badly."""
    is_small = model.gate.functions.variable_count <= LARGEST_DIFFERENCED
    if model.options.hessian is None and is_small and not point.evaluation.is_estimated:
        from pysnopt_cli.solver.nonlinear.hessian.structured import StructuredHessian

        return StructuredHessian(model, dense=True)
    return None


def bfgs_hessian(model: ScaledModel, may_be_dense: bool) -> BFGS:
    """In the storage that the options name, or else in the one that suits the size."""
    asked = model.options.hessian
    if asked == "full" and not may_be_dense:
        model.control.notify(Note("Hessian full memory has no effect on the interior method"))
    fits = asked == "full" or (asked != "limited" and model.nonlinear_columns <= LARGEST_FULL)
    return (FullMemory if fits and may_be_dense else LimitedMemory)(model)
