"""The vector work at each point of a nonlinear model, and of its Hessian's updates."""

from numpy import empty, full, intp, zeros

cimport cython
from libc.math cimport INFINITY, fabs, isfinite

from pysnopt_cli.model.numeric cimport index_t

include "assembly.pxi"
include "secant.pxi"
include "blocks.pxi"
include "colouring.pxi"
