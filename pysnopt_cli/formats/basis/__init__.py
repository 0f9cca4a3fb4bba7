"""Basis files as text: by position (NEW and OLD BASIS), and by name (PUNCH, INSERT, DUMP, LOAD).

A value that only rounds a bound means the bound. A variable sent to an infinite bound goes to its
other one, or to 0 if it is free. NEW BASIS has the values of superbasics, of nonbasics off their
bounds, of a nonlinear model's basic and Jacobian columns, and of a stopped interior method's
basics. INSERT pairs with each other the columns and rows that lose their partners to unknown names.
In DUMP, where a column and a row share a name, the first line is the column's.
"""

from pysnopt_cli.formats.basis.dump import format_dump, read_load
from pysnopt_cli.formats.basis.loaded import LoadedBasis
from pysnopt_cli.formats.basis.new_basis import Progress, format_new_basis
from pysnopt_cli.formats.basis.old_basis import read_old_basis
from pysnopt_cli.formats.basis.punch import format_punch, read_insert

__all__ = [
    "LoadedBasis",
    "Progress",
    "format_dump",
    "format_new_basis",
    "format_punch",
    "read_insert",
    "read_load",
    "read_old_basis",
]
