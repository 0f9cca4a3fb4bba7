"""Where everything goes in a multifrontal factorization that delays no pivot."""

cimport cython

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.ldl.ordering cimport Ordering
from pysnopt_cli.solver.linalg.arena cimport Arena


cdef struct Node:
    index_t first, pivots  # its own variables, in the new numbering
    index_t border  # how many later ones it touches
    index_t children
    Py_ssize_t border_start  # in `border_variable` and `border_place`
    Py_ssize_t entry_start  # in `entries`, up to the next node's


cdef struct Entry:
    index_t source  # its place among the caller's values
    index_t row, column  # its place in the front; row >= column


@cython.final
cdef class AssemblyTree:
    cdef readonly index_t order
    cdef readonly double work  # the multiply-adds of a factorization
    cdef readonly Py_ssize_t size  # the entries of L below the diagonal
    cdef index_t node_count
    cdef Node* nodes  # in postorder, and one more that ends the lists
    cdef index_t* variable  # the caller's number for each new one
    cdef index_t* border_variable  # ascending in each node
    cdef index_t* border_place  # where each lies in the parent's front
    cdef Entry* entries
    cdef Arena arena

    cdef void amalgamate(self, Ordering ordering) noexcept
    cdef int number(self, Ordering ordering, index_t* position, const index_t[::1] mate) except -1
    cdef int sort_entries(
        self, const index_t[::1] rows, const index_t[::1] columns, const index_t* position
    ) except -1
    cdef int find_borders(self) except -1
