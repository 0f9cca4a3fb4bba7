"""The events of the interior methods."""

from pysnopt_cli.model.events import Event, event


@event
class InteriorIteration(Event):
    """One line of the interior log."""

    iteration: int  # a major one, if the model is nonlinear
    step: float  # that led here
    evaluations: int | None  # None for an LP or a QP
    feasibility: float
    optimality: float
    objective: float  # in the model's own sense
    barrier: float  # the mean product of a distance to a bound and its multiplier
    factor_length: int
    shift: float  # added to the Hessian's diagonal to make the step one of descent
    flags: str
