"""What reading a basis file gives."""

from typing import NamedTuple

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.complaints import InputWarning

WARNINGS_OF_A_KIND = 3  # a basis of an edited model may have thousands of stale names


class LoadedBasis(NamedTuple):
    basis: Basis  # with one basic variable for each row
    heading: tuple[str, ...]  # the file's first lines, to be echoed
    lines_read: int
    lines_ignored: int
    basics: int  # that the file itself specified
    superbasics: int
    warnings: tuple[InputWarning, ...]
