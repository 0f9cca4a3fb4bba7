"""The reduced-Hessian active-set method. `kernels.pxd` declares what crossover shares."""

import numpy as np

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport fabs, frexp, isfinite, ldexp, sqrt
from libc.stdint cimport int64_t, uint32_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memmove, memset

from pysnopt_cli.model.numeric cimport SUPERBASIC
from pysnopt_cli.solver.linalg.kernels cimport (
    FIRST,
    GROWTH,
    ILL_CONDITIONED,
    NO_DEMAND,
    RESIDUAL,
    UPDATE_LIMIT,
    add_multiple,
    dot,
    largest_size,
)

# The point, the basis and the reduced Hessian
include "hessian.pxi"
include "workspace.pxi"
include "partition.pxi"
include "triangle.pxi"
include "subspace.pxi"
include "reduced_hessian.pxi"

# The parts of an iteration
include "phases.pxi"
include "pricing.pxi"
include "direction.pxi"
include "ratio.pxi"
include "exchange.pxi"

# The iterations
include "steps.pxi"
include "active_set.pxi"
