"""A fill-reducing order, as a tree of pivot blocks."""

cimport cython

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.arena cimport Arena

cdef enum:
    NONE = -1


@cython.final
cdef class Ordering:
    # The result. A block is named after one of its variables, and comes before its parent.
    cdef index_t block_count
    cdef index_t* blocks  # in the order of elimination
    cdef index_t* parent  # of a block, or NONE; of any other variable, one that it joined
    cdef index_t* pivots  # in a block; 0 for any other variable
    cdef index_t* border  # how many later variables a block touches, dense ones left out

    cdef Arena arena
    cdef index_t order, remaining, least
    cdef index_t* pool  # a variable's elements and then its neighbours; an element's variables
    cdef Py_ssize_t used, capacity
    cdef Py_ssize_t* start
    cdef index_t* length
    cdef index_t* element_count
    cdef index_t* weight  # how many variables this one stands for; 0 once it is gone
    cdef index_t* degree
    cdef index_t* outside  # of an element: its weight outside the newest element
    cdef index_t* touched  # the last pivot that reached a variable or an element
    cdef index_t* score
    cdef index_t* head  # lists of the variables by score
    cdef index_t* after
    cdef index_t* before
    cdef index_t* bucket  # lists by hash, through `after`; `score` holds the hash meanwhile
    cdef Py_ssize_t* compared
    cdef Py_ssize_t comparisons

    cdef int build_graph(
        self, const index_t[::1] rows, const index_t[::1] columns, const index_t[::1] leader
    ) except -1
    cdef int eliminate_all(self) except -1
    cdef void enlist(self, index_t variable, index_t score) noexcept
    cdef void delist(self, index_t variable) noexcept
    cdef int form_element(self, index_t pivot) except -1
    cdef void gather(self, index_t pivot, Py_ssize_t first, index_t count) noexcept
    cdef void measure_elements(self, index_t pivot) noexcept
    cdef void prune(self, index_t pivot, index_t variable) noexcept
    cdef void merge_twins(self, index_t key) noexcept
    cdef void rescore(self, index_t pivot) noexcept
