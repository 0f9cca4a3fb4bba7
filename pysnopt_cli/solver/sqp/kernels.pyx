"""The loops of a major iteration: the linearized model and the merit function."""

import numpy as np
from numpy import empty, zeros

cimport cython
from libc.math cimport INFINITY, NAN, fabs, sqrt

from pysnopt_cli.model.numeric cimport index_t

include "linearization.pxi"
include "merit.pxi"
