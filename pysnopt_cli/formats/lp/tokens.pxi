# The words of an LP file: names, numbers and operators, which blanks need not part.
#
# The text has no zero byte but the one after its last line feed, and every scan stops at either.
# A scan either takes what it has passed, or is bounded, or is made once for each blank-parted word:
# so the time is linear.

cdef enum:  # as codes.BoundType: what a comparison with a number sets
    LOWER = 0
    UPPER = 1
    FIXED = 2
    FREE = 5
    NO_COMPARISON = -1

cdef enum:
    LONGEST_INDEX = 255  # bytes between the brackets of a name: the format's longest name
    LONGEST_KEYWORD = 15

cdef char[256] ENDS_NAME
cdef unsigned char ender
for ender in b"\0\n\t +-*^<>=:[]\\":
    ENDS_NAME[ender] = True


class UnexpectedError(Exception):
    """The text at the cursor is not what the argument describes."""


cdef inline bint ends_word(char c) noexcept:
    return is_blank(c) or c == c"\n" or c == c"\\"


cdef inline bint is_sign(char c) noexcept:
    return c == c"+" or c == c"-"


cdef inline bint starts_number(const char* text) noexcept:
    return is_digit(text[0]) or (text[0] == c"." and is_digit(text[1]))


cdef inline const char* after_digits(const char* text) noexcept:
    while is_digit(text[0]):
        text += 1
    return text


cdef const char* after_number(const char* text) noexcept:
    """In `2e1x` the exponent is 1, but `2d1` has a name: Fortran's D counts only as in `2D+01`."""
    text = after_digits(text)
    if text[0] == c".":
        text = after_digits(text + 1)
    if text[0] | 0x20 == c"e" and is_digit(text[1 + is_sign(text[1])]):
        return after_digits(text + 1 + is_sign(text[1]))
    if text[0] | 0x20 == c"d" and is_sign(text[1]) and is_digit(text[2]) and is_digit(text[3]):
        return after_digits(text + 2)
    return text


cdef const char* after_index(const char* text) noexcept:
    """The end of the brackets that open here, as in `flow[a-b,2]`; NULL if the word ends first."""
    cdef int k, depth = 0
    for k in range(LONGEST_INDEX):
        if ends_word(text[k]):
            break
        depth += (text[k] == c"[" or text[k] == c"(") - (text[k] == c"]" or text[k] == c")")
        if not depth:
            return text + k + 1
    return NULL


cdef inline Word word_between(const char* start, const char* end) noexcept:
    return Word(start, end - start)


cdef bint spells(Word word, const char* lower_case) noexcept:
    cdef int k = 0
    while k < word.length and lower_case[k] and word.text[k] | 0x20 == lower_case[k]:
        k += 1
    return k == word.length and not lower_case[k]


cdef inline bint is_infinity(Word word) noexcept:
    return spells(word, b"inf") or spells(word, b"infinity")


@cython.final
cdef class Cursor:
    """Always stands at a token. `is_heading(position)` judges a keyword that starts a line."""

    cdef bytes text
    cdef const char* at
    cdef readonly int64_t line
    cdef bint fresh  # the token is the first of its line
    cdef readonly bint stopped  # at a heading, or at the end of the text
    cdef bint same_row  # the line that was just left ends with the comment `\ same row`
    cdef public bint signs_in_names  # as Gurobi writes, which has blanks around its operators
    cdef public bint digits_start_names  # as HiGHS writes, which leaves out no coefficient
    cdef NameTable keywords
    cdef object is_heading

    def __cinit__(self, bytes text, keywords, is_heading):
        if not text.endswith(b"\n") or b"\0" in text:
            raise ValueError("the text must be whole lines")
        self.text, self.is_heading = text, is_heading
        self.at = text
        self.line = 1
        self.keywords = NameTable()
        for keyword in keywords:
            self.keywords.enter(keyword)

    @property
    def position(self):
        return self.at - <const char*>self.text

    def move_to(self, Py_ssize_t position):
        """Go on to the first token from there."""
        if not self.position <= position < len(self.text):
            raise ValueError("the cursor moves only forwards, within the text")
        self.line += self.text.count(b"\n", self.position, position)
        self.step_to(<const char*>self.text + position)

    def take_label(self):
        cdef Word name = self.label()
        return name.text[:name.length]

    cdef int step_to(self, const char* at) except -1:
        """Go on from the end of a token, over blanks, comments and line ends."""
        self.fresh = self.same_row = False
        while True:
            if is_blank(at[0]):
                at += 1
            elif at[0] == c"\n":
                at += 1
                self.line += at[0] != 0
                self.fresh = True
            elif at[0] == c"\\":
                if not self.fresh:
                    self.same_row = strncmp(at, b"\\ same row", 10) == 0
                at = strchr(at, c"\n")
            else:
                break
        self.at = at
        self.stopped = not at[0] or (
            self.fresh and self.at_keyword() and self.is_heading(self.position)
        )
        return 0

    cdef bint at_keyword(self) noexcept:
        cdef char word[LONGEST_KEYWORD]
        cdef int k = 0
        while k < LONGEST_KEYWORD and not ENDS_NAME[<unsigned char>self.at[k]]:
            word[k] = self.at[k] | 0x20
            k += 1
        return k > 1 and self.keywords.find(word, k) >= 0

    cdef int fail(self, str expected) except -1:
        raise UnexpectedError(expected)

    cdef int take(self, char symbol) except -1:
        """Pass the symbol, if it is next."""
        if self.at[0] != symbol:
            return False
        self.step_to(self.at + 1)
        return True

    cdef double signs(self) except 0:
        cdef double sign = 1.0
        while is_sign(self.at[0]):
            sign = -sign if self.at[0] == c"-" else sign
            self.step_to(self.at + 1)
        return sign

    cdef inline bint at_comparison(self) noexcept:
        return c"<" <= self.at[0] <= c">"

    cdef int comparison(self) except -2:
        """What the next operator makes of a number on its right. `<` means `<=`."""
        if not self.at_comparison():
            return NO_COMPARISON
        cdef char first = self.at[0], second = self.at[1]
        cdef bint is_pair = second == c"=" or (first == c"=" and c"<" <= second <= c">")
        cdef char symbol = second if is_pair and first == c"=" else first
        self.step_to(self.at + 1 + is_pair)
        return UPPER if symbol == c"<" else LOWER if symbol == c">" else FIXED

    cdef double number(self) except? -1:
        """One without a sign, in digits."""
        cdef double value = 0.0
        cdef const char* end = after_number(self.at) if starts_number(self.at) else self.at
        if end == self.at or end[0] == c"," or end[0] == c".":
            self.fail("a number")
        parse_number(word_between(self.at, end), &value)
        self.step_to(end)
        return value

    cdef double limit(self) except? -1:
        """A number with its signs, which may be infinite."""
        cdef double sign = self.signs()
        if starts_number(self.at) or not is_infinity(self.next_name()):
            return sign * self.number()
        self.step_to(self.at + self.next_name().length)
        return sign * INFINITY

    cdef bint at_name(self) noexcept:
        if self.stopped or ENDS_NAME[<unsigned char>self.at[0]]:
            return False
        return self.digits_start_names or not (starts_number(self.at) or self.at[0] == c"/")

    cdef Word next_name(self) noexcept:
        """The name that starts here, without passing it."""
        cdef const char* end = self.at
        cdef const char* closed
        while True:
            if end[0] == c"(" or (end[0] == c"[" and end > self.at):
                closed = after_index(end)
                if closed:
                    end = closed
                    continue
            if ENDS_NAME[<unsigned char>end[0]]:
                if not (self.signs_in_names and is_sign(end[0]) and end > self.at):
                    return word_between(self.at, end)
            end += 1

    cdef Word name(self) except *:
        if not self.at_name():
            self.fail("a variable's name")
        cdef Word word = self.next_name()
        self.step_to(word.text + word.length)
        return word

    cdef const char* colon(self) noexcept:
        """The one that ends the label that starts here, or NULL. A label is any word."""
        cdef const char* end = self.at
        cdef int depth = 0
        while not ends_word(end[0]) and (end[0] != c":" or depth > 0):
            depth += (end[0] == c"[" or end[0] == c"(") - (end[0] == c"]" or end[0] == c")")
            end += 1
        if end == self.at:
            return NULL
        if end[-1] == c":":
            return end - 1
        while is_blank(end[0]):
            end += 1
        return end if end[0] == c":" else NULL

    cdef bint at_label(self) noexcept:
        return not self.stopped and self.colon() != NULL

    cdef Word label(self) except *:
        """Pass a label, if one is next. Otherwise the word is empty."""
        cdef const char* colon = NULL if self.stopped else self.colon()
        cdef Word word = word_between(self.at, colon if colon else self.at)
        while word.length and is_blank(word.text[word.length - 1]):
            word.length -= 1
        if colon:
            self.step_to(colon + 1)
        return word
