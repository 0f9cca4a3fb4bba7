"""Sparse LU with updates, products and scaling. `kernels.pxd` has the interface."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, NAN, fmax, fmin, isinf, isnan, log2, rint, sqrt
from libc.stdint cimport INT64_MAX, uint8_t
from libc.stdlib cimport calloc, free, realloc

from pysnopt_cli.solver.hearing import poll

cdef double WORK_PER_POLL = 5e7  # in steps of a sparse loop

# Storage
include "arena.pxi"
include "vector.pxi"

# Factorizing
include "dense_lu.pxi"
include "markowitz.pxi"
include "elimination.pxi"

# Solving and updating
include "sweeps.pxi"
include "forward.pxi"
include "backward.pxi"
include "lu.pxi"

# Passes over a whole matrix
include "products.pxi"
include "scaling_passes.pxi"
include "least_squares_scaling.pxi"
include "natural_units.pxi"
