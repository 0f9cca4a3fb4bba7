"""Basis files as text: by position (NEW and OLD BASIS), and by name (PUNCH, INSERT, DUMP, LOAD)."""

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
