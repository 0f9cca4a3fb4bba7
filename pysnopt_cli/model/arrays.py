"""The array types, named once. `numeric.pxd` has their C twins."""

from typing import Any, TypeAlias, TypeVar

import numpy as np

_Scalar = TypeVar("_Scalar", bound=np.generic)
# As in numpy.typing, whose import would slow every start.
NDArray: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[_Scalar]]

Reals: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
States: TypeAlias = NDArray[np.int8]
Mask: TypeAlias = NDArray[np.bool_]
