"""The LU options, in the form of `pivots.pxi`'s PivotRules."""

from typing import TypedDict

from pysnopt_cli.model.options import Options

_PIVOTING = {"partial": 0, "diagonal": 0, "rook": 1, "complete": 2}


class PivotRules(TypedDict):
    pivoting: int
    factor_tolerance: float
    singularity_tolerance: float
    density_tolerance: float
    storage_limit: int


def pivot_rules(options: Options, factor_tolerance: float, storage_limit: int) -> PivotRules:
    """`factor_tolerance` is the method's own default."""
    return PivotRules(
        pivoting=_PIVOTING[options.lu_pivoting],
        factor_tolerance=options.lu_factor_tolerance or factor_tolerance,
        singularity_tolerance=options.lu_singularity_tolerance,
        density_tolerance=options.lu_density_tolerance,
        storage_limit=storage_limit,
    )
