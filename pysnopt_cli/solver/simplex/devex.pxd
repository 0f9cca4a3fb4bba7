"""The primal method's choice of the entering variable."""

cimport cython
from libc.stdint cimport uint8_t

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.simplex.shortlist cimport Shortlist
from pysnopt_cli.solver.simplex.workspace cimport Workspace


@cython.final
cdef class Devex:
    cdef Workspace lp
    cdef Shortlist shortlist
    cdef double* weight
    cdef uint8_t* in_reference
    cdef index_t bad_weights, segment

    cdef void reset_weights(self) noexcept nogil
    cdef double merit_of(self, index_t j) noexcept nogil
    cdef void rank_columns(self) noexcept nogil
    cdef index_t price(self) noexcept nogil
    cdef void check_entering(self, index_t entering) noexcept nogil
    cdef void update_duals(self, double step, double weight_factor) noexcept nogil
    cdef void set_weight(self, index_t variable, double weight) noexcept nogil
    cdef void pass_over(self, index_t variable) noexcept nogil
    cdef void reset_if_astray(self) noexcept nogil
