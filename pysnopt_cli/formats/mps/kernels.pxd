"""What the other readers share with the MPS scanner: words, numbers, and the two tables."""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from pysnopt_cli.model.numeric cimport index_t


cdef struct Word:
    const char* text
    int length  # 0 in a blank field


cdef struct Slot:
    uint64_t hash
    int length
    index_t successor  # the name's number plus one; 0 in an empty slot


cdef inline bint is_blank(char c) noexcept:
    return c == c" " or c == c"\t"


cdef inline bint is_digit(char c) noexcept:
    return c"0" <= c <= c"9"


cdef int parse_number(Word word, double* value) except -1


@cython.final
cdef class NameTable:
    cdef bytearray text, offsets, slots
    cdef readonly index_t count
    cdef size_t mask

    cdef index_t find(self, const char* name, int length) noexcept
    cdef index_t add(self, const char* name, int length) except -1
    cdef bint holds(self, index_t number, const char* name, int length) noexcept
    cdef Slot* slot_of(self, const char* name, int length, uint64_t hash) noexcept
    cdef int double_slots(self) except -1


@cython.final
cdef class RecordTable:
    cdef bytearray keys, owners, targets, values, lines
    cdef readonly index_t count
    cdef index_t capacity

    cdef int add(self, int key, index_t owner, index_t target, double value,
                 int64_t line) except -1
    cdef int resize(self, index_t capacity) except -1
