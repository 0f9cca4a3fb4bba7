"""The parser of LP files: one pass over the text, into the tables of the MPS scanner."""

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING as data
from libc.math cimport INFINITY, isfinite
from libc.stdint cimport int64_t
from libc.string cimport strchr, strncmp

from pysnopt_cli.formats.mps.kernels cimport (
    NameTable,
    RecordTable,
    Word,
    is_blank,
    is_digit,
    parse_number,
)
from pysnopt_cli.model.numeric cimport index_t

include "tokens.pxi"
include "expressions.pxi"
include "statements.pxi"
