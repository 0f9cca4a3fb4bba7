# Reads an expression in prefix order, and leaves it on a graph builder's stack.
#
# The operators of .nl, in terms of the graph's. Nesting is kept on the heap, not the C stack.

cdef Py_ssize_t MAX_DEPTH = 1_000_000
cdef Py_ssize_t MAX_ARGUMENTS = 1_000  # of an imported function, whose Hessian is dense

cdef enum:  # the codes that are not simply one operator of the graph
    PLUS = 0
    MINUS = 1
    EXCESS = 6  # max(a - b, 0)
    MIN_LIST = 11
    MAX_LIST = 12
    NEGATE = 16
    SUM_LIST = 54
    PIECEWISE_LINEAR = 64
    ALL_LIST = 70
    ANY_LIST = 71
    CODES = 81
    CALL = CODES  # of an imported function, which has a letter of its own

    LIST = -1  # an operand count that is given in the file

cdef struct Unfinished:
    int code
    index_t count, missing

cdef int[CODES] OPERATOR
cdef int[CODES] OPERANDS  # 0 for a code that is not known


cdef declare(int operands, dict operators):
    for code, operator in operators.items():
        OPERANDS[<int>code], OPERATOR[<int>code] = operands, operator


declare(1, {
    13: op.FLOOR, 14: op.CEILING, 15: op.ABS, NEGATE: op.SUM, 34: op.NOT, 37: op.TANH, 38: op.TAN,
    39: op.SQRT, 40: op.SINH, 41: op.SIN, 42: op.LOG10, 43: op.LOG, 44: op.EXP, 45: op.COSH,
    46: op.COS, 47: op.ATANH, 49: op.ATAN, 50: op.ASINH, 51: op.ASIN, 52: op.ACOSH, 53: op.ACOS,
    79: op.LOGISTIC,
})
declare(2, {
    PLUS: op.SUM, MINUS: op.SUM, 2: op.PRODUCT, 3: op.QUOTIENT, 4: op.REMAINDER, 5: op.POWER,
    EXCESS: op.MAXIMUM, 20: op.EITHER, 21: op.BOTH, 22: op.LESS, 23: op.LESS_OR_EQUAL,
    24: op.EQUAL, 28: op.GREATER_OR_EQUAL, 29: op.GREATER, 30: op.UNEQUAL, 48: op.ATAN2,
    55: op.WHOLE_QUOTIENT, 56: op.ROUND_DIGITS, 57: op.ROUND_DECIMALS, 58: op.TRUNCATE_DECIMALS,
    73: op.ALIKE, 80: op.SIGNED_POWER,
})
declare(3, {35: op.CHOICE, 72: op.CHOICE})
declare(LIST, {
    MIN_LIST: op.MINIMUM, MAX_LIST: op.MAXIMUM, SUM_LIST: op.SUM, ALL_LIST: op.BOTH,
    ANY_LIST: op.EITHER,
})

cdef dict CONSTRAINT_PROGRAMMING = {
    59: "count", 60: "numberof", 61: "numberof", 62: "atleast", 63: "atmost", 65: "if on strings",
    66: "exactly", 67: "not atleast", 68: "not atmost", 69: "not exactly", 74: "alldiff",
    75: "not alldiff",
}


@cython.final
cdef class ExpressionReader:
    cdef Tokens tokens
    cdef GraphBuilder builder
    cdef index_t variable_count
    cdef index_t[::1] defined_node  # per defined variable; -1 until its V segment is read
    cdef double[::1] defined_scale
    cdef bytearray unfinished  # the operations whose operands are being read
    cdef dict imported  # the functions of the F segments, by number
    cdef list calls  # per unfinished call: the function, and its strings by place

    def __init__(self, Tokens tokens, GraphBuilder builder, header):
        self.tokens, self.builder, self.variable_count = tokens, builder, header.columns
        self.defined_node = np.full(header.defined_variables, -1, np.int32)
        self.defined_scale = np.zeros(header.defined_variables)
        self.unfinished, self.imported, self.calls = bytearray(), {}, []

    cdef int read(self) except -1:
        cdef Py_ssize_t depth = 0
        cdef Unfinished* top
        cdef int letter, code
        cdef index_t count
        while True:
            letter = self.tokens.letter()
            if letter == c"v":
                self.builder.push(self.variable())
            elif letter == c"h":
                self.read_string(depth)
            elif letter != c"o" and letter != c"f":
                self.builder.push_constant(self.constant(letter))
            else:
                code = self.tokens.integer() if letter == c"o" else CALL
                count = self.operand_count(code) if letter == c"o" else self.begin_call()
                if count:
                    if depth == MAX_DEPTH:
                        self.tokens.refuse(f"the limit on nesting is {MAX_DEPTH:,} operations")
                    top = <Unfinished*>reach(self.unfinished, depth, sizeof(Unfinished))
                    top[0] = Unfinished(code, count, count)
                    depth += 1
                    continue
                self.finish(code, 0)
            while depth:  # an operand is complete
                top = <Unfinished*>bottom(self.unfinished) + depth - 1
                top.missing -= 1
                if top.missing:
                    break
                self.finish(top.code, top.count)
                depth -= 1
            if not depth:
                return 0

    cdef Term variable(self) except *:
        cdef Py_ssize_t count = self.variable_count
        cdef index_t j = self.tokens.index(count + self.defined_node.shape[0], "variable")
        if j >= count and self.defined_node[j - count] < 0:
            self.tokens.refuse(f"defined variable {j} is used before its V segment")
        self.tokens.end_line()
        if j < count:
            return Term(j + 1, 1)
        return Term(self.defined_node[j - count], self.defined_scale[j - count])

    cdef double constant(self, int letter) except? -1:
        cdef double value = 0
        if letter == c"n":
            value = self.tokens.real()
        elif letter == c"s":
            value = self.tokens.short_integer()
        elif letter == c"l":
            value = self.tokens.integer()
        else:
            self.tokens.refuse(f"found {chr(letter)!a} where an expression should go on")
        self.tokens.end_line()
        return value

    cdef index_t operand_count(self, int code) except -1:
        cdef index_t count = OPERANDS[code] if 0 <= code < CODES else 0
        if not count and code != PIECEWISE_LINEAR:
            if code in CONSTRAINT_PROGRAMMING:
                name = CONSTRAINT_PROGRAMMING[code]
                self.tokens.refuse(f"the constraint-programming operator '{name}' is not supported")
            self.tokens.refuse(f"there is no operator {code}")
        self.tokens.end_line()
        if count == LIST:
            count = self.tokens.count()
            if not count and (code == MIN_LIST or code == MAX_LIST):
                self.tokens.refuse("min and max need an operand")
            self.tokens.end_line()
        return count

    cdef index_t begin_call(self) except -1:
        """Returns the number of arguments."""
        cdef index_t number = self.tokens.integer(), count = self.tokens.count()
        if number not in self.imported:
            self.tokens.refuse(f"imported function {number} is called before its F segment")
        if count > MAX_ARGUMENTS:
            self.tokens.refuse(f"the limit on a function's arguments is {MAX_ARGUMENTS:,}")
        self.calls.append((self.imported[number], {}))
        self.check_call(count, False)
        self.tokens.end_line()
        return count

    cdef int read_string(self, Py_ssize_t depth) except -1:
        cdef Unfinished* user = <Unfinished*>bottom(self.unfinished) + max(depth - 1, 0)
        if not depth or user.code != CALL:
            self.tokens.refuse("a string can only be an argument of an imported function")
        self.check_call(user.count, True)
        self.calls[len(self.calls) - 1][1][user.count - user.missing] = self.tokens.string()
        self.builder.push_constant(0)
        return self.tokens.end_line()

    cdef int check_call(self, index_t count, bint has_strings) except -1:
        function = self.calls[len(self.calls) - 1][0]
        objection = function.objection(count, has_strings)
        if objection:
            self.tokens.refuse(f"the imported function {function.name!a} {objection}")
        return 0

    cdef int finish(self, int code, index_t count) except -1:
        """Apply an operator to the operands on the builder's stack."""
        cdef GraphBuilder builder = self.builder
        cdef index_t _
        if code == CALL:
            function, strings = self.calls.pop()
            builder.call(function, count, strings)
        elif code == NEGATE:
            builder.negate()
        elif code == PLUS or code == SUM_LIST:
            builder.add(count)
        elif code == MINUS or code == EXCESS:
            builder.negate()
            builder.add(2)
            if code == EXCESS:
                builder.push_constant(0)
                builder.apply(op.MAXIMUM, 2)
        elif code == PIECEWISE_LINEAR:
            self.read_piecewise_linear()
        elif OPERANDS[code] == LIST:
            if code == ALL_LIST or code == ANY_LIST:
                builder.push_constant(code == ALL_LIST)
                count += 1
            for _ in range(count - 1):
                builder.apply(OPERATOR[code], 2)
        else:
            builder.apply(OPERATOR[code], count)
        return 0

    cdef int read_piecewise_linear(self) except -1:
        """Slopes with corners between them, as the first slope and a hinge at each corner."""
        cdef index_t k, pieces = self.tokens.count()
        if not pieces:
            self.tokens.refuse("a piecewise-linear term needs a slope")
        self.tokens.end_line()
        cdef list numbers = []
        for k in range(pieces):
            if k:
                numbers.append(self.constant(self.tokens.letter()))
            numbers.append(self.constant(self.tokens.letter()))
        if self.tokens.letter() != c"v":
            self.tokens.refuse("a piecewise-linear term must end with a variable")
        cdef Term x = self.variable()
        self.builder.push(x)
        self.builder.push_constant(numbers[0])
        self.builder.apply(op.PRODUCT, 2)
        for k in range(1, pieces):
            self.push_hinge(x, numbers[2 * k - 1], numbers[2 * k] - numbers[2 * k - 2])
        return self.builder.add(pieces)

    cdef int push_hinge(self, Term x, double corner, double slope) except -1:
        """slope (max(x, corner) - max(0, corner)), which is 0 at 0."""
        self.builder.push(x)
        self.builder.push_constant(corner)
        self.builder.apply(op.MAXIMUM, 2)
        self.builder.push_constant(-max(corner, 0.0))
        self.builder.add(2)
        self.builder.push_constant(slope)
        return self.builder.apply(op.PRODUCT, 2)
