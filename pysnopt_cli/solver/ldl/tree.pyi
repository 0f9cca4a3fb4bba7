from pysnopt_cli.model.arrays import Indices

class AssemblyTree:
    order: int
    work: float  # the multiply-adds of a factorization that delays no pivot
    size: int  # the entries of its L

    def __init__(
        self, order: int, rows: Indices, columns: Indices, mate: Indices | None = None
    ) -> None:
        """Order a symmetric pattern. An entry stands for its mirror image too; repeats add up.

        Variables that are each other's `mate` stay side by side, ready to be a 2 by 2 pivot
        (Duff and Pralet, SIMAX 27, 2005). A single variable is its own mate.
        """
