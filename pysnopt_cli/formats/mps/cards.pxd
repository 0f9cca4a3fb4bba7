"""A line of an MPS file as words, and as the six fields of a punched card."""

cdef enum:
    MAX_WORDS = 24  # more than fit the fields of a card; later ones are dropped
    MAX_EXPANDED = 512  # bytes: more than a card's 80 characters take

cdef enum:  # the fields: ` KEY OWNER NAME VALUE NAME VALUE`
    KEY = 0
    OWNER = 1
    NAME = 2
    VALUE = 3
    FIELDS = 6

cdef struct Word:
    const char* text
    int length  # 0 in a blank field

cdef struct Words:
    Word word[MAX_WORDS]
    int count

cdef struct Card:
    Word field[FIELDS]
    bint overfull  # there is text that no field takes


cdef inline bint is_blank(char c) noexcept:
    return c == c" " or c == c"\t"


cdef void split_at_blanks(const char* line, int length, Words* words) noexcept
cdef void split_at_tabs(const char* line, int length, bint has_key, Words* words) noexcept
cdef int expand_tabs(const char* line, int length, char* expanded) noexcept
cdef bint fit_columns(const char* line, const Words* words, bint by_bytes, Card* card) noexcept
cdef int length_before_sequence_number(const char* line, int length) noexcept
cdef int parse_number(Word word, double* value) except -1
