"""The loops of the interior methods: over the bounds, and over a symmetric matrix."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from pysnopt_cli.model.numeric cimport index_t

include "barrier.pxi"
include "symmetric.pxi"
