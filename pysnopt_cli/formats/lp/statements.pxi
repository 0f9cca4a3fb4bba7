# The statements of each section. Each `read_` method goes on until the cursor has stopped.

cdef enum:
    NO_LABEL = -1

cdef struct Operand:  # of a bound
    Word word  # empty if it cannot be a name
    double value
    bint is_number


cdef inline int mirrored(int comparison) noexcept:
    """What an operator makes of a number on its left."""
    return comparison if comparison == FIXED else LOWER + UPPER - comparison


@cython.final
cdef class Statements:
    """The tables of a file, beside those of its `terms`.

    | Table     | key             | owner        | target        | value                   |
    | rows      | is an objective | label, or -1 | row           | an objective's constant |
    | limits    | bound type      |              | row           | the limit               |
    | bounds    | bound type      |              | column        | the bound               |
    | undecided | bound type      | left numeral | right numeral |                         |
    | listed    | as given        |              | column        |                         |

    `undecided` has the bounds like `7 <= 10`, in which either numeral may be the name.
    """

    cdef Cursor cursor
    cdef readonly Terms terms
    cdef readonly NameTable labels, numerals
    cdef readonly RecordTable rows, limits, bounds, undecided, listed
    cdef bint may_join  # the last row has a lower limit alone

    def __cinit__(self, Cursor cursor):
        self.cursor, self.terms = cursor, Terms(cursor)
        self.labels, self.numerals = NameTable(), NameTable()
        self.rows, self.limits, self.bounds = RecordTable(), RecordTable(), RecordTable()
        self.undecided, self.listed = RecordTable(), RecordTable()

    def read_objective(self, bytes label):
        """One objective, whose label has been passed. Another may follow it."""
        cdef int64_t line = self.cursor.line
        self.terms.read_sum(self.rows.count)
        self.add_row(Word(label, len(label)), True, self.terms.constant, line)
        if not (self.cursor.stopped or self.cursor.at_label()):
            self.cursor.fail("a sign, or Subject To on a new line")

    def read_constraints(self):
        while not self.cursor.stopped:
            self.read_constraint()

    def read_bounds(self):
        while not self.cursor.stopped:
            self.read_bound()
            if not self.cursor.fresh:
                self.cursor.fail("a new line after the bound")

    def read_list(self, int key):
        cdef int64_t line
        while not self.cursor.stopped:
            line = self.cursor.line
            self.listed.add(key, 0, self.terms.read_column(), 0.0, line)

    cdef int add_row(self, Word label, bint is_objective, double constant, int64_t line) except -1:
        cdef index_t name = self.labels.add(label.text, label.length) if label.length else NO_LABEL
        return self.rows.add(is_objective, name, self.rows.count, constant, line)

    cdef int read_constraint(self) except -1:
        """`SUM <= NUMBER`, `NUMBER <= SUM` or `NUMBER <= SUM <= NUMBER`, with any comparison."""
        cdef Cursor cursor = self.cursor
        cdef int64_t line = cursor.line
        cdef index_t row = self.rows.count
        cdef Word label = cursor.label()
        cdef double limit = 0.0
        cdef int left = NO_COMPARISON, right = NO_COMPARISON
        if self.limit_comes_first():
            limit = cursor.limit()
            left = mirrored(cursor.comparison())
        cdef bint has_terms = self.terms.read_sum(row)
        if left != NO_COMPARISON:
            if not has_terms:
                cursor.fail("a term")
            self.limits.add(left, 0, row, limit - self.terms.constant, line)
            if left != FIXED and cursor.at_comparison():
                self.read_second_limit(self.limits, left, row, self.terms.constant)
        else:
            right = cursor.comparison()
            if right == NO_COMPARISON:
                cursor.fail("a sign, or one of <=, >= and =")
            limit = cursor.limit() - self.terms.constant
            if cursor.same_row and self.may_join and right == UPPER:
                row -= self.terms.drop_if_repeated(row)
            self.limits.add(right, 0, row, limit, line)
        self.may_join = right == LOWER
        if not (cursor.fresh or (is_blank(cursor.at[-1]) and cursor.at_label())):
            cursor.fail("a new line, since the right-hand side is one number")
        return self.add_row(label, False, 0.0, line) if row == self.rows.count else 0

    cdef int limit_comes_first(self) except -1:
        """Whether a number and a comparison are next, and then more than a right-hand side."""
        cdef Cursor cursor = self.cursor
        cdef const char* at = cursor.at
        cdef int64_t line = cursor.line
        cdef bint fresh = cursor.fresh, stopped = cursor.stopped
        cdef bint found = self.pass_limit() and cursor.comparison() != NO_COMPARISON
        found = found and not (self.pass_limit() and cursor.fresh)
        cursor.at, cursor.line, cursor.fresh, cursor.stopped = at, line, fresh, stopped
        return found

    cdef int pass_limit(self) except -1:
        self.cursor.signs()
        if starts_number(self.cursor.at):
            self.cursor.step_to(after_number(self.cursor.at))
        elif is_infinity(self.cursor.next_name()):
            self.cursor.limit()
        else:
            return False
        return True

    cdef int read_second_limit(self, RecordTable table, int first, index_t target,
                               double constant) except -1:
        cdef int64_t line = self.cursor.line
        if self.cursor.comparison() != mirrored(first):
            self.cursor.fail("two comparisons that point the same way before this")
        return table.add(mirrored(first), 0, target, self.cursor.limit() - constant, line)

    cdef int read_bound(self) except -1:
        """`x free`, `x <= 4`, `1 <= x` or `1 <= x <= 4`, with any comparison."""
        cdef Cursor cursor = self.cursor
        cdef int64_t line = cursor.line
        cdef Operand left = self.operand()
        if left.word.length and spells(cursor.next_name(), b"free"):
            cursor.name()
            return self.bounds.add(FREE, 0, self.column(left), 0.0, line)
        cdef int comparison = cursor.comparison()
        if comparison == NO_COMPARISON:
            cursor.fail("a comparison, or the word free, since a bound is on one variable alone")
        cdef Operand right = self.operand()
        cdef bint reads_forwards = left.word.length and right.is_number
        cdef bint reads_backwards = left.is_number and right.word.length
        cdef bint has_second = comparison != FIXED and cursor.at_comparison()
        if reads_backwards and (has_second or not reads_forwards):
            self.bounds.add(mirrored(comparison), 0, self.column(right), left.value, line)
            if has_second:
                self.read_second_limit(self.bounds, mirrored(comparison), self.column(right), 0.0)
        elif not reads_forwards:
            cursor.line = line
            cursor.fail("a bound with one name and one number, before this")
        elif reads_backwards and comparison != FIXED:
            self.undecided.add(comparison, self.numeral(left), self.numeral(right), 0.0, line)
        else:
            self.bounds.add(comparison, 0, self.column(left), right.value, line)
        return 0

    cdef Operand operand(self) except *:
        cdef Cursor cursor = self.cursor
        cdef Operand found = Operand(Word(cursor.at, 0), 0.0, True)
        cdef const char* end
        if not cursor.at_name():
            found.value = cursor.limit()
            return found
        found.word = cursor.next_name()
        if starts_number(cursor.at):
            end = after_number(cursor.at)
            found.is_number = ENDS_NAME[<unsigned char>end[0]]
            if found.is_number:
                found.word = word_between(cursor.at, end)
        elif is_infinity(found.word):
            if self.terms.columns.find(found.word.text, found.word.length) < 0:
                found.word.length = 0
                found.value = cursor.limit()
                return found
        else:
            found.is_number = False
        if found.is_number:
            parse_number(found.word, &found.value)
        cursor.step_to(found.word.text + found.word.length)
        return found

    cdef index_t column(self, Operand operand) except -1:
        return self.terms.columns.add(operand.word.text, operand.word.length)

    cdef index_t numeral(self, Operand operand) except -1:
        return self.numerals.add(operand.word.text, operand.word.length)
