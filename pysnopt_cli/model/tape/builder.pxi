# Builds a graph. Signs and constant factors ride on the edges of sums and take no nodes.
#
# Sums keep their terms, order and brackets, so that what cancels exactly as written still does.

cdef Py_ssize_t MOST_EDGES = INT32_MAX // 8  # a plan numbers several slots for each, in 32 bits


@cython.final
cdef class GraphBuilder:
    def __init__(self, index_t variable_count):
        self.variable_count = variable_count
        self.node_count = self.first_private = variable_count + 1
        self.opcode = bytearray([LEAF]) * self.node_count
        self.degree = bytearray([CONSTANT]) + bytearray([LINEAR]) * variable_count
        self.first = bytearray(sizeof(index_t) * (self.node_count + 1))
        self.operand, self.coefficient, self.stack = bytearray(), bytearray(), bytearray()
        self.calls = []

    def finish(self, roots):
        return Graph(
            self.variable_count,
            np.frombuffer(self.opcode, np.int8),
            np.frombuffer(self.degree, np.int8),
            np.frombuffer(self.first, np.int32),
            np.frombuffer(self.operand, np.int32),
            np.frombuffer(self.coefficient, np.float64),
            roots,
            tuple(self.calls),
        )

    cdef int push(self, Term term) except -1:
        (<Term*>reach(self.stack, self.depth, sizeof(Term)))[0] = term
        self.depth += 1
        return 0

    cdef int push_constant(self, double value) except -1:
        return self.push(Term(UNIT, value))

    cdef int push_variable(self, index_t variable, double scale) except -1:
        return self.push(Term(variable + 1 if scale != 0 else UNIT, scale))

    cdef Term pop(self) noexcept:
        self.depth -= 1
        return (<Term*>bottom(self.stack))[self.depth]

    cdef void negate(self) noexcept:
        (<Term*>bottom(self.stack))[self.depth - 1].scale *= -1

    cdef int add(self, Py_ssize_t count) except -1:
        """Replace the top `count` terms by their sum."""
        self.depth -= count
        cdef Term* terms = <Term*>bottom(self.stack) + self.depth
        cdef Py_ssize_t k, kept = 0
        cdef int degree = CONSTANT
        cdef double total = 0
        for k in range(count):
            if terms[k].scale != 0:
                terms[kept] = terms[k]
                kept += 1
                total += terms[k].scale
                degree = max(degree, (<state_t*>bottom(self.degree))[terms[k].node])
        if degree == CONSTANT:
            return self.push_constant(total)
        if kept == 1:
            return self.push(terms[0])
        for k in range(kept):
            self.add_edge(terms[k].node, terms[k].scale)
        return self.push(Term(self.close_node(SUM, degree), 1))

    cdef int apply(self, int opcode, int count) except -1:
        """Replace the top one, two or three terms by an operation on them."""
        cdef Term[3] terms
        cdef index_t[3] nodes
        cdef Taylor folded
        cdef int k
        terms[1] = Term(UNIT, 0)
        for k in reversed(range(count)):
            terms[k] = self.pop()
        if opcode == CHOICE:
            if terms[0].node == UNIT:
                return self.push(terms[1] if terms[0].scale != 0 else terms[2])
        elif terms[0].node == UNIT and terms[1].node == UNIT:
            expand(opcode, terms[0].scale, terms[1].scale, &folded)
            return self.push_constant(folded.value)
        elif self.simplify(opcode, terms[0], terms[1]):
            return 0
        for k in range(count):
            nodes[k] = self.unscaled(terms[k])
        return self.push_operation(opcode, count, nodes, 1)

    cdef int call(self, function, Py_ssize_t count, dict strings) except -1:
        """Replace the top terms by an imported function of them. `strings` stand in for some."""
        self.depth -= count
        cdef Term* terms = <Term*>bottom(self.stack) + self.depth
        cdef list given = [], nodes = []
        cdef Py_ssize_t k
        for k in range(count):
            if terms[k].node == UNIT:
                given.append(strings.get(k, terms[k].scale))
            else:
                given.append(None)
                nodes.append(self.unscaled(terms[k]))
        cdef Call call = Call(function, given)
        if not nodes:
            return self.push_constant(call.expand(NULL, NULL, NULL, NULL))
        for node in nodes:
            self.add_edge(node, 0)
        for k in range(max(1, (triangle(len(nodes)) + 1) // 2 - len(nodes))):
            self.add_edge(UNIT, len(self.calls))
        self.calls.append(call)
        return self.push(Term(self.close_node(IMPORTED, GENERAL), 1))

    cdef Term take_shared(self) noexcept:
        """Take the finished expression, for later ones to push as often as they like."""
        self.first_private = self.node_count
        return self.pop()

    cdef index_t take_root(self) except -1:
        """Take the finished expression, as a function's root."""
        cdef Term term = self.pop()
        cdef index_t root = term.node
        if term.scale != 1 or root < self.first_private:
            self.add_edge(term.node, term.scale)
            root = self.close_node(SUM, (<state_t*>bottom(self.degree))[term.node])
        self.first_private = self.node_count
        return root

    cdef int simplify(self, int opcode, Term a, Term b) except -1:
        """Push a cheaper form of a product, quotient or power. False if there is none."""
        cdef index_t[2] nodes = [a.node, b.node]
        if opcode == PRODUCT:
            if a.scale == 0 or b.scale == 0:
                self.push_constant(0)
            elif a.node == UNIT or b.node == UNIT:
                self.push(Term(max(a.node, b.node), a.scale * b.scale))
            elif a.node == b.node:
                self.push_operation(SQUARE, 1, nodes, a.scale * b.scale)
            else:
                self.push_operation(PRODUCT, 2, nodes, a.scale * b.scale)
        elif opcode == QUOTIENT:
            if a.scale == 0 or b.node == UNIT:
                self.push(Term(a.node, a.scale / b.scale))
            else:
                self.push_operation(QUOTIENT, 2, nodes, a.scale / b.scale)
        elif opcode != POWER or b.node != UNIT:
            return False
        elif b.scale == 0:
            self.push_constant(1)
        elif b.scale == 1:
            self.push(a)
        elif b.scale == 2:
            self.push_operation(SQUARE, 1, nodes, a.scale * a.scale)
        elif b.scale == 0.5:
            nodes[0] = self.unscaled(a)
            self.push_operation(SQRT, 1, nodes, 1)
        else:
            self.add_edge(self.unscaled(a), 0)
            self.add_edge(UNIT, b.scale)
            self.push(Term(self.close_node(FIXED_POWER, GENERAL), 1))
        return True

    cdef int push_operation(self, int opcode, int count, index_t* nodes, double scale) except -1:
        cdef int k, degree = GENERAL
        cdef state_t* degrees = <state_t*>bottom(self.degree)
        if opcode == PRODUCT or opcode == SQUARE:
            degree = min(degrees[nodes[0]] + degrees[nodes[count - 1]], GENERAL)
        for k in range(count):
            self.add_edge(nodes[k], 0)
        return self.push(Term(self.close_node(opcode, degree), scale))

    cdef index_t unscaled(self, Term term) except -1:
        """A node that has the term's value."""
        if term.scale == 1:
            return term.node
        self.add_edge(term.node, term.scale)
        return self.close_node(SUM, (<state_t*>bottom(self.degree))[term.node])

    cdef int add_edge(self, index_t operand, double coefficient) except -1:
        append_index(self.operand, operand)
        return append_real(self.coefficient, coefficient)

    cdef index_t close_node(self, int opcode, int degree) except -1:
        """Make a node of the edges added since the last one."""
        cdef Py_ssize_t edge_count = height(self.operand, sizeof(index_t))
        if edge_count > MOST_EDGES:
            raise MemoryError(f"the expressions have more than {MOST_EDGES:,} operands")
        (<state_t*>grow(self.opcode, 1))[0] = opcode
        (<state_t*>grow(self.degree, 1))[0] = degree
        append_index(self.first, edge_count)
        self.node_count += 1
        return self.node_count - 1
