from pysnopt_cli.model.arrays import Indices, Reals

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

def multiply(rows: Indices, columns: Indices, values: Reals, x: Reals) -> Reals: ...
def rescale(rows: Indices, columns: Indices, values: Reals, scales: Reals) -> Reals:
    """The entries of diag(scales) K diag(scales)."""

def equilibrate(
    rows: Indices, columns: Indices, values: Reals, diagonal: Reals, passes: int
) -> Reals:
    """Scales that bring each row's largest entry near 1 (Ruiz 2001). K is diagonal + entries."""

def pair_greedily(order: int, rows: Indices, columns: Indices) -> Indices:
    """Each variable's mate: an entry pairs its row and column if both are still single."""
