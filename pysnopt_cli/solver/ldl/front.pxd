"""The dense matrix in which one node's pivots are eliminated."""

cimport cython

from pysnopt_cli.model.numeric cimport index_t


@cython.final
cdef class Front:
    cdef double* a  # by columns, `size` apart
    cdef Py_ssize_t size
    cdef index_t* variable  # of each row and column; swapped along with them
    # The inverse of D, from the front's first pivot on: its diagonal, and the entry below that.
    cdef double* inverse
    cdef double* coupling
    cdef double threshold  # 0 takes the pivots as they come
    cdef const double* floor  # then, by variable: the sign and least size that its pivot must have
    cdef index_t negative, zero, repaired  # pivots so far
    cdef Py_ssize_t refused  # candidates so far
    cdef double polled  # multiply-adds since the last call of `poll`
    cdef object poll

    cdef object storage, square, product
    cdef Py_ssize_t capacity

    cdef int spend(self, double work) except -1
    cdef int clear(self, Py_ssize_t size) except -1
    cdef Py_ssize_t eliminate(self, Py_ssize_t candidates) except -1
    cdef Py_ssize_t factor(self, Py_ssize_t k, Py_ssize_t fresh, Py_ssize_t end) except -1
    cdef Py_ssize_t factor_window(self, Py_ssize_t k, Py_ssize_t end) noexcept
    cdef int choose(self, Py_ssize_t k, Py_ssize_t j, Py_ssize_t end) noexcept
    cdef double largest(self, Py_ssize_t k, Py_ssize_t j, Py_ssize_t skip) noexcept
    cdef void swap(self, Py_ssize_t i, Py_ssize_t j) noexcept
    cdef void pivot_one(self, Py_ssize_t k) noexcept
    cdef void pivot_two(self, Py_ssize_t k) noexcept
    cdef int update(self, Py_ssize_t k0, Py_ssize_t k1, Py_ssize_t c0, Py_ssize_t c1) except -1
    cdef void update_by_loops(
        self, Py_ssize_t k0, Py_ssize_t k1, Py_ssize_t c0, Py_ssize_t c1
    ) noexcept
