# The interface by which a shared library offers functions to an AMPL solver.
#
# Gay, "Hooking your solver to AMPL", 1997. The library's funcadd_ASL is given a table of services,
# and calls one of them for each function that it has. The two structures are laid out as the
# AMPL Solver Library's `arglist` and `AmplExports`, which the library was compiled against.

cdef extern from "<stdio.h>":
    """
    #ifdef _WIN32
    #define popen _popen
    #define pclose _pclose
    #endif
    """
    # Only their addresses are taken.
    void* stdin
    void* stdout
    void* stderr
    void clearerr(), fclose(), fdopen(), feof(), ferror(), fflush(), fgetc(), fgets(), fileno()
    void fopen(), fprintf(), fputc(), fputs(), fread(), freopen(), fscanf(), fseek(), ftell()
    void fwrite(), pclose(), perror(), popen(), printf(), puts(), rewind(), scanf(), setbuf()
    void setvbuf(), snprintf(), sprintf(), sscanf(), tmpfile(), ungetc(), vfprintf(), vsnprintf()
    void vsprintf()

cdef enum:
    INTERFACE_DATE = 20160307  # libraries compare it with the date of each service that they need
    SERVICES = 55  # the entries of the table after the date
    RANDOM_SEED = 1
    # The bits of a function's type:
    TAKES_STRINGS = 1
    GIVES_STRING = 2
    IS_RANDOM = 4
    HAS_OUTPUTS = 16 | 32

cdef struct Services:
    void* standard_error
    void* add_function
    long date
    void* others[SERVICES]

cdef struct Scratch:  # the head of a block that lasts for one call; two words keep it aligned
    Scratch* earlier
    void* unused

cdef struct Arguments:
    int count, real_count
    int* place  # per argument: its index in `reals`, or -1 minus its index in `strings`
    double* reals
    char** strings
    double* first_derivatives  # NULL if they are not wanted
    double* second_derivatives  # likewise; the upper triangle, by columns
    char* is_constant  # per real
    void* private_data
    Services* services
    void* unused[2]
    char* complaint  # a leading ' or " confines it to the first or the second derivatives
    Scratch** scratch
    void* unused_too
    int inputs, outputs, string_inputs, string_outputs

ctypedef double (*Routine)(Arguments*) noexcept
ctypedef int (*Comparison)(const void*, const void*, void*) noexcept
ctypedef void (*Action)(void*) noexcept
ctypedef void (*Seeder)(void*, unsigned long) noexcept

cdef Services services
cdef dict offered = {}  # by the library that is being asked
cdef list last_actions = []  # the addresses of an action and its argument


@cython.final
cdef class ImportedFunction:
    cdef readonly str name
    cdef Routine routine
    cdef void* private_data
    cdef int kind, count  # a negative count means at least -1 - count

    def objection(self, Py_ssize_t count, bint has_strings):
        if self.kind & (GIVES_STRING | IS_RANDOM | HAS_OUTPUTS):
            return "is random, or does not give one number"
        if has_strings and not self.kind & TAKES_STRINGS:
            return "takes no strings"
        if 0 <= self.count != count:
            return f"takes {self.count} arguments, not {count}"
        if count < -1 - self.count:
            return f"takes at least {-1 - self.count} arguments, not {count}"
        return None


def functions_offered(size_t funcadd):
    offered.clear()
    (<Action>funcadd)(&services)
    return dict(offered)


cdef void add_function(
    const char* name, Routine routine, int kind, int count, void* private_data, Services* table
) noexcept:
    cdef ImportedFunction function = ImportedFunction()
    function.name = name.decode("utf-8", "replace")
    function.routine, function.private_data = routine, private_data
    function.kind, function.count = kind, count
    offered.setdefault(function.name, function)


cdef void add_random_function(
    const char* name, Routine routine, Routine inverse, int kind, int count, void* private_data,
    Services* table,
) noexcept:
    add_function(name, routine, kind | IS_RANDOM, count, private_data, table)


cdef void give_seed(Services* table, Seeder seeder, void* argument) noexcept:
    seeder(argument, RANDOM_SEED)


cdef void at_exit(Services* table, Action action, void* argument) noexcept:
    last_actions.append((<size_t>action, <size_t>argument))


def run_last_actions():
    cdef size_t action, argument
    while last_actions:
        action, argument = last_actions.pop()
        (<Action>action)(<void*>argument)


cdef void* lend_scratch(Scratch** latest, size_t size) noexcept nogil:
    cdef Scratch* block = <Scratch*>malloc(sizeof(Scratch) + size)
    if not block:
        return NULL
    block.earlier = latest[0]
    latest[0] = block
    return block + 1


cdef void free_scratch(Scratch* block) noexcept nogil:
    cdef Scratch* earlier
    while block:
        earlier = block.earlier
        free(block)
        block = earlier


cdef void sort(char* items, size_t count, size_t size, Comparison compare, void* context) noexcept:
    """qsort with a context, which C libraries do not agree on. This is Shell's sort."""
    cdef size_t k, i, byte, gap = 1
    cdef char* low
    cdef char* high
    while gap < count // 3:
        gap = 3 * gap + 1
    while gap:
        for k in range(gap, count):
            i = k
            while i >= gap:
                low, high = items + (i - gap) * size, items + i * size
                if compare(low, high, context) <= 0:
                    break
                for byte in range(size):
                    low[byte], high[byte] = high[byte], low[byte]
                i -= gap
        gap //= 3


cdef void* decline() noexcept nogil:
    """For encryption, table handlers and the names of temporary files, which no solve needs."""
    return NULL


services.standard_error, services.add_function = stderr, <void*>add_function
services.date = INTERFACE_DATE
services.others = [
    <void*>fprintf, <void*>printf, <void*>sprintf, <void*>vfprintf, <void*>vsprintf,
    <void*>strtod, <void*>decline, NULL, <void*>at_exit, <void*>at_exit, <void*>lend_scratch,
    <void*>decline, NULL, <void*>sort, stdin, stdout, <void*>clearerr, <void*>fclose,
    <void*>fdopen, <void*>feof, <void*>ferror, <void*>fflush, <void*>fgetc, <void*>fgets,
    <void*>fileno, <void*>fopen, <void*>fputc, <void*>fputs, <void*>fread, <void*>freopen,
    <void*>fscanf, <void*>fseek, <void*>ftell, <void*>fwrite, <void*>pclose, <void*>perror,
    <void*>popen, <void*>puts, <void*>rewind, <void*>scanf, <void*>setbuf, <void*>setvbuf,
    <void*>sscanf, <void*>decline, <void*>tmpfile, <void*>decline, <void*>ungetc, NULL,
    <void*>getenv, NULL, NULL, <void*>snprintf, <void*>vsnprintf, <void*>add_random_function,
    <void*>give_seed,
]
