"""Reads an expression in prefix order, and leaves it on a graph builder's stack."""

cimport cython

from pysnopt_cli.formats.nl.tokens cimport Tokens
from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.model.tape.builder cimport GraphBuilder, Term


@cython.final
cdef class ExpressionReader:
    cdef Tokens tokens
    cdef GraphBuilder builder
    cdef index_t variable_count
    cdef index_t[::1] defined_node  # per defined variable; -1 until its V segment is read
    cdef double[::1] defined_scale
    cdef bytearray unfinished  # the operations whose operands are being read

    cdef int read(self) except -1
    cdef Term variable(self) except *
    cdef double constant(self, int letter) except? -1
    cdef index_t operand_count(self, int code) except -1
    cdef int finish(self, int code, index_t count) except -1
    cdef int read_piecewise_linear(self) except -1
    cdef int push_hinge(self, Term x, double corner, double slope) except -1
