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
