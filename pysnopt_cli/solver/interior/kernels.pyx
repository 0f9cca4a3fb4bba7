"""The loops of the interior methods: over the bounds, the iterate and a symmetric matrix."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from pysnopt_cli.model.numeric cimport index_t

include "../linalg/symmetric_product.pxi"
include "barrier.pxi"
include "tightening.pxi"
include "iterate.pxi"
include "slacks.pxi"
include "symmetric.pxi"
