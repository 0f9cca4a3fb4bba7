"""One way to read a data line, and how well it fits its section."""

cimport cython

from pysnopt_cli.formats.mps.cards cimport MAX_EXPANDED, Card, Word, Words
from pysnopt_cli.formats.mps.tables cimport NameTable
from pysnopt_cli.model.numeric cimport index_t

cdef enum:  # as codes.Section
    ROWS = 0
    COLUMNS = 1
    RHS = 2
    RANGES = 3
    BOUNDS = 4
    QUADRATIC = 5
    OTHER = 6

cdef enum:  # as codes.Flaw: the smaller their sum, the better the reading
    EXTRA_TEXT = 1
    BLANK_VALUE = 2
    UNKNOWN_NAME = 4
    LONE_NAME = 8
    BAD_KEY = 16
    BAD_NUMBER = 32
    BAD_SHAPE = 64

cdef struct Reading:
    Card card
    int flaws
    Word culprit  # the bad key or number
    int key
    int pairs
    index_t target[2]  # -1 for an unknown name
    double value[2]


@cython.final
cdef class Grader:
    cdef int section
    cdef NameTable rows, columns, targets
    cdef bint blanks_in_names  # seen so far
    cdef char expanded[MAX_EXPANDED]  # the line without its tabs; a reading may point here

    cdef int read(self, const char* line, int length, Reading* best) except -1
    cdef int try_layouts(self, const char* line, int length, Reading* best) except -1
    cdef int try_with_tabs(self, const char* line, int length, Reading* best) except -1
    cdef int try_free(self, const char* line, Words* words, Reading* best) except -1
    cdef int try_fixed(self, const char* line, Words* words, bint by_bytes,
                       Reading* best) except -1
    cdef int cut_comment(self, Words* words) except -1
    cdef bint bound_has_set(self, Words* words) except -1
    cdef int grade(self, Reading* reading) except -1
    cdef int grade_pair(self, Reading* reading, int pair, bint needs_value) except -1
