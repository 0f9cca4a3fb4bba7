"""The dual and primal simplex methods, and the crash."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, isnan, sqrt
from libc.stdint cimport int8_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from pysnopt_cli.model.numeric cimport AT_LOWER, AT_UPPER, BASIC, index_t, state_t
from pysnopt_cli.solver.linalg.kernels cimport (
    FIRST,
    GROWTH,
    ILL_CONDITIONED,
    NO_DEMAND,
    RESIDUAL,
    UPDATE_LIMIT,
    Arena,
    BasisFactors,
    Columns,
    Span,
    SparseVector,
)

# What both methods use
include "pivot_row.pxi"
include "workspace.pxi"
include "shortlist.pxi"
include "breakpoints.pxi"
include "perturbation.pxi"

# The methods
include "dual.pxi"
include "devex.pxi"
include "primal.pxi"

# The crash
include "triangle.pxi"
