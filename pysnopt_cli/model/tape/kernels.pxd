"""What a reader needs to build a graph: the operators, growing arrays and the builder."""

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_GET_SIZE
from libc.math cimport (
    M_LN10,
    NAN,
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atan2,
    atanh,
    ceil,
    copysign,
    cos,
    cosh,
    exp,
    fabs,
    floor,
    fmod,
    isfinite,
    isnan,
    log,
    log10,
    pow,
    round,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
    trunc,
)

from pysnopt_cli.model.numeric cimport index_t

include "operators.pxi"
include "pile.pxi"


# A stack machine that builds a graph from expressions in postfix order.

cdef struct Term:  # scale times a node; a constant is a multiple of UNIT
    index_t node
    double scale


@cython.final
cdef class GraphBuilder:
    cdef index_t variable_count, node_count
    cdef index_t first_private  # the nodes from here on belong to the current expression alone
    cdef bytearray opcode, degree, first, operand, coefficient, stack
    cdef Py_ssize_t depth
    cdef list calls

    cdef int push(self, Term term) except -1
    cdef int push_constant(self, double value) except -1
    cdef int push_variable(self, index_t variable, double scale) except -1
    cdef Term pop(self) noexcept
    cdef void negate(self) noexcept
    cdef int add(self, Py_ssize_t count) except -1
    cdef int apply(self, int opcode, int count) except -1
    cdef int call(self, function, Py_ssize_t count, dict strings) except -1
    cdef Term take_shared(self) noexcept
    cdef index_t take_root(self) except -1

    cdef int simplify(self, int opcode, Term a, Term b) except -1
    cdef int push_operation(self, int opcode, int count, index_t* nodes, double scale) except -1
    cdef index_t unscaled(self, Term term) except -1
    cdef int add_edge(self, index_t operand, double coefficient) except -1
    cdef index_t close_node(self, int opcode, int degree) except -1
