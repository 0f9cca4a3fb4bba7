"""What the .nl reader shares with the MPS scanner: words, and the numbers in them."""


cdef struct Word:
    const char* text
    int length  # 0 in a blank field


cdef inline bint is_blank(char c) noexcept:
    return c == c" " or c == c"\t"


cdef int parse_number(Word word, double* value) except -1
