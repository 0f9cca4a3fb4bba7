from pysnopt_cli.model.arrays import Indices

class AssemblyTree:
    order: int
    work: float  # the multiply-adds of a factorization that delays no pivot
    size: int  # the entries of its L

    def __init__(self, order: int, rows: Indices, columns: Indices) -> None:
        """Order a symmetric pattern. An entry stands for its mirror image too; repeats add up."""
