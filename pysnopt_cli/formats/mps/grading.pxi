# One way to read a data line, and how well it fits its section.
#
# Fixed or free? Each line is read in the layout that fits it best, so one pass is enough.
#
# A reading without flaws is taken at once, and nearly every line gives one when split at blanks.
# Otherwise the fixed columns and tabs are tried, with and without a sequence number.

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


cdef enum:
    NO_READING = 128
    FIRST_WITHOUT_VALUE = 5

# In the orders of codes.RowType and codes.BoundType.
cdef const char* ROW_TYPES = b"nelg"
cdef const char* BOUND_TYPES = b"loupfxliuifrmiplbvscsi"


cdef int key_number(Word word, const char* keys, int width) noexcept:
    """The place of a one- or two-letter word among the keys, in either case; or -1."""
    cdef int number = 0
    while keys[0] and word.length == width:
        if word.text[0] | 0x20 == keys[0] and word.text[width - 1] | 0x20 == keys[width - 1]:
            return number
        keys += width
        number += 1
    return -1


cdef inline bint is_in(Word word, NameTable table) noexcept:
    return table.find(word.text, word.length) >= 0


cdef inline bint is_number(Word word) except -1:
    cdef double value
    return parse_number(word, &value)


@cython.final
cdef class Grader:
    cdef int section
    cdef NameTable rows, columns, targets
    cdef bint blanks_in_names  # seen so far
    cdef char expanded[MAX_EXPANDED]  # the line without its tabs; a reading may point here

    cdef int read(self, const char* line, int length, Reading* best) except -1:
        """Find the best reading of a line that is not blank."""
        cdef int shorter = length_before_sequence_number(line, length)
        best.flaws = NO_READING
        if shorter < length:
            self.try_layouts(line, shorter, best)
        return self.try_layouts(line, length, best)

    cdef int try_layouts(self, const char* line, int length, Reading* best) except -1:
        cdef Words words
        if memchr(line, c"\t", length):
            return self.try_with_tabs(line, length, best)
        split_at_blanks(line, length, &words)
        self.cut_comment(&words)
        if best.flaws and self.blanks_in_names:
            self.try_fixed(line, &words, False, best)
        if best.flaws:
            self.try_free(line, &words, best)
        if best.flaws and not self.blanks_in_names:
            self.try_fixed(line, &words, False, best)
        if best.flaws:
            self.try_fixed(line, &words, True, best)
        return 0

    cdef int try_with_tabs(self, const char* line, int length, Reading* best) except -1:
        """Tabs may part the fields, or stand for the blanks up to the next tab stop."""
        cdef Words words
        cdef int size
        if best.flaws:
            split_at_blanks(line, length, &words)
            self.cut_comment(&words)
            self.try_free(line, &words, best)
        if best.flaws:
            size = expand_tabs(line, length, self.expanded)
            if size < MAX_EXPANDED // 2:
                split_at_blanks(self.expanded, size, &words)
                self.cut_comment(&words)
                self.try_fixed(self.expanded, &words, False, best)
        if best.flaws:
            split_at_tabs(line, length, self.section in (ROWS, BOUNDS), &words)
            self.cut_comment(&words)
            self.try_free(line, &words, best)
        return 0

    cdef int cut_comment(self, Words* words) except -1:
        """Drop the words from a `$` or `*` on, unless that begins a name."""
        cdef int k
        cdef bint in_pairs
        cdef Word word
        for k in range(1 if self.section == COLUMNS else 2, words.count):
            word = words.word[k]
            if word.text[0] != c"$" and word.text[0] != c"*":
                continue
            if self.section != ROWS:
                if is_in(word, self.targets):
                    continue
                in_pairs = (words.count - k) % 2 == 0
                if word.length > 1 and in_pairs and is_number(words.word[k + 1]):
                    continue  # an unknown name with its value, and worth a warning
            words.count = k
            break
        return 0

    cdef int try_free(self, const char* line, Words* words, Reading* best) except -1:
        """Fill the fields in order. The count of words shows whether the owner is left out."""
        cdef Reading reading
        cdef int k = 0, field = OWNER
        memset(&reading.card, 0, sizeof(Card))
        if words.count and (self.section == ROWS or self.section == BOUNDS):
            reading.card.field[KEY] = words.word[0]
            k = 1
            if self.section == BOUNDS and not self.bound_has_set(words):
                field = NAME
        elif words.count % 2 == 0 and (self.section in (RHS, RANGES) or line[0] == c"\t"):
            field = NAME
        while k < words.count and field < FIELDS:
            reading.card.field[field] = words.word[k]
            k += 1
            field += 1
        self.grade(&reading)
        if k < words.count or reading.flaws & (BLANK_VALUE | EXTRA_TEXT):
            reading.flaws |= BAD_SHAPE  # only the fixed columns can show what is left out
        if reading.flaws < best.flaws:
            best[0] = reading
        return 0

    cdef bint bound_has_set(self, Words* words) except -1:
        if words.count != 3:
            return words.count > 3
        cdef Word second = words.word[1], third = words.word[2]
        if key_number(words.word[0], BOUND_TYPES, 2) < FIRST_WITHOUT_VALUE and is_number(third):
            return False
        return is_in(third, self.columns) or not is_in(second, self.columns)

    cdef int try_fixed(self, const char* line, Words* words, bint by_bytes,
                       Reading* best) except -1:
        cdef Reading reading
        if not fit_columns(line, words, by_bytes, &reading.card):
            return 0
        self.grade(&reading)
        if self.section == COLUMNS and not reading.pairs and words.count > 1:
            # A column with blanks in its name and no entries, or a free line that is faulty?
            if not self.blanks_in_names:
                if words.count > 2 or is_in(words.word[1], self.rows):
                    return 0
                reading.flaws |= LONE_NAME
        if reading.flaws < best.flaws:
            best[0] = reading
        return 0

    cdef int grade(self, Reading* reading) except -1:
        """Look up the card's names, read its numbers, and sum its flaws."""
        cdef Word* field = reading.card.field
        cdef bint second_pair = field[NAME + 2].length or field[VALUE + 2].length
        cdef bint first_pair = second_pair or field[NAME].length or field[VALUE].length
        reading.flaws = EXTRA_TEXT if reading.card.overfull else 0
        reading.key = reading.pairs = 0
        reading.culprit = field[KEY]
        if not (first_pair or field[KEY].length or field[OWNER].length):
            return 0  # a sequence number alone
        if self.section == ROWS:
            reading.key = key_number(field[KEY], ROW_TYPES, 1)
            reading.flaws |= EXTRA_TEXT if first_pair else 0
            reading.flaws |= 0 if field[KEY].length and field[OWNER].length else BAD_SHAPE
        elif self.section == BOUNDS:
            reading.key = key_number(field[KEY], BOUND_TYPES, 2)
            reading.flaws |= EXTRA_TEXT if second_pair else 0
            reading.flaws |= 0 if field[KEY].length else BAD_SHAPE
            self.grade_pair(reading, 0, 0 <= reading.key < FIRST_WITHOUT_VALUE)
        else:
            reading.flaws |= BAD_SHAPE if field[KEY].length else 0
            if first_pair or self.section != COLUMNS:
                self.grade_pair(reading, 0, True)
            if second_pair:
                self.grade_pair(reading, 1, True)
            if self.section == QUADRATIC and field[OWNER].length:
                reading.flaws |= 0 if is_in(field[OWNER], self.columns) else UNKNOWN_NAME
        if reading.key < 0:
            reading.flaws |= BAD_KEY
            reading.culprit = field[KEY]
        return 0

    cdef int grade_pair(self, Reading* reading, int pair, bint needs_value) except -1:
        cdef Word name = reading.card.field[NAME + 2 * pair]
        cdef Word number = reading.card.field[VALUE + 2 * pair]
        reading.pairs = pair + 1
        if not name.length:
            reading.flaws |= BAD_SHAPE
            return 0
        reading.target[pair] = self.targets.find(name.text, name.length)
        if reading.target[pair] < 0:
            reading.flaws |= UNKNOWN_NAME
        if not number.length:
            reading.value[pair] = 0.0 if needs_value else NAN
            reading.flaws |= BLANK_VALUE if needs_value else 0
        elif not parse_number(number, &reading.value[pair]):
            if not reading.flaws & BAD_NUMBER:
                reading.culprit = number
            reading.flaws |= BAD_NUMBER
        return 0
