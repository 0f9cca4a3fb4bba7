# The loop over an MPS file's lines: data lines become records, in one pass and linear time.
#
# What the records mean is left to Python. So is any line that is not plainly data: it goes to
# `review(line, flaws, culprit)`, which may change `section`, and says whether to record the line.

cdef enum:
    NO_OWNER = -1  # so the k-th unknown name is numbered -2 - k


cdef inline bint is_empty(const char* line) noexcept:
    """Blank, or a comment other than PuLP's. The line feed stops every comparison."""
    if line[0] == c"*":
        return strncmp(line, b"*SENSE:", 7) != 0
    while line[0] == c" " or line[0] == c"\t":
        line += 1
    return line[0] == c"\n"


cdef bytes spelling(Word word):
    return word.text[:word.length] if word.length else b""


@cython.final
cdef class Scanner:
    cdef readonly NameTable rows, columns, sets, unknown
    cdef readonly tuple records  # a RecordTable for each data section
    cdef readonly int64_t line
    cdef public bint finished
    cdef Grader grader
    cdef RecordTable current
    cdef index_t owner  # of the line before: a blank name repeats it

    def __cinit__(self):
        self.rows, self.columns = NameTable(), NameTable()
        self.sets, self.unknown = NameTable(), NameTable()
        self.records = tuple([RecordTable() for _ in range(OTHER)])
        self.grader = Grader()
        self.grader.rows, self.grader.columns = self.rows, self.columns
        self.grader.section = OTHER

    def enter(self, int section):
        """Read the lines that follow as this section's."""
        self.grader.section = section
        self.grader.targets = self.columns if section in (BOUNDS, QUADRATIC) else self.rows
        self.current = None if section == OTHER else self.records[section]
        self.owner = NO_OWNER

    def declare_row(self, int key, bytes name):
        """Record a line of ROWS that `review` has read for itself."""
        cdef index_t row = self.rows.add(name, len(name))
        (<RecordTable>self.records[ROWS]).add(key, row, row, 0.0, self.line)
        return row

    def scan(self, bytes block, review):
        """Read lines until `finished` is set, and return how many bytes they took."""
        cdef const char* start = block
        cdef const char* end = start + len(block)
        cdef const char* line = start
        cdef const char* line_feed
        while not self.finished:
            line_feed = <const char*>memchr(line, c"\n", end - line)
            if line_feed == NULL:
                break
            self.line += 1
            if not is_empty(line):
                self.scan_line(line, line_feed - line, review)
            line = line_feed + 1
        return line - start

    cdef int scan_line(self, const char* line, int length, review) except -1:
        cdef Reading reading
        cdef int section = self.grader.section
        if section == OTHER or line[0] == c"*":
            review(line[:length], BAD_SHAPE, b"")
            return 0
        self.grader.read(line, length, &reading)
        cdef Word owner = reading.card.field[OWNER]
        if section in (COLUMNS, QUADRATIC) and reading.pairs and not owner.length:
            reading.flaws |= BAD_SHAPE if self.owner == NO_OWNER else 0
        if not (reading.flaws or reading.pairs or owner.length):
            return 0
        if reading.flaws or (section == COLUMNS and not reading.pairs):
            if not review(line[:length], reading.flaws, spelling(reading.culprit)):
                return 0
        if reading.flaws & (BAD_KEY | BAD_NUMBER | BAD_SHAPE) or section != self.grader.section:
            raise ValueError("this line cannot be recorded")
        return self.record(&reading)

    cdef int record(self, Reading* reading) except -1:
        cdef int pair
        cdef index_t target
        self.set_owner(reading.card.field[OWNER])
        if self.grader.section == ROWS:
            return self.current.add(reading.key, self.owner, self.owner, 0.0, self.line)
        for pair in range(reading.pairs):
            target = reading.target[pair]
            if target < 0:
                target = self.unknown_number(reading.card.field[NAME + 2 * pair])
            self.current.add(reading.key, self.owner, target, reading.value[pair], self.line)
        return 0

    cdef int set_owner(self, Word name) except -1:
        cdef int section = self.grader.section
        cdef NameTable table = (
            self.rows if section == ROWS
            else self.columns if section in (COLUMNS, QUADRATIC)
            else self.sets
        )
        if not name.length:
            if self.owner == NO_OWNER:
                self.owner = table.add(b"", 0)
        elif self.owner >= 0 and table.holds(self.owner, name.text, name.length):
            pass
        elif section == QUADRATIC:
            self.owner = table.find(name.text, name.length)
            if self.owner < 0:
                self.owner = self.unknown_number(name)
        else:
            self.owner = table.add(name.text, name.length)
            if memchr(name.text, c" ", name.length):
                self.grader.blanks_in_names = True
        return 0

    cdef index_t unknown_number(self, Word name) except -1:
        return -2 - self.unknown.add(name.text, name.length)
