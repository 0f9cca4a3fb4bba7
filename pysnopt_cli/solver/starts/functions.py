"""A user's functions, which may have state, as all the starts of one search share them."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.callables import PythonFunctions
from pysnopt_cli.model.functions import FunctionValues, Iterate, NonlinearFunctions, Parts, Stop
from pysnopt_cli.model.sparse import SparseMatrix


class SharedFunctions(NonlinearFunctions):
    """To them the search is one run, with one first call, and one last call that the search makes.

    They were written for the user's own start. So from any other, a math domain error in Python
    means "undefined here". A request to stop, or a host's error, still ends the run.
    """

    def __init__(self, own: NonlinearFunctions) -> None:
        self._own = own
        self.is_exploring = False
        self.objective_variables = own.objective_variables
        self.jacobian_pattern = own.jacobian_pattern
        self.always_differentiates = own.always_differentiates
        self.has_dear_gradients, self.has_kinks = own.has_dear_gradients, own.has_kinks
        if own.monitor:
            self.monitor = self._monitor

    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        try:
            return self._own.evaluate(x, derivatives, parts)
        except Stop as stop:
            self._forgive(stop)
        sizes = self.objective_variables, self.constraint_count, len(self.jacobian_pattern.index)
        return FunctionValues(np.nan, *(np.full(size, np.nan) for size in sizes))

    def hessian(self, x: Reals, weight: float, multipliers: Reals) -> Reals:
        try:
            return self._own.hessian(x, weight, multipliers)
        except Stop as stop:
            self._forgive(stop)
        pattern = self.hessian_pattern()
        assert pattern
        return np.full(len(pattern.index), np.nan)

    def hessian_pattern(self) -> SparseMatrix | None:
        return self._own.hessian_pattern()

    def stated_pattern(self) -> SparseMatrix | None:
        return self._own.stated_pattern()

    def complaint(self) -> str:
        return self._own.complaint()

    def _monitor(self, iterate: Iterate) -> bool:
        assert self._own.monitor
        try:
            return self._own.monitor(iterate)
        except Stop:
            self.has_stopped = True
            raise

    def _forgive(self, stop: Stop) -> None:
        is_domain_error = isinstance(stop.__cause__, ArithmeticError | ValueError)
        if not (is_domain_error and self.is_exploring and isinstance(self._own, PythonFunctions)):
            self.has_stopped = True
            raise stop
        self._own.has_stopped = False
