"""A dense upper-triangular factor R, stored by rows, that gains and loses columns.

Entries below the diagonal hold anything.
"""

cimport cython

from pysnopt_cli.model.numeric cimport index_t


@cython.final
cdef class Triangle:
    cdef index_t size
    cdef Py_ssize_t stride
    cdef double* entries
    cdef object array  # owns `entries`

    cdef int reserve(self, index_t size) except -1
    cdef int append(self, const double* column, double diagonal) except -1
    cdef void solve(self, double* vector, index_t size) noexcept nogil  # by the leading block
    cdef void solve_transposed(self, double* vector) noexcept nogil
    cdef void multiply(self, const double* vector, double* product) noexcept nogil
    cdef void remove(self, index_t column) noexcept nogil
    # Subtract ratio[j] times `column` from each column j, and remove it.
    cdef void eliminate(self, index_t column, const double* ratio, double* work) noexcept nogil
    # R + u v', made triangular again. Overwrites u.
    cdef void add_rank_one(self, double* u, const double* v) noexcept nogil
    # Replace the symmetric matrix held in the upper triangle by its Cholesky factor. A column whose
    # pivot is at most floor[j] is left out. Sets pivot[j] for every column.
    cdef void factorize(self, const double* floor, double* pivot) noexcept nogil
    cdef double condition(self) noexcept nogil

    cdef void fold(self, double* u, index_t last) noexcept nogil
    cdef void close_gap(self, index_t column, index_t first_subdiagonal) noexcept nogil
    cdef void clear_subdiagonal(self, index_t first, index_t end) noexcept nogil


cdef inline double* row_of(Triangle triangle, index_t row) noexcept nogil:
    return triangle.entries + row * triangle.stride
