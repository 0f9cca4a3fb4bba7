from collections.abc import Callable

from pysnopt_cli.model.arrays import Indices, Reals

class AssemblyTree:
    order: int
    work: float  # the multiply-adds of a factorization that delays no pivot
    size: int  # the entries of its L

    def __init__(
        self,
        order: int,
        rows: Indices,
        columns: Indices,
        mate: Indices | None = None,
        poll: Callable[[], None] | None = None,
    ) -> None:
        """Order a symmetric pattern. An entry stands for its mirror image too; repeats add up.

        Variables that are each other's `mate` stay side by side, ready to be a 2 by 2 pivot
        (Duff and Pralet, SIMAX 27, 2005). A single variable is its own mate. `poll` may raise.
        """

class DelayError(Exception):
    """More than `most_delayed` pivots were delayed into one front. There are no factors."""

class SymmetricFactors:
    """Of K = diag(diagonal) + the entries (rows, columns, values) and their mirror images."""

    tree: AssemblyTree
    size: int  # the entries of L
    threads: int  # as many of those offered as the factors are large enough for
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
        threads: int = 1,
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

    def solve_many(self, right: Reals) -> Reals:
        """For each column of a matrix that is stored by rows."""

    def refine(self, right: Reals, solution: Reals, allowed: Reals) -> float:
        """Improve a solution in place until max |residual| / allowed is 1, or no longer falls.

        That ratio is returned. K is read from the kept arrays as they are now.
        """
