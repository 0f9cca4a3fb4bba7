from typing import Protocol

from pysnopt_cli.model.arrays import Indices, Mask, Reals
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.interior.layout import Layout

class Barrier:
    """The arrays have an entry for each finite bound, and are written in place."""

    count: int
    variable: Indices
    sign: Reals  # 1 for a lower bound, -1 for an upper
    bound: Reals
    gap: Reals
    multiplier: Reals
    offset: Reals  # distance minus gap

    def __init__(self, lower: Reals, upper: Reals) -> None:
        """A fixed variable gets no bounds."""

    def distances(self, v: Reals) -> Reals:
        """How far v lies inside each bound."""

    def net_multipliers(self) -> Reals:
        """For each variable, the sum of sign z."""

    def curvature(self) -> Reals:
        """For each variable, the sum of z / t."""

    def pull(self, target: Reals) -> Reals:
        """For each variable, the sum of sign (target - z offset) / t."""

    def follow(self, dv: Reals, target: Reals) -> tuple[Reals, Reals, float, float]:
        """dt and dz, and the lengths at which a gap and a multiplier reach zero."""

    def products(self, dt: Reals, dz: Reals, primal: float, dual: float) -> Reals:
        """(t + primal dt)(z + dual dz)."""

class ConvexModel(Protocol):
    layout: Layout
    values: Reals
    cost: Reals
    constant: float
    lower: Reals
    upper: Reals

class Iterate:
    """v, y and the barrier's gaps and multipliers are the whole point, and may be set in place.

    A step aims at a target for each product t z. Each `aim` method sets it, and `right` with it.
    """

    v: Reals
    y: Reals
    gradient: Reals  # (cost + Hx - A'y, y)
    violation: Reals  # Ax - s
    curvature: Reals  # as the barrier's
    right: Reals  # b of the Newton equations
    is_closing: Mask  # whether the last step took a greater share off the gap than off z

    def __init__(self, model: ConvexModel, barrier: Barrier) -> None: ...
    def evaluate(self) -> float:
        """The objective. It sets `gradient` and `violation`."""

    def measure(self) -> tuple[float, float, float, float, float, float, float]:
        """Evaluate, and set `curvature` and the barrier's offsets.

        Returns the objective; the largest of v, of `gradient`, of the primal residuals and of the
        dual ones; the sum of the products; and a bound on the duality gap.
        """

    def aim_at_zero(self) -> None: ...
    def aim_at_centre(self, centre: float) -> None:
        """With the second-order term of the step that is kept."""

    def aim_at_outliers(self, primal: float, dual: float, least: float, most: float) -> None:
        """Add what would bring the products after these lengths of that step into the range."""

    def try_step(self, dv: Reals) -> tuple[float, float]:
        """The lengths at which a gap and a multiplier reach zero."""

    def sharpen(self, share: float) -> None:
        """Leave this share of each gap that is closing, and of each other bound's multiplier."""

    def keep_step(self) -> None:
        """The one last tried."""

    def mean_product(self, primal: float, dual: float) -> float:
        """After these lengths of the step that is kept."""

    def advance(self, dv: Reals, dy: Reals, primal: float, dual: float) -> tuple[float, float]:
        """Take that step. Returns the largest entries of dv and dy."""

class SlackElimination:
    inverse: Reals  # of D_s, or 0 for an equality row
    right: Reals
    allowed: Reals  # residuals

    def __init__(self, n: int, movable: Reals) -> None: ...
    def diagonal(self, curvature: Reals, shift: float, dual_shift: float) -> Reals:
        """Of the matrix that is left. It sets `inverse`."""

    def reduce(self, b: Reals, c: Reals, dual_error: float, primal_error: float) -> None:
        """Set `right` and `allowed`."""

    def expand(self, solution: Reals, b: Reals) -> Reals:
        """Turn the solution into dv, and return dy."""

def rescale(rows: Indices, columns: Indices, values: Reals, scales: Reals) -> Reals:
    """The entries of diag(scales) K diag(scales)."""

def equilibrate(
    rows: Indices, columns: Indices, values: Reals, diagonal: Reals, passes: int
) -> Reals:
    """Scales that bring each row's largest entry near 1 (Ruiz 2001). K is diagonal + entries."""

def pair_greedily(order: int, rows: Indices, columns: Indices) -> Indices:
    """Each variable's mate: an entry pairs its row and column if both are still single."""

class Tightening:
    """Bounds, of the columns and then the rows, that leave the same feasible points."""

    lower: Reals
    upper: Reals
    dropped: int  # rows that are now free
    is_contradicted: bool  # some row cannot hold, and the bounds are of no use

    def __init__(
        self, rows: SparseMatrix, lower: Reals, upper: Reals, first_linear: int
    ) -> None: ...
    def restore(self, reduced: Reals, pi: Reals) -> None: ...
