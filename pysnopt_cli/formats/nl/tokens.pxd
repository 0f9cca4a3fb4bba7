"""The letters, integers, reals and names of a .nl file, text or binary."""

cimport cython

from pysnopt_cli.formats.mps.cards cimport Word
from pysnopt_cli.model.numeric cimport index_t


@cython.final
cdef class Tokens:
    cdef bytes data
    cdef object doubts
    cdef const char* here
    cdef const char* end
    cdef bint binary, swapped

    cdef int letter(self) except -1
    cdef index_t integer(self) except? -1
    cdef index_t index(self, Py_ssize_t limit, str noun) except -1
    cdef index_t count(self) except -1
    cdef double real(self) except? -1
    cdef double finite_real(self) except? -1
    cdef double short_integer(self) except? -1
    cdef str name(self)
    cdef int end_line(self) except -1
    cdef int refuse(self, str cause) except -1

    cdef Word word(self) noexcept
    cdef void skip_empty_lines(self) noexcept
    cdef int take(self, void* number, Py_ssize_t size) except -1
    cdef int refuse_word(self, Word word, str wanted) except -1
