"""The events of the active-set method for quadratic programs."""

from pysnopt_cli.model.events import Event, event


@event
class QuadraticIteration(Event):
    """One line of the minor log, sent at multiples of the print and summary frequencies."""

    iteration: int
    subproblem: bool  # of the SQP method
    feasible: bool  # false in phase 1
    multiplier: float  # the reduced cost of the variable freed
    freed: int  # -1 for none, here and in the next two
    removed: int  # from the superbasics
    leaving: int  # the basis
    step: float
    pivot: float
    objective: float
    violation_count: int
    violation: float
    nonoptimal_count: int
    reduced_gradient: float
    superbasics: int
    factor_length: int
    condition: float  # of the reduced Hessian
