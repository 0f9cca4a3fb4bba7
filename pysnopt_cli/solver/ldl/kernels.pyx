"""The sparse symmetric factorization: an order, its assembly tree, the fronts and the factors."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.kernels cimport Arena, add_multiple, dot

include "ordering.pxi"
include "tree.pxi"
include "front.pxi"
include "factors.pxi"
include "many.pxi"
