"""The owner of a kernel's C arrays."""

cimport cython

from pysnopt_cli.model.numeric cimport index_t


@cython.final
cdef class Arena:
    cdef void** blocks
    cdef Py_ssize_t count, capacity

    cdef void* zeros(self, size_t size) except NULL nogil
    cdef void* resize(self, void* block, size_t size) except NULL nogil
    cdef double* reals(self, size_t count) except NULL nogil
    cdef index_t* indices(self, size_t count) except NULL nogil
