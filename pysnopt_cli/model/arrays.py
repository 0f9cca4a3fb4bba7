"""The array types, named once. `numeric.pxd` has their C twins."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
States: TypeAlias = NDArray[np.int8]
Mask: TypeAlias = NDArray[np.bool_]
