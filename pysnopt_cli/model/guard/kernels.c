/* A Fortran STOP calls exit(0), and OpenBLAS without memory exit(1): here optimal and infeasible.
 *
 * An exit handler therefore jumps out of a user's routine, back to `call`, so that the run can save
 * its work; and anywhere else it ends the process with status 70. A crash saves nothing, for the
 * memory can no longer be trusted: it is status 70, or 20 if an allocation has just failed (numpy
 * does not check them all). Windows has the status but no jump.
 *
 * This is C because a handler may not run Python, nor a jump cross it. kernels.pyi has the rest.
 */

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#include <io.h>
#include <process.h>
#define THREAD_LOCAL __declspec(thread)
#else
#include <sys/mman.h>
#include <unistd.h>
#define THREAD_LOCAL _Thread_local
#endif

enum { FAULT_STATUS = 70, MEMORY_STATUS = 20, RETURNED = -1, EXITED = -2 };
enum { MOST_ARGUMENTS = 19 }; /* snOptC's 18, and the hidden length of cu's words */
enum { TRAP_COUNT = 1024, TRAP_BYTES = 4096 };

typedef void *word;
typedef void (*Routine)(word, word, word, word, word, word, word, word, word, word, word, word,
                        word, word, word, word, word, word, word);

typedef struct {
#ifndef _WIN32
    sigjmp_buf way_out;
#endif
    const char *last_words;
    volatile int ending;
} Call;

static THREAD_LOCAL Call *volatile current; /* the routine that this thread is in */
static volatile int running;                /* routines in all threads; changed under the GIL */
static volatile long watched;               /* the process, since a forked child may exit freely */
static volatile long calling;               /* likewise, the one whose routines are running */
static char *traps;

static void say(const char *text) {
    if (write(2, text, (unsigned)strlen(text)) < 0) return;
}

static int is_guarded(void) {
    long process = (long)getpid();
    return watched == process || (running && calling == process);
}

static void leave_routine(int ending) {
#ifndef _WIN32
    if (current) {
        current->ending = ending;
        siglongjmp(current->way_out, 1);
    }
#endif
}

static void on_exit_call(void) {
    if (!is_guarded()) return;
    leave_routine(EXITED);
    fflush(stdout);
    say("pysnopt: error: a library ended the process in the middle of the run, perhaps for lack of"
        " memory\n");
    _exit(FAULT_STATUS);
}

#ifdef _WIN32

static void catch_crashes(void) {}

#else

static const struct {
    int number;
    const char *name;
} CRASHES[] = {
    {SIGSEGV, "segmentation fault"}, {SIGBUS, "bus error"}, {SIGFPE, "arithmetic fault"},
    {SIGILL, "illegal instruction"}, {SIGABRT, "abort"},    {SIGTRAP, "trap"},
};
enum { CRASH_COUNT = sizeof CRASHES / sizeof *CRASHES };
static struct sigaction earlier[CRASH_COUNT];

static void on_crash(int number, siginfo_t *details, void *context) {
    int crash = 0;
    while (CRASHES[crash].number != number) crash++;
    /* Outside a routine, a handler that was there first (faulthandler, a sanitizer) says more. */
    if (!is_guarded() || (!current && earlier[crash].sa_handler != SIG_DFL)) {
        sigaction(number, &earlier[crash], NULL);
        if (number == SIGABRT || number == SIGTRAP || details->si_code <= 0) raise(number);
        return; /* to the fault, which happens again */
    }
    uintptr_t offset = (uintptr_t)details->si_addr - (uintptr_t)traps;
    if (number == SIGSEGV && traps && offset < (uintptr_t)TRAP_COUNT * TRAP_BYTES)
        leave_routine((int)(offset / TRAP_BYTES));
    if (!current && number == SIGSEGV && errno == ENOMEM) {
        say("pysnopt: error: out of memory, and a library crashed for lack of it\n");
        _exit(MEMORY_STATUS);
    }
    say("pysnopt: error: ");
    say(CRASHES[crash].name);
    say(current ? current->last_words
                : ": unless it was in your own functions, please report it, with the model\n");
    _exit(FAULT_STATUS);
}

static void catch_crashes(void) {
    static char spare_stack[1 << 16]; /* a large local array overflows the ordinary one */
    static int done;
    if (done) return;
    done = 1;
    stack_t stack;
    if (sigaltstack(NULL, &stack) == 0 && (stack.ss_flags & SS_DISABLE)) {
        stack = (stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack};
        sigaltstack(&stack, NULL);
    }
    /* SA_NODEFER leaves no signal blocked after a jump. */
    struct sigaction action = {.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
    action.sa_sigaction = on_crash;
    sigemptyset(&action.sa_mask);
    for (int k = 0; k < CRASH_COUNT; k++) sigaction(CRASHES[k].number, &action, &earlier[k]);
}

#endif

static PyObject *renew(PyObject *module, PyObject *unused) {
    calling = (long)getpid();
    catch_crashes();
    if (atexit(on_exit_call)) return PyErr_NoMemory();
    Py_RETURN_NONE;
}

static PyObject *watch(PyObject *module, PyObject *unused) {
    watched = (long)getpid();
    return renew(module, unused);
}

static PyObject *release(PyObject *module, PyObject *unused) {
    watched = 0;
    Py_RETURN_NONE;
}

static PyObject *trap_address(PyObject *module, PyObject *arguments) {
    int trap;
    if (!PyArg_ParseTuple(arguments, "i", &trap)) return NULL;
    if (trap < 0 || trap >= TRAP_COUNT) return PyErr_Format(PyExc_IndexError, "no trap %d", trap);
#ifndef _WIN32
    if (!traps) {
        void *pages = mmap(NULL, TRAP_COUNT * TRAP_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
        if (pages == MAP_FAILED) return PyErr_NoMemory();
        traps = pages;
    }
#endif
    return PyLong_FromSize_t((size_t)traps + (size_t)trap * TRAP_BYTES);
}

static void run(Call *this, Routine routine, const word *a) {
#ifndef _WIN32
    if (sigsetjmp(this->way_out, 0)) return;
#endif
    routine(a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], a[9], a[10], a[11], a[12], a[13],
            a[14], a[15], a[16], a[17], a[18]);
}

static PyObject *call(PyObject *module, PyObject *arguments) {
    unsigned long long address;
    const char *packed;
    Py_ssize_t size;
    word words[MOST_ARGUMENTS];
    Call this = {.ending = RETURNED}, *outer = current;
    if (!PyArg_ParseTuple(arguments, "Ky#y", &address, &packed, &size, &this.last_words))
        return NULL;
    if (size != sizeof words) return PyErr_Format(PyExc_ValueError, "%zd bytes of arguments", size);
    memcpy(words, packed, sizeof words);
    running++;
    Py_BEGIN_ALLOW_THREADS
    current = &this;
    run(&this, (Routine)(uintptr_t)address, words);
    current = outer;
    fflush(stdout); /* what it printed belongs before the log's next line */
    Py_END_ALLOW_THREADS
    running--;
    if (this.ending == EXITED) atexit(on_exit_call); /* a handler is used up by running */
    return PyLong_FromLong(this.ending);
}

static PyMethodDef METHODS[] = {
    {"watch", watch, METH_NOARGS, NULL},
    {"release", release, METH_NOARGS, NULL},
    {"renew", renew, METH_NOARGS, NULL},
    {"trap_address", trap_address, METH_VARARGS, NULL},
    {"call", call, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};
static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, "kernels", NULL, -1, METHODS};

PyMODINIT_FUNC PyInit_kernels(void) {
    PyObject *module = PyModule_Create(&MODULE);
    if (module && (PyModule_AddIntMacro(module, RETURNED) || PyModule_AddIntMacro(module, EXITED) ||
                   PyModule_AddIntMacro(module, MOST_ARGUMENTS) ||
                   PyModule_AddIntMacro(module, TRAP_COUNT)))
        Py_CLEAR(module);
    return module;
}
