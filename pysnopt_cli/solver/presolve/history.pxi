# The record of the reductions, and postsolve, which undoes them from the last to the first.
#
# Each undo takes a basic solution of the model after its reduction to one of the model before.
# It keeps s = Ax and d = c - A'y, and adds one basic variable for each row that it brings back.
# An optimal solution stays optimal; any other keeps a valid basis.

cdef enum:
    BETWEEN = SUPERBASIC  # nonbasic, and on neither bound
    EITHER = -1  # the side of a variable with equal bounds, which its reduced cost decides

cdef struct Point:  # per variable, columns first
    double* value
    double* reduced  # the reduced cost; a row's is its dual
    state_t* state
    const double* slope  # per column: of the quadratic term, at the final point
    double cost_weight  # 1, or 0 to carry back a proof of infeasibility

cdef struct Step

# `saved` are the `step.count` entries that were put by for the step.
ctypedef void (*Undo)(const Step* step, const Entry* saved, Point* point) noexcept

cdef struct Step:
    Undo undo
    index_t variable
    index_t other
    index_t count
    int side
    double number
    double cost


cdef inline state_t side_for(double reduced) noexcept:
    return AT_UPPER if reduced < 0.0 else AT_LOWER


cdef inline double dot(const Entry* entries, index_t count, const double* vector) noexcept:
    cdef double total = 0.0
    cdef index_t place
    for place in range(count):
        total += entries[place].value * vector[entries[place].index]
    return total


cdef inline void add_multiple(
    const Entry* entries, index_t count, double factor, double* vector
) noexcept:
    cdef index_t place
    for place in range(count):
        vector[entries[place].index] += factor * entries[place].value


@cython.final
cdef class History:
    cdef Arena arena
    cdef Step* steps
    cdef Entry* saved
    cdef Py_ssize_t step_count, step_room, saved_count, saved_room

    def __cinit__(self):
        self.arena = Arena()
        self.steps = <Step*>self.arena.zeros(0)
        self.saved = <Entry*>self.arena.zeros(0)

    cdef Step* record(self, Undo undo, index_t variable) except NULL:
        """Begin a step. The pointer is good until the next one begins."""
        if self.step_count == self.step_room:
            self.step_room = 2 * self.step_room + 256
            self.steps = <Step*>self.arena.resize(self.steps, self.step_room * sizeof(Step))
        self.steps[self.step_count] = Step(undo, variable, -1, 0, EITHER, 0.0, 0.0)
        self.step_count += 1
        return &self.steps[self.step_count - 1]

    cdef int save(self, const Entry* entries, index_t count) except -1:
        """Put entries by for the latest step."""
        if self.saved_count + count > self.saved_room:
            self.saved_room = 2 * self.saved_room + count + 1024
            self.saved = <Entry*>self.arena.resize(self.saved, self.saved_room * sizeof(Entry))
        memcpy(self.saved + self.saved_count, entries, count * sizeof(Entry))
        self.saved_count += count
        self.steps[self.step_count - 1].count += count
        return 0

    cdef int save_number(self, index_t index, double number) except -1:
        cdef Entry entry = Entry(index, 0, number)
        return self.save(&entry, 1)

    def undo(
        self, double[::1] value, double[::1] reduced, state_t[::1] state, const double[::1] slope,
        double cost_weight,
    ):
        if not self.step_count:  # as in a model with no variables
            return
        cdef Point point = Point(&value[0], &reduced[0], &state[0], &slope[0], cost_weight)
        cdef Entry* saved = self.saved + self.saved_count
        cdef Py_ssize_t number
        for number in range(self.step_count - 1, -1, -1):
            saved -= self.steps[number].count
            self.steps[number].undo(&self.steps[number], saved, &point)
