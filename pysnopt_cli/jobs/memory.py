"""Running out of memory in an orderly way, as under `ulimit -v`.

OpenBLAS ends the process if it cannot map a work area, of which it takes one when numpy is imported
and another at the first product of matrices. So room for each is found first, while a failure can
still be a MemoryError. The sizes are those of numpy's wheels. Where a build needs more,
`model/guard` keeps its exit from passing for a verdict.
"""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

_BYTES_TO_IMPORT = 96 << 20  # numpy 2.4 maps 84 MiB
_BYTES_OF_WORK_AREA = 34 << 20  # OpenBLAS maps 32 MiB and a few pages
_BYTES_TO_SPARE = 64 << 20  # with less, a library that will not load is taken not to fit


def require_room_to_import() -> None:
    _require(_BYTES_TO_IMPORT)


@cache
def claim_work_area() -> None:
    """Have OpenBLAS map its work area now. It keeps it, and touches only what it uses."""
    import numpy as np

    _require(_BYTES_OF_WORK_AREA)
    np.linalg.solve(np.eye(2), np.ones(2))  # unlike a small product, this always takes the area


@contextmanager
def recognising_shortage() -> Iterator[None]:
    """Turn the other ways in which Python reports a lack of memory into MemoryError."""
    try:
        yield
    except (ImportError, SystemError):  # a library that cannot be mapped, or cannot start
        _require(_BYTES_TO_SPARE)
        raise
    except OSError as error:
        if error.errno == errno.ENOMEM:
            raise MemoryError from None
        raise


def _require(size: int) -> None:
    """Raises MemoryError. Zeroed memory that is never touched costs no time."""
    bytes(size)
