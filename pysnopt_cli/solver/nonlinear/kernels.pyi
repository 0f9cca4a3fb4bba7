from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.solver.nonlinear.groups import Places
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel

class Assembly:
    def __init__(
        self,
        model: ScaledModel,
        slot: Indices,
        factor: Reals,
        cost: Reals,
        tolerances: tuple[float, float],
    ) -> None:
        """`factor` scales the functions' Jacobian. The tolerances are for nonlinear rows first."""

    def values(self, x: Reals, constraints: Reals) -> tuple[float, Reals]:
        """cost'x and Ax + c."""

    def derivatives(self, gradient: Reals, jacobian: Reals) -> tuple[Reals, Reals]:
        """cost + gradient, and A + J."""

    def primal_errors(self, point: Point) -> tuple[float, float, float, float, float]:
        """The first fields of `Errors`."""

    def dual_errors(self, point: Point, pi: Reals) -> tuple[float, float, float, float]:
        """The rest."""

def secant_pair(model: ScaledModel, old: Point, new: Point, pi: Reals) -> tuple[Reals, Reals]:
    """The changes in x and in g - J'pi, over the nonlinear columns that are not fixed."""

def add_rank_two(matrix: Reals, factor: float, u: Reals, v: Reals) -> None:
    """matrix = factor matrix + u u' - v v', which stays exactly symmetric."""

def update_blocks(
    start: Places, members: Places, values: Reals, step: Reals, residual: Reals, least_cosine: float
) -> None:
    """Make each block B satisfy its secant equation, which it misses by r = y - B s:

    B += r r' / r's  (SR1),  or if r and s are nearly at right angles,
    B += (r s' + s r') / s's - r's s s' / (s's)^2  (Powell's symmetric Broyden update).

    Block k's s and r are at members[start[k]:start[k + 1]]. `values` has the blocks in turn.
    """

def colour_columns(start: Places, rows: Places, row_start: Places, columns: Places) -> Places:
    """The least colour for each column in turn that none of its rows has yet.

    The pattern is given by columns, and again by rows with the columns in order.
    """
