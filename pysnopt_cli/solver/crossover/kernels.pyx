"""From an interior point to a vertex: a first basis, and the pushes that follow."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, isfinite

from pysnopt_cli.model.numeric cimport AT_LOWER, AT_UPPER, BASIC, SUPERBASIC, index_t, state_t
from pysnopt_cli.solver.linalg.kernels cimport Arena, SparseVector
from pysnopt_cli.solver.qp.kernels cimport Partition, Workspace, scale_of, set_state

include "states.pxi"
include "matching.pxi"
include "push.pxi"
