"""What a method hands back, before the final measurement."""

from dataclasses import dataclass

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.functions import FunctionValues
from pysnopt_cli.solver.judge.measure import Measurement


@dataclass(frozen=True, eq=False)
class Outcome:
    """Unscaled, and in the model's own sense. A verdict in `exit` has passed the judge."""

    exit: Exit
    basis: Basis  # with a value for every column
    duals: Reals
    ray: Reals | None = None  # per column, when unbounded
    count: int = 0  # for the messages that include one
    function_values: FunctionValues | None = None  # at the point, if the model has functions
    measured: Measurement | None = None  # what the judge saw, to save measuring it again
