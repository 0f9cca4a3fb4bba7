"""The numeric types of the kernels, named once. `arrays.py` has their NumPy twins."""

from libc.stdint cimport int8_t, int32_t

ctypedef int32_t index_t
ctypedef int8_t state_t

cdef enum:  # as basis.State
    AT_LOWER = 0
    AT_UPPER = 1
    SUPERBASIC = 2
    BASIC = 3
