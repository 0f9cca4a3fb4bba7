from collections.abc import Callable

from pysnopt_cli.model.arrays import Indices, Reals
from pysnopt_cli.solver.ldl.tree import AssemblyTree

class DelayError(Exception):
    """More than `most_delayed` pivots were delayed into one front. There are no factors."""

class SymmetricFactors:
    """Of K = diag(diagonal) + the entries (rows, columns, values) and their mirror images."""

    tree: AssemblyTree
    size: int  # the entries of L
    inertia: tuple[int, int, int]  # how many eigenvalues are positive, negative and zero
    most_delayed: int  # may be set; at first there is no limit
    refused: int  # how often a candidate failed the threshold test
    repaired: int  # pivots that `factorize_quasidefinite` had to replace

    def __init__(
        self,
        tree: AssemblyTree,
        rows: Indices,
        columns: Indices,
        poll: Callable[[], None],
        most_entries: int,
    ) -> None:
        """`poll` is called many times a second, and may raise. Too large an L is a MemoryError."""

    def factorize(
        self, values: Reals, diagonal: Reals, threshold: float, most_negative: int | None = None
    ) -> None:
        """No entry of L exceeds 1 / threshold, which is in (0, 1/2]. The arrays are kept.

        With more than `most_negative` negative pivots it stops, and leaves nothing to solve with.
        """

    def factorize_quasidefinite(self, values: Reals, diagonal: Reals, floor: Reals) -> None:
        """Without pivoting. Pivot i must be as far from zero as floor[i], and on the same side."""

    def solve(self, right: Reals) -> Reals:
        """A zero pivot gives a zero component."""

    def refine(self, right: Reals, solution: Reals, allowed: Reals) -> float:
        """Improve a solution in place until max |residual| / allowed is 1, or no longer falls.

        That ratio is returned. K is read from the kept arrays as they are now.
        """
