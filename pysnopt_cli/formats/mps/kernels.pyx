"""The scanner of MPS files: lines become cards, and the best reading of each goes in a table."""

cimport cython
from cpython.bytearray cimport (
    PyByteArray_AS_STRING as data,
    PyByteArray_GET_SIZE,
    PyByteArray_Resize,
)
from cpython.conversion cimport PyOS_string_to_double
from libc.math cimport INFINITY, NAN, fma
from libc.stdint cimport INT32_MAX, int64_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy, memset, strncmp

from pysnopt_cli.model.numeric cimport index_t

include "cards.pxi"
include "tables.pxi"
include "grading.pxi"
include "scanner.pxi"
