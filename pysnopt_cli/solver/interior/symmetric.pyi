from pysnopt_cli.model.arrays import Indices, Reals

def multiply(rows: Indices, columns: Indices, values: Reals, x: Reals) -> Reals: ...
def rescale(rows: Indices, columns: Indices, values: Reals, scales: Reals) -> Reals:
    """The entries of diag(scales) K diag(scales)."""

def equilibrate(
    rows: Indices, columns: Indices, values: Reals, diagonal: Reals, passes: int
) -> Reals:
    """Scales that bring each row's largest entry near 1 (Ruiz 2001). K is diagonal + entries."""

def pair_greedily(order: int, rows: Indices, columns: Indices) -> Indices:
    """Each variable's mate: an entry pairs its row and column if both are still single."""
