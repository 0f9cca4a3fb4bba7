# A line of an MPS file as words, and as the six fields of a punched card.
#
# Splitting a line, and reading its numbers. Nothing here knows a section or a name.

cdef enum:
    MAX_WORDS = 24  # more than fit the fields of a card; later ones are dropped
    MAX_EXPANDED = 512  # bytes: more than a card's 80 characters take

cdef enum:  # the fields: ` KEY OWNER NAME VALUE NAME VALUE`
    KEY = 0
    OWNER = 1
    NAME = 2
    VALUE = 3
    FIELDS = 6

cdef struct Words:
    Word word[MAX_WORDS]
    int count

cdef struct Card:
    Word field[FIELDS]
    bint overfull  # there is text that no field takes


cdef enum:
    TAB_WIDTH = 8
    CARD_TEXT = 72  # a sequence number follows, up to
    CARD_WIDTH = 80
    EXACT_POWER = 22  # the largest power of ten that a double holds exactly
    EXPONENT_CAP = 100000000  # beyond any double, and any line's length

cdef uint64_t EXACT_INTEGER = <uint64_t>1 << 53
cdef uint64_t FULL_INTEGER = 1000000000000000000  # 10^18: 64 bits hold no digit after this one
cdef double DOUBLED_ERROR = 1e-28  # relative: far above the 2^-102 of `nearly_exact`

# The columns, from 0, in which each field's words start. A number may stray from its columns.
cdef int[FIELDS] FIELD_START = [1, 4, 14, 22, 39, 47]
cdef int[FIELDS] FIELD_END = [3, 12, 22, 39, 47, 61]
cdef double[EXACT_POWER + 1] POWER_OF_TEN = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
]


cdef inline bint starts_character(char c) noexcept:
    """False for the later bytes of a UTF-8 character."""
    return c & 0xC0 != 0x80


cdef void split_at_blanks(const char* line, int length, Words* words) noexcept:
    cdef int k = 0, start, count = 0
    while count < MAX_WORDS:
        while k < length and is_blank(line[k]):
            k += 1
        if k == length:
            break
        start = k
        while k < length and not is_blank(line[k]):
            k += 1
        words.word[count].text = line + start
        words.word[count].length = k - start
        count += 1
    words.count = count


cdef void split_at_tabs(const char* line, int length, bint has_key, Words* words) noexcept:
    """As a spreadsheet writes a line: words may hold blanks, except for a leading key."""
    cdef int k = 0, start, end
    words.count = 0
    while words.count < MAX_WORDS:
        while k < length and is_blank(line[k]):
            k += 1
        if k == length:
            break
        start = end = k
        while k < length and line[k] != c"\t":
            k += 1
            if line[k - 1] != c" ":
                end = k
            elif has_key and not words.count:
                break
        words.word[words.count].text = line + start
        words.word[words.count].length = end - start
        words.count += 1


cdef int expand_tabs(const char* line, int length, char* expanded) noexcept:
    """Copy as much of the line as fits, with blanks for its tabs. Returns the copy's length."""
    cdef int k, size = 0, column = 0, width
    for k in range(length):
        if size + TAB_WIDTH > MAX_EXPANDED:
            break
        if line[k] == c"\t":
            width = TAB_WIDTH - column % TAB_WIDTH
            memset(expanded + size, c" ", width)
            size += width
            column += width
        else:
            expanded[size] = line[k]
            size += 1
            column += starts_character(line[k])
    return size


cdef inline int column_after(const char* text, const char* end, int column,
                             bint by_bytes) noexcept:
    while text < end:
        column += by_bytes or starts_character(text[0])
        text += 1
    return column


cdef bint fit_columns(const char* line, const Words* words, bint by_bytes, Card* card) noexcept:
    """Fill the card by the fixed format's columns. False if the words do not keep to them.

    Editors count columns in characters, and some programs in bytes.
    """
    cdef int k, start, column = 0, field = 0
    cdef bint is_number
    cdef Word word
    cdef Word* place
    memset(card, 0, sizeof(Card))
    for k in range(words.count):
        word = words.word[k]
        start = column_after(line, word.text, column, by_bytes)
        line = word.text + word.length
        column = column_after(word.text, line, start, by_bytes)
        while field < FIELDS and start >= FIELD_END[field]:
            field += 1
        if field == FIELDS:
            card.overfull = True
            break
        place = &card.field[field]
        is_number = field == VALUE or field == VALUE + 2
        if start < FIELD_START[field] or (place.length if is_number else column > FIELD_END[field]):
            return False
        if not place.length:
            place.text = word.text
        place.length = line - place.text
    return True


cdef int length_before_sequence_number(const char* line, int length) noexcept:
    """The line's length less a last word in columns 73 to 80, which may be a sequence number."""
    cdef int end = length, start, column
    if length <= CARD_TEXT:
        return length
    while end and is_blank(line[end - 1]):
        end -= 1
    start = end
    while start and not is_blank(line[start - 1]):
        start -= 1
    column = column_after(line, line + start, 0, False)
    if CARD_TEXT <= column and column + end - start <= CARD_WIDTH:
        return start
    return start if CARD_TEXT <= start and end <= CARD_WIDTH else length


cdef bint spells(const char* text, const char* end, const char* lower_case) noexcept:
    while text < end and lower_case[0] and text[0] | 0x20 == lower_case[0]:
        text += 1
        lower_case += 1
    return text == end and not lower_case[0]


cdef int parse_number(Word word, double* value) except -1:
    """Read a Fortran real (`1.`, `.1`, `1D3`, `1.0+3`) or `Inf[inity]`. False if it is neither.

    The result is correctly rounded: one exact product or quotient where that suffices (Clinger,
    "How to read floating point numbers accurately", 1990), else the same in doubled precision,
    and Python's conversion for the few numbers that leaves open.
    """
    cdef const char* text = word.text
    cdef const char* end = text + word.length
    cdef double sign = -1.0 if text[0] == c"-" else 1.0
    cdef uint64_t digits = 0
    cdef int count = 0, decimals = 0, exponent = 0, exponent_sign = 1
    cdef bint after_point = False, is_cut = False
    if text[0] == c"-" or text[0] == c"+":
        text += 1
    cdef const char* mantissa = text
    while text < end:
        if is_digit(text[0]):
            if digits < FULL_INTEGER:
                digits = 10 * digits + (text[0] - c"0")
            else:
                is_cut = True
            count += 1
            decimals += after_point
        elif text[0] == c"." and not after_point:
            after_point = True
        else:
            break
        text += 1
    if not count:
        value[0] = sign * INFINITY
        return spells(mantissa, end, b"inf") or spells(mantissa, end, b"infinity")

    cdef int mantissa_length = text - mantissa
    if text < end:
        if text[0] | 0x20 == c"e" or text[0] | 0x20 == c"d":
            text += 1
        if text < end and (text[0] == c"-" or text[0] == c"+"):
            exponent_sign = -1 if text[0] == c"-" else 1
            text += 1
        if text == end:
            return False
        while text < end:
            if not is_digit(text[0]):
                return False
            exponent = min(10 * exponent + (text[0] - c"0"), EXPONENT_CAP)
            text += 1
        exponent *= exponent_sign

    cdef int power = exponent - decimals
    if digits > EXACT_INTEGER or not -EXACT_POWER <= power <= EXACT_POWER:
        if is_cut or not nearly_exact(digits, power, value):
            value[0] = rounded(mantissa, mantissa_length, exponent)
        value[0] *= sign
    elif power < 0:
        value[0] = sign * <double>digits / POWER_OF_TEN[-power]
    else:
        value[0] = sign * <double>digits * POWER_OF_TEN[power]
    return True


cdef bint nearly_exact(uint64_t digits, int power, double* value) noexcept:
    """Round digits times 10^power, as files with 17 digits need. False if it cannot be sure.

    Both factors are exact sums of two doubles, so the result is known as `first + rest` to about
    102 bits. That settles its rounding, unless it is all but halfway between two doubles.
    """
    cdef int size = power if power > 0 else -power
    if size > 2 * EXACT_POWER:
        return False
    cdef double half = POWER_OF_TEN[size // 2], other_half = POWER_OF_TEN[size - size // 2]
    cdef double scale = half * other_half
    cdef double scale_rest = fma(half, other_half, -scale)
    cdef double high = <double>digits
    cdef double low = <double><int64_t>(digits - <uint64_t>high)
    cdef double first, rest
    if power < 0:
        first = high / scale
        rest = (fma(-first, scale, high) + low - first * scale_rest) / scale
    else:
        first = high * scale
        rest = fma(high, scale, -first) + low * scale + high * scale_rest
    value[0] = first + (rest - DOUBLED_ERROR * first)
    return value[0] == first + (rest + DOUBLED_ERROR * first)


cdef double rounded(const char* mantissa, int length, int exponent) except? -1:
    cdef bytes spelt = mantissa[:length]
    if exponent:
        spelt += b"e%d" % exponent
    return PyOS_string_to_double(spelt, NULL, NULL)
