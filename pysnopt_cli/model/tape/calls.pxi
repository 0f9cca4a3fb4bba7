# One place in a model where an imported function is called.
#
# Its node has an edge for each argument that varies, and then edges to the constant 1: enough to
# give the node room for its Taylor terms, and at least one. The last one's coefficient is the
# number of the call in `Graph.calls`. The term in arguments i <= j is at i + j (j + 1) / 2.

cdef bytearray call_space = bytearray()  # the reals and derivatives of the call under way


cdef inline Py_ssize_t triangle(Py_ssize_t order) noexcept nogil:
    return order * (order + 1) // 2


@cython.final
cdef class Call:
    cdef ImportedFunction function
    cdef list given  # keeps the strings alive
    cdef int real_count, varying_count
    cdef bytearray place, constants, strings, is_constant  # as in `Arguments`
    cdef bytearray varying  # the index among the reals of each argument that varies
    cdef readonly str complaint

    def __init__(self, ImportedFunction function not None, list given):
        """An argument is a number, bytes, or None if it varies."""
        self.function, self.given, self.complaint = function, given, ""
        self.place, self.constants, self.strings = bytearray(), bytearray(), bytearray()
        self.is_constant, self.varying = bytearray(), bytearray()
        for argument in given:
            if isinstance(argument, bytes):
                append_index(self.place, -1 - height(self.strings, sizeof(char*)))
                (<char**>grow(self.strings, sizeof(char*)))[0] = argument
                continue
            if argument is None:
                append_index(self.varying, self.real_count)
                self.varying_count += 1
            append_index(self.place, self.real_count)
            append_real(self.constants, 0 if argument is None else argument)
            self.is_constant.append(argument is not None)
            self.real_count += 1
        reach(call_space, 2 * self.real_count + triangle(self.real_count), sizeof(double))

    cdef double expand(
        self, const double* value, const index_t* operand, double* slope, double* terms
    ) noexcept:
        """The value at the operands' values, with the slopes and Taylor terms unless NULL.

        What the function refuses or leaves untouched is NaN: undefined, or to be estimated.
        """
        cdef int order = 2 if terms else 1 if slope else 0
        cdef const index_t* varying = <index_t*>bottom(self.varying)
        cdef double* first = <double*>bottom(call_space) + self.real_count
        cdef double* second = first + self.real_count
        cdef double result = NAN
        cdef int i, j, given = self.run(value, operand, order, &result)
        if slope:
            for j in range(self.varying_count):
                slope[j] = first[varying[j]] if given >= 1 else NAN
        if terms:
            for j in range(self.varying_count):
                for i in range(j + 1):
                    terms[triangle(j) + i] = (
                        second[triangle(varying[j]) + varying[i]] if given == 2 else NAN
                    )
                terms[triangle(j) + j] *= 0.5
        return result

    cdef int run(
        self, const double* value, const index_t* operand, int order, double* result
    ) noexcept:
        """Ask for derivatives up to `order`, or else for fewer. Returns the order had, or -1."""
        cdef Py_ssize_t k, reals = self.real_count
        cdef Scratch* scratch = NULL
        cdef Arguments arguments
        self.prepare(&arguments, order)
        arguments.scratch = &scratch
        for k in range(self.varying_count):
            arguments.reals[(<index_t*>bottom(self.varying))[k]] = value[operand[k]]
        for k in range(reals):
            if not isfinite(arguments.reals[k]):
                return -1
        cdef double found = self.function.routine(&arguments)
        if arguments.complaint and not order:
            text = arguments.complaint.decode("utf-8", "replace")
            self.complaint = f"{self.function.name}: {' '.join(text.split())}"
        free_scratch(scratch)
        if arguments.complaint:
            return self.run(value, operand, order - 1, result) if order else -1
        result[0], self.complaint = found, ""
        if order == 2 and not fill_zeros(arguments.second_derivatives, triangle(reals)):
            return 1
        return order

    cdef void prepare(self, Arguments* arguments, int order) noexcept:
        cdef Py_ssize_t k, reals = self.real_count
        cdef double* space = <double*>bottom(call_space)
        memset(arguments, 0, sizeof(Arguments))
        arguments.count = arguments.inputs = height(self.place, sizeof(int))
        arguments.real_count, arguments.string_inputs = reals, arguments.count - reals
        arguments.place, arguments.strings = <int*>bottom(self.place), <char**>bottom(self.strings)
        arguments.is_constant = <char*>bottom(self.is_constant)
        arguments.private_data, arguments.services = self.function.private_data, &services
        arguments.reals = <double*>memcpy(space, bottom(self.constants), reals * sizeof(double))
        if order >= 1:
            arguments.first_derivatives = space + reals
            for k in range(reals):
                space[reals + k] = NAN
        if order == 2:
            arguments.second_derivatives = space + 2 * reals
            for k in range(triangle(reals)):
                memcpy(space + 2 * reals + k, &UNTOUCHED, sizeof(double))


cdef uint64_t UNTOUCHED = 0x7FF8_0000_0000_BEEF  # a NaN that no arithmetic on numbers gives


cdef bint fill_zeros(double* entries, Py_ssize_t count) noexcept nogil:
    """A function may set just the second derivatives that are not zero. False if it set none."""
    cdef Py_ssize_t k, untouched = 0
    for k in range(count):
        if not memcmp(entries + k, &UNTOUCHED, sizeof(double)):
            entries[k] = 0
            untouched += 1
    return untouched < count
