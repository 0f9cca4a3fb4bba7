"""The greatest of many merits, of which few change at a time."""

cimport cython
from libc.stdint cimport uint8_t

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.arena cimport Arena

cdef struct Merits:
    # Every item whose merit is above the cutoff is listed. Others may be.
    double* merit
    uint8_t* listed
    index_t* members
    index_t count
    double cutoff


cdef inline void set_merit(Merits* merits, index_t item, double merit) noexcept nogil:
    merits.merit[item] = merit
    if merit > merits.cutoff and not merits.listed[item]:
        merits.listed[item] = True
        merits.members[merits.count] = item
        merits.count += 1


@cython.final
cdef class Shortlist:
    cdef Arena arena
    cdef Merits merits
    cdef index_t size, wanted

    cdef void rebuild(self) noexcept nogil  # after `merit` was written directly
    cdef void trim(self) noexcept nogil
    cdef index_t best(self) noexcept nogil  # -1 if no merit is positive
    cdef index_t best_listed(self) noexcept nogil
