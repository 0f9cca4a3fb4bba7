"""The loops of a major iteration: the linearized model, the merit function and the BFGS update."""

from numpy import empty, zeros

cimport cython
from libc.math cimport INFINITY, NAN, fabs, sqrt

from pysnopt_cli.model.numeric cimport index_t

include "linearization.pxi"
include "merit.pxi"
include "secant.pxi"
