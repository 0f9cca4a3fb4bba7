# The segments of a .nl file, into arrays and one graph. Objectives are numbered after the rows.

cdef enum:  # the kinds of bound
    RANGE = 0
    UPPER = 1
    LOWER = 2
    FREE = 3
    EQUAL = 4
    COMPLEMENTARY = 5

cdef enum:  # the bits of a suffix's kind
    OWNER = 3
    REAL_VALUED = 4

cdef tuple SOS_SUFFIXES = ("sos", "sosno")


@cython.final
cdef class Segments:
    cdef readonly object graph, lower, upper, x, duals, maximize, status, letters
    cdef readonly object scaling, objective_scaling, partner, partner_bounds
    cdef object find_function
    cdef readonly bytearray term_function, term_column, term_value
    cdef Tokens tokens
    cdef GraphBuilder builder
    cdef ExpressionReader expressions
    cdef index_t n, m, objectives
    cdef double infinity  # the size from which a bound is none
    cdef index_t[::1] roots
    cdef state_t[::1] has_terms

    def __init__(self, bytes data, header, double infinity, doubts, find_function):
        self.infinity, self.find_function = infinity, find_function
        self.n, self.m, self.objectives = header.columns, header.rows, header.objectives
        self.tokens = Tokens(data, header, doubts)
        self.builder = GraphBuilder(self.n)
        self.expressions = ExpressionReader(self.tokens, self.builder, header)
        self.lower, self.upper = np.zeros((2, self.n + self.m))
        self.x, self.duals = np.zeros(self.n), np.zeros(self.m)
        self.status, self.scaling = np.zeros((2, self.n + self.m))
        self.objective_scaling = np.zeros(self.objectives)
        self.partner, self.partner_bounds = np.zeros((2, self.m), np.int32)
        self.maximize = [False] * self.objectives
        self.term_function, self.term_column = bytearray(), bytearray()
        self.term_value = bytearray()
        self.letters = set()
        self.roots = roots = np.zeros(self.m + self.objectives + 1, np.int32)
        self.has_terms = np.zeros(self.m + self.objectives, np.int8)
        while self.tokens.here < self.tokens.end:
            self.read_segment(self.tokens.letter())
        self.builder.push_constant(0)
        self.roots[self.m + self.objectives] = self.builder.take_root()
        self.graph = self.builder.finish(roots)

    cdef int read_segment(self, int letter) except -1:
        cdef Tokens tokens = self.tokens
        cdef index_t _, k
        if letter == c"C":
            return self.read_function(tokens.index(self.m, "row"))
        if letter == c"J":
            return self.read_terms(tokens.index(self.m, "row"))
        if letter == c"V":
            return self.read_defined_variable()
        if letter == c"O":
            k = tokens.index(self.objectives, "objective")
            self.maximize[k] = tokens.integer() != 0
            return self.read_function(self.m + k)
        if letter == c"G":
            return self.read_terms(self.m + tokens.index(self.objectives, "objective"))
        if letter == c"S":
            return self.read_suffix()
        if letter == c"L":
            tokens.refuse("logical constraints are not supported")
        if letter == c"F":
            return self.read_import()

        if chr(letter) in self.letters:
            tokens.refuse(f"a second '{chr(letter)}' segment")
        self.letters.add(chr(letter))
        if letter == c"b":
            return self.read_bounds(0, self.n)
        if letter == c"r":
            return self.read_bounds(self.n, self.n + self.m)
        if letter == c"x":
            return self.read_values(self.x, "variable", tokens.count(), True)
        if letter == c"d":
            return self.read_values(self.duals, "row", tokens.count(), True)
        if letter != c"k" and letter != c"K":
            tokens.refuse(f"found {chr(letter)!a} where a segment should begin")
        for _ in range(tokens.count()):  # column counts, which the J segments imply
            tokens.end_line()
            tokens.integer()
        return tokens.end_line()

    cdef int read_function(self, index_t function) except -1:
        if self.roots[function]:
            self.tokens.refuse("a second expression for the same row or objective")
        self.tokens.end_line()
        self.expressions.read()
        self.roots[function] = self.builder.take_root()
        return 0

    cdef int read_import(self) except -1:
        cdef Tokens tokens = self.tokens
        cdef index_t number = tokens.integer()
        if number in self.expressions.imported:
            tokens.refuse(f"a second F segment for imported function {number}")
        tokens.integer()  # its type and number of arguments, of which the library knows best
        tokens.integer()
        name = tokens.name()
        try:
            self.expressions.imported[number] = self.find_function(name)
        except LookupError as error:
            tokens.refuse(str(error))
        return tokens.end_line()

    cdef int read_terms(self, index_t function) except -1:
        cdef Tokens tokens = self.tokens
        cdef index_t _
        if self.has_terms[function]:
            tokens.refuse("a second list of linear terms for the same row or objective")
        self.has_terms[function] = True
        for _ in range(tokens.count()):
            tokens.end_line()
            append_index(self.term_function, function)
            append_index(self.term_column, tokens.index(self.n, "variable"))
            append_real(self.term_value, tokens.finite_real())
        return tokens.end_line()

    cdef int read_defined_variable(self) except -1:
        cdef Tokens tokens = self.tokens
        cdef ExpressionReader expressions = self.expressions
        cdef index_t _, j, known = self.n + expressions.defined_node.shape[0]
        cdef index_t k = tokens.index(known, "variable") - self.n
        if k < 0 or expressions.defined_node[k] >= 0:
            tokens.refuse(f"variable {k + self.n} cannot be defined: it exists already")
        cdef index_t count = tokens.count()
        tokens.integer()  # where it is used
        for _ in range(count):
            tokens.end_line()
            j = tokens.index(self.n, "variable")
            self.builder.push_variable(j, tokens.finite_real())
        tokens.end_line()
        expressions.read()
        self.builder.add(count + 1)
        cdef Term term = self.builder.take_shared()
        expressions.defined_node[k], expressions.defined_scale[k] = term.node, term.scale
        return 0

    cdef int read_bounds(self, Py_ssize_t start, Py_ssize_t end) except -1:
        cdef Tokens tokens = self.tokens
        cdef double[::1] lower = self.lower, upper = self.upper
        cdef Py_ssize_t j
        cdef int kind
        for j in range(start, end):
            tokens.end_line()
            kind = tokens.letter() - c"0" if tokens.binary else tokens.integer()
            if kind == COMPLEMENTARY and j >= self.n:
                self.read_partner(j - self.n)
                continue
            if not RANGE <= kind <= EQUAL:
                tokens.refuse(f"there is no bound of kind {kind}")
            lower[j] = -INFINITY if kind == UPPER or kind == FREE else tokens.real()
            if kind == EQUAL:
                upper[j] = lower[j]
            else:
                upper[j] = INFINITY if kind == LOWER or kind == FREE else tokens.real()
            lower[j], upper[j] = self.as_bound(lower[j], -1), self.as_bound(upper[j], 1)
        return tokens.end_line()

    cdef int read_partner(self, index_t row) except -1:
        cdef index_t bounds = self.tokens.integer(), column = self.tokens.integer()
        if not 0 <= bounds <= 3:
            self.tokens.refuse(f"there is no complementarity of kind {bounds}")
        if not 1 <= column <= self.n:
            cause = f"there is no variable {column} to complement"
            self.tokens.refuse(f"{cause}: the header declares {self.n}, here numbered from 1")
        self.partner[row], self.partner_bounds[row] = column, bounds
        return 0

    cdef double as_bound(self, double value, int side) except? -1:
        """A lower (side -1) or upper (1) bound may be infinite on its own side alone."""
        if -side * value >= self.infinity:
            cause = f"nothing can reach the bound {value:g}, which counts as infinite"
            self.tokens.refuse(f"{cause} (see Infinite bound)")
        return side * INFINITY if side * value >= self.infinity else value

    cdef int read_suffix(self) except -1:
        cdef int kind = self.tokens.integer()
        cdef index_t count = self.tokens.count()
        name = self.tokens.name()
        if name in SOS_SUFFIXES and count:
            self.tokens.refuse(f"SOS constraints (the suffix '{name}') are not supported")
        noun, size = (
            ("variable", self.n), ("row", self.m), ("objective", self.objectives), ("problem", 1)
        )[kind & OWNER]
        if name == "sstatus" and kind & OWNER <= 1:
            values = self.status[self.n:] if kind & OWNER else self.status[:self.n]
        elif name == "scaling_factor" and kind & OWNER <= 2:
            values = (self.scaling[:self.n], self.scaling[self.n:], self.objective_scaling)[
                kind & OWNER
            ]
        else:
            values = np.broadcast_to(0.0, size)
        return self.read_values(values, noun, count, kind & REAL_VALUED)

    cdef int read_values(self, values, str noun, index_t count, bint real) except -1:
        """Lines of an index and a value. They are only checked if `values` is read-only."""
        cdef double[::1] kept = values if values.flags.writeable else None
        cdef index_t _, j, size = len(values)
        cdef double value
        for _ in range(count):
            self.tokens.end_line()
            j = self.tokens.index(size, noun)
            if kept is None:
                value = self.tokens.real() if real else self.tokens.integer()
            else:
                value = self.tokens.finite_real() if real else self.tokens.integer()
                kept[j] = value
        return self.tokens.end_line()
