# The letters, integers, reals and names of a .nl file, text or binary.
#
# No method reads past the end of the data. Each raises the file's error, with the place.

cdef int LONGEST_WORD = 1000
cdef str CUT_SHORT = "the file stops in the middle of a segment: it was cut short"


@cython.final
cdef class Tokens:
    cdef bytes data
    cdef object doubts
    cdef const char* here
    cdef const char* end
    cdef bint binary, swapped

    def __init__(self, bytes data not None, header, doubts):
        self.data, self.doubts = data, doubts
        self.binary, self.swapped = header.binary, header.swapped
        self.here = self.end = data
        self.here += <Py_ssize_t>min(header.size, len(data))
        self.end += len(data)
        if not self.binary:
            self.skip_empty_lines()

    cdef int letter(self) except -1:
        if self.here == self.end:
            self.refuse(CUT_SHORT)
        self.here += 1
        return <unsigned char>self.here[-1]

    cdef index_t integer(self) except? -1:
        cdef index_t stored
        if self.binary:
            self.take(&stored, sizeof(stored))
            return stored
        cdef Word word = self.word()
        cdef int k, signs = word.length > 1 and (word.text[0] == c"-" or word.text[0] == c"+")
        cdef int64_t value = 0 if word.length else -1
        for k in range(signs, word.length):
            if not c"0" <= word.text[k] <= c"9" or value > INT32_MAX:
                value = -1
                break
            value = 10 * value + (word.text[k] - c"0")
        if not 0 <= value <= INT32_MAX:
            self.refuse_word(word, "a whole number")
        return -value if word.text[0] == c"-" else value

    cdef index_t index(self, Py_ssize_t limit, str noun) except -1:
        cdef index_t value = self.integer()
        if not 0 <= value < limit:
            self.refuse(f"there is no {noun} {value}: the header declares {limit}, numbered from 0")
        return value

    cdef index_t count(self) except -1:
        """The number of items that follow."""
        cdef index_t value = self.integer()
        if value < 0:
            self.refuse(f"a count cannot be {value}")
        if value > self.end - self.here:
            self.refuse(f"the file is too short for {value} more items: it may have been cut short")
        return value

    cdef double real(self) except? -1:
        cdef double value
        cdef Word word
        if self.binary:
            self.take(&value, sizeof(value))
            if isnan(value):
                self.refuse("a number is NaN")
            return value
        word = self.word()
        if not (word.length and parse_number(word, &value)):
            self.refuse_word(word, "a number")
        return value

    cdef double finite_real(self) except? -1:
        cdef double value = self.real()
        if not isfinite(value):
            self.refuse("this number must be finite")
        return value

    cdef double short_integer(self) except? -1:
        cdef int16_t value
        if not self.binary:
            return self.integer()
        self.take(&value, sizeof(value))
        return value

    cdef str name(self):
        cdef Word word
        if self.binary:
            word.length = self.count()
            word.text = self.here
            self.here += word.length
        else:
            word = self.word()
        return word.text[:word.length].decode("utf-8", "replace")

    cdef bytes string(self):
        """A length, a colon in a text file, and that many bytes of any kind."""
        cdef Py_ssize_t length = self.count() if self.binary else 0
        cdef const char* digits = self.here
        if not self.binary:
            while self.here < self.end and c"0" <= self.here[0] <= c"9" and length <= INT32_MAX:
                length = 10 * length + (self.letter() - c"0")
            if self.here == digits or self.letter() != c":":
                self.refuse("a string must begin with its length and a colon")
            if length > self.end - self.here:
                self.refuse(CUT_SHORT)
        self.here += length
        return (self.here - length)[:length]

    cdef int end_line(self) except -1:
        cdef Word word
        if self.binary:
            return 0
        word = self.word()
        if word.length:
            self.refuse_word(word, "the end of the line")
        self.skip_empty_lines()
        return 0

    cdef int refuse(self, str cause) except -1:
        cdef Py_ssize_t place = self.here - <const char*>self.data
        if self.binary:
            raise self.doubts.fault(None, f"{cause} (near byte {place:,})")
        line = self.data.count(b"\n", 0, min(place, len(self.data) - 1)) + 1
        raise self.doubts.fault(line, cause)

    cdef Word word(self) noexcept:
        """The next word on this line. It is empty at a comment, and at the line's end."""
        cdef const char* here = self.here
        while here < self.end and is_blank(here[0]):
            here += 1
        cdef Word word = Word(here, 0)
        while here < self.end and word.length < LONGEST_WORD:
            if is_blank(here[0]) or here[0] == c"\n" or here[0] == c"#":
                break
            here += 1
            word.length += 1
        self.here = here
        return word

    cdef void skip_empty_lines(self) noexcept:
        cdef const char* line_end
        while self.here < self.end:
            if self.here[0] == c"#":
                line_end = <const char*>memchr(self.here, c"\n", self.end - self.here)
                self.here = line_end if line_end else self.end
            elif self.here[0] == c"\n" or is_blank(self.here[0]):
                self.here += 1
            else:
                break

    cdef int take(self, void* number, Py_ssize_t size) except -1:
        cdef Py_ssize_t k
        if self.end - self.here < size:
            self.refuse(CUT_SHORT)
        if self.swapped:
            for k in range(size):
                (<char*>number)[k] = self.here[size - 1 - k]
        else:
            memcpy(number, self.here, size)
        self.here += size
        return 0

    cdef int refuse_word(self, Word word, str wanted) except -1:
        if not word.length:
            at_end = self.end - self.here <= 1
            return self.refuse(CUT_SHORT if at_end else f"the line ends where {wanted} should be")
        text = word.text[:word.length].decode("utf-8", "replace")
        hint = " (a decimal comma must be a point)" if "," in text and wanted == "a number" else ""
        return self.refuse(f"found {quoted(text)} where {wanted} should be{hint}")
