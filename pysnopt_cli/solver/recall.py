"""Taking an object's state into a `Memory`, and putting it back.

A memory steers a method and no more: the judge still measures each point on the model itself.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from pysnopt_cli.model.arrays import NDArray
from pysnopt_cli.model.snapshot import Memory

_NUMBERS = bool, int, float, np.bool_, np.number


class MisfitError(Exception):
    """A memory does not fit the method that is to go on from it. The text says why."""


@contextmanager
def recalling() -> Iterator[None]:
    """Inside, an array that is missing or has the wrong shape or range is a `MisfitError`."""
    try:
        yield
    except (LookupError, ValueError, TypeError, OverflowError):
        raise MisfitError("its contents do not fit the method") from None


def snapshot(owner: object, *arrays: str) -> dict[str, NDArray[Any]]:
    """Every attribute that is a number or a flag, and copies of the arrays that are named."""
    return {
        name: np.array(value)
        for name, value in vars(owner).items()
        if isinstance(value, _NUMBERS) or name in arrays
    }


def recall_into(owner: object, memory: Memory, *arrays: str) -> None:
    """The inverse of `snapshot`, for a new object of the same model."""
    for name, value in vars(owner).items():
        if name in arrays:
            setattr(owner, name, like(value, memory[name]))
        elif isinstance(value, _NUMBERS) and name in memory:
            number = memory[name].item()  # numpy's floats may be divided by zero
            setattr(owner, name, np.float64(number) if isinstance(number, float) else number)


def like(pattern: NDArray[Any], saved: NDArray[Any]) -> NDArray[Any]:
    """A copy of `saved`, which must have the pattern's shape and type."""
    if saved.shape != pattern.shape or saved.dtype != pattern.dtype:
        raise ValueError("another shape or type")
    return saved.copy()
