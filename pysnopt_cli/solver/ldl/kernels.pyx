"""The sparse symmetric factorization: an order, its assembly tree, the fronts and the factors."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memcpy, memset

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.kernels cimport Arena, add_multiple

include "../linalg/symmetric_product.pxi"
include "ordering.pxi"
include "tree.pxi"
include "products.pxi"
include "sweeps.pxi"
include "front.pxi"
include "storage.pxi"
include "nodes.pxi"
include "solves.pxi"
include "factors.pxi"
