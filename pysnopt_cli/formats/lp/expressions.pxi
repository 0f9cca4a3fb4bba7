# Sums of terms: `3 x - y + 7 + [ x^2 + 2 x * y ] / 2`.


cdef inline index_t* owners(RecordTable table) noexcept:
    return <index_t*>data(table.owners)


cdef inline index_t* targets(RecordTable table) noexcept:
    return <index_t*>data(table.targets)


cdef inline double* values(RecordTable table) noexcept:
    return <double*>data(table.values)


@cython.final
cdef class Terms:
    """Reads sums into tables. A column is declared by its first mention.

    `entries` have a column as owner and a row as target. `products` have two columns and the
    coefficient of their product, and `product_rows` has the row of each as its target.
    """

    cdef Cursor cursor
    cdef readonly NameTable columns
    cdef readonly RecordTable entries, products, product_rows
    cdef readonly int64_t undivided_line  # of the last brackets with no `/ 2`, or 0
    cdef double constant  # of the last sum
    cdef bint has_variables

    def __cinit__(self, Cursor cursor):
        self.cursor, self.columns = cursor, NameTable()
        self.entries, self.products, self.product_rows = RecordTable(), RecordTable(), RecordTable()

    cdef int read_sum(self, index_t row) except -1:
        """Up to the first token that is no sign and follows a term. Returns whether any did."""
        cdef Cursor cursor = self.cursor
        self.constant, self.has_variables = 0.0, False
        if cursor.stopped or cursor.at_comparison() or (cursor.fresh and cursor.at_label()):
            return False
        self.read_term(row)
        while is_sign(cursor.at[0]):
            self.read_term(row)
        if not isfinite(self.constant):
            cursor.fail("a finite constant before this")
        return True

    cdef int read_term(self, index_t row) except -1:
        cdef Cursor cursor = self.cursor
        cdef double coefficient = cursor.signs()
        if starts_number(cursor.at):
            coefficient *= cursor.number()
            if not cursor.take(c"*") and cursor.at[0] != c"[":
                if not cursor.at_name() or (cursor.fresh and cursor.at_label()):
                    self.constant += coefficient
                    return 0
        self.has_variables = True
        if cursor.take(c"["):
            return self.read_brackets(row, coefficient)
        cdef int64_t line = cursor.line
        cdef index_t column = self.read_column()
        if cursor.at[0] == c"*" or cursor.at[0] == c"^":
            return self.read_product(row, column, coefficient)
        return self.entries.add(0, column, row, coefficient, line)

    cdef int read_brackets(self, index_t row, double factor) except -1:
        cdef Cursor cursor = self.cursor
        cdef index_t first = self.products.count, k
        cdef double coefficient, divisor = 1.0
        while cursor.at[0] != c"]":
            if self.products.count > first and not is_sign(cursor.at[0]):
                cursor.fail("a sign or ']'")
            coefficient = factor * cursor.signs()
            if starts_number(cursor.at):
                coefficient *= cursor.number()
                cursor.take(c"*")
            self.read_product(row, self.read_column(), coefficient)
        cdef int64_t line = cursor.line
        cursor.take(c"]")
        if not cursor.take(c"/"):
            self.undivided_line = line
        elif cursor.at[0] == c"2" and after_number(cursor.at) <= cursor.at + 3:
            divisor = cursor.number()
        else:
            cursor.fail("2")
        for k in range(first, self.products.count):
            values(self.products)[k] /= divisor
        return 0

    cdef int read_product(self, index_t row, index_t column, double coefficient) except -1:
        """The rest of `x * y` or `x ^ 2`."""
        cdef Cursor cursor = self.cursor
        cdef int64_t line = cursor.line
        cdef index_t other = column
        if cursor.take(c"*"):
            other = self.read_column()
        elif not cursor.take(c"^"):
            cursor.fail("'*' or '^2', since only quadratic terms stand in brackets")
        elif cursor.at[0] != c"2" or cursor.number() != 2:
            cursor.fail("the power 2")
        self.product_rows.add(0, row, row, 0.0, line)
        return self.products.add(0, column, other, coefficient, line)

    cdef index_t read_column(self) except -1:
        cdef Word name = self.cursor.name()
        return self.columns.add(name.text, name.length)

    cdef bint drop_if_repeated(self, index_t row) noexcept:
        """Take back the last row's terms, if they are those of the row before."""
        cdef index_t linear = repeated(self.entries, self.entries, row)
        cdef index_t quadratic = repeated(self.products, self.product_rows, row)
        if linear < 0 or quadratic < 0:
            return False
        self.entries.count -= linear
        self.products.count -= quadratic
        self.product_rows.count -= quadratic
        return True


cdef index_t repeated(RecordTable items, RecordTable rows, index_t row) noexcept:
    """How many items the last row has, or -1 if the row before has others."""
    cdef index_t second = items.count, first, k
    while second and targets(rows)[second - 1] == row:
        second -= 1
    first = second
    while first and targets(rows)[first - 1] == row - 1:
        first -= 1
    cdef index_t count = items.count - second
    if second - first != count:
        return -1
    for k in range(first, second):
        if owners(items)[k] != owners(items)[k + count]:
            return -1
        if values(items)[k] != values(items)[k + count]:
            return -1
        if items is not rows and targets(items)[k] != targets(items)[k + count]:
            return -1
    return count
