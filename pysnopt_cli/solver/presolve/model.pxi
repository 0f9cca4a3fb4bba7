# The LP while it is reduced: minimise constant + cost'x subject to bounds on x and on s = Ax.
#
# A column of a quadratic term is curved. Its cost is not known, so it goes only where the rows or
# its bounds leave it one value.
#
# Whatever changes a line touches it, which queues it for the rules in `rules.pxi`. A long line is
# read again only once a share of it has changed, or in the next round, which keeps the time linear.

cdef index_t SHORT = 40  # a line this short is read after every change
cdef index_t READS_PER_CHANGE = 10

cdef enum Reduction:  # as model.events.presolve.REDUCTIONS
    FREE_ROW
    EMPTY_ROW
    SINGLETON_ROW
    REDUNDANT_ROW
    FORCING_ROW
    PARALLEL_ROW
    DEPENDENT_EQUATION
    DOUBLETON_EQUATION
    IMPLIED_EQUATION
    FIXED_COLUMN
    DOMINATED_COLUMN
    PRICED_OUT_COLUMN
    FORCING_COLUMN
    SINGLETON_COLUMN
    IMPLIED_FREE_COLUMN
    PARALLEL_COLUMN
    REDUCTION_COUNT

cdef struct Status:
    index_t changes  # since the line was last read
    char alive
    char queued
    char curved


@cython.final
cdef class Model:
    cdef index_t columns, variables
    cdef Line* lines
    cdef Range* bounds
    cdef double* cost
    cdef double constant
    cdef Status* status
    cdef Range* box  # per column: the bounds that activities rest on, never tighter than `bounds`
    cdef Activity* activities  # per row; good while the row has no changes
    cdef index_t* queue  # a ring
    cdef index_t queue_start, queue_length
    cdef index_t counts[<int>REDUCTION_COUNT]
    cdef readonly index_t remaining  # variables
    cdef readonly index_t contradiction  # a row that plainly cannot be met, or -1
    cdef readonly History history
    cdef Arena arena
    cdef Pool pool

    def __init__(self, matrix, const double[::1] lower, const double[::1] upper,
                 const double[::1] cost, const unsigned char[::1] is_curved):
        cdef Arena arena = Arena()
        cdef index_t variable, columns = cost.shape[0], variables = lower.shape[0]
        self.arena, self.pool, self.history = arena, Pool(), History()
        self.columns, self.contradiction = columns, -1
        self.variables = self.remaining = variables
        self.lines = <Line*>arena.zeros(variables * sizeof(Line))
        self.bounds = <Range*>arena.zeros(variables * sizeof(Range))
        self.cost = arena.reals(columns)
        self.status = <Status*>arena.zeros(variables * sizeof(Status))
        self.box = <Range*>arena.zeros(columns * sizeof(Range))
        self.activities = <Activity*>arena.zeros((variables - columns) * sizeof(Activity))
        self.queue = arena.indices(variables)
        for variable in range(variables):
            self.bounds[variable] = make_range(lower[variable], upper[variable])
            self.status[variable] = Status(1, True, False, False)
        for variable in range(columns):
            self.cost[variable] = cost[variable]
            self.status[variable].curved = is_curved[variable]
            self.box[variable] = self.bounds[variable]
        self.load(matrix.start, matrix.index, matrix.value)

    cdef int load(self, const index_t[::1] start, const index_t[::1] index,
                  const double[::1] value) except -1:
        """Copy the matrix, without its zeros and its free rows."""
        cdef Line* lines = self.lines
        cdef index_t column, row, place
        self.pool.reserve(2 * <Py_ssize_t>start[self.columns])
        for place in range(start[self.columns]):
            lines[self.columns + index[place]].room += 1
        for row in range(self.columns, self.variables):
            if is_free(self.bounds[row]):
                self.remove(row)
                self.counts[<int>FREE_ROW] += 1
            else:
                self.pool.move(&lines[row], lines[row].room)
        for column in range(self.columns):
            self.pool.move(&lines[column], start[column + 1] - start[column])
            for place in range(start[column], start[column + 1]):
                row = self.columns + index[place]
                if value[place] != 0.0 and self.status[row].alive:
                    link(lines, column, row, value[place])
        return 0

    cdef inline void tally(self, Reduction reduction) noexcept:
        self.counts[<int>reduction] += 1

    cdef inline void contradict(self, index_t row) noexcept:
        if self.contradiction < 0:
            self.contradiction = row

    cdef inline void enqueue(self, index_t variable) noexcept:
        cdef index_t place = self.queue_start - (self.variables - self.queue_length)
        if not self.status[variable].queued:
            self.status[variable].queued = True
            self.queue[place + self.variables if place < 0 else place] = variable
            self.queue_length += 1

    cdef inline index_t dequeue(self) noexcept:
        cdef index_t variable = self.queue[self.queue_start]
        self.queue_start = self.queue_start + 1 if self.queue_start + 1 < self.variables else 0
        self.queue_length -= 1
        self.status[variable].queued = False
        return variable

    cdef inline void touch(self, index_t variable) noexcept:
        self.status[variable].changes += 1
        self.enqueue(variable)

    cdef void touch_crossing(self, index_t variable) noexcept:
        cdef index_t place
        for place in range(self.lines[variable].length):
            self.touch(self.lines[variable].entries[place].index)

    cdef inline bint is_due(self, index_t variable) noexcept:
        """Whether enough of a line has changed to pay for reading it."""
        return (self.lines[variable].length - SHORT) // READS_PER_CHANGE <= (
            self.status[variable].changes
        )

    cdef inline const Activity* activity(self, index_t row) noexcept:
        """NULL for a long row that has changed a little."""
        if self.status[row].changes:
            if not self.is_due(row):
                return NULL
            self.activities[row - self.columns] = measure(self.lines[row], self.box)
            self.status[row].changes = 0
        return &self.activities[row - self.columns]

    cdef inline void publish(self, index_t column) noexcept:
        """Let the rows know a column's bounds. This may wait only if they were tightened."""
        if (
            self.box[column].at[AT_LOWER] != self.bounds[column].at[AT_LOWER]
            or self.box[column].at[AT_UPPER] != self.bounds[column].at[AT_UPPER]
        ):
            self.box[column] = self.bounds[column]
            self.touch_crossing(column)

    cdef void drop_bound(self, index_t variable, int side) noexcept:
        """Forget a bound that the rest of the model implies. This needs no undo."""
        if is_finite(self.bounds[variable].at[side]):
            self.bounds[variable].at[side] = outward(side) * INFINITY
            if variable < self.columns:
                self.box[variable] = self.bounds[variable]
            self.touch_crossing(variable)

    cdef inline void shift(self, index_t row, double amount) noexcept:
        """Take a constant out of a row."""
        cdef Range* bounds = &self.bounds[row]
        bounds.at[AT_LOWER] = difference(bounds.at[AT_LOWER], amount)
        bounds.at[AT_UPPER] = difference(bounds.at[AT_UPPER], amount)

    cdef void remove(self, index_t variable) noexcept:
        """Take a line out of the matrix. Its own entries can still be read."""
        detach(self.lines, variable)
        self.touch_crossing(variable)
        self.status[variable].alive = False
        self.remaining -= 1
