/* The functions of SNOPT 7's C interface that CasADi and pygmo load. This is pysnopt, not SNOPT.
 *
 * Each passes its arguments to its namesake in hosts/c_interface.py, in the Python that the host
 * runs in. Python's functions are looked up at run time, so that a host without Python loads the
 * library too, and is told what is wrong.
 */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>

enum { REFUSED = 1, SYSTEM_ERROR = 141 }; /* a setter's answer, and the INFO for a fault of ours */

#define SOLVE_A                                                                                   \
    void *problem, int start, int nF, int n, double ObjAdd, int ObjRow, void *usrfun, int neA,    \
        int *iAfun, int *jAvar, double *A, int neG, int *iGfun, int *jGvar, double *xlow,         \
        double *xupp, double *Flow, double *Fupp, double *x, int *xstate, double *xmul,           \
        double *F, int *Fstate, double *Fmul, int *nS, int *nInf, double *sInf
#define SOLVE_C                                                                                   \
    void *problem, int start, int m, int n, int ne, int nnCon, int nnObj, int nnJac, int iObj,    \
        double ObjAdd, void *usrfun, double *valJ, int *indJ, int *locJ, double *bl, double *bu,  \
        int *hs, double *x, double *pi, double *rc, double *objective, int *nS, int *nInf,        \
        double *sInf

/* Ctrl-C can break into an entry before its first line, and then the reply stays as it was. */
typedef struct {
    int answer;
    int was_interrupted;
} Reply;

/* In the order of ENTRIES in c_interface.py. */
typedef struct {
    void (*init)(Reply *, void *, char *, char *, int);
    void (*set_line)(Reply *, void *, char *);
    void (*set_integer)(Reply *, void *, char *, int);
    void (*set_real)(Reply *, void *, char *, double);
    void (*solve_a)(Reply *, int, SOLVE_A);
    void (*solve_c)(Reply *, int, SOLVE_C);
    void (*forget)(Reply *, void *);
} Entries;

#define MODULE "pysnopt_cli.hosts.c_interface"
#define PYTHON(result, name, ...) ((result(*)(__VA_ARGS__))dlsym(RTLD_DEFAULT, #name))

static const Entries *import_entries(void) {
    int (*is_running)(void) = PYTHON(int, Py_IsInitialized, void);
    if (!is_running || !is_running()) {
        fputs("pysnopt: error: this libsnopt7 is pysnopt's, and works only inside Python\n", stderr);
        return NULL;
    }
    int lock = PYTHON(int, PyGILState_Ensure, void)();
    void *module = PYTHON(void *, PyImport_ImportModule, const char *)(MODULE);
    void *address = NULL;
    if (module) {
        address = PYTHON(void *, PyObject_GetAttrString, void *, const char *)(module, "ADDRESS");
    }
    const Entries *found = address ? PYTHON(void *, PyLong_AsVoidPtr, void *)(address) : NULL;
    if (!found) {
        PYTHON(void, PyErr_WriteUnraisable, void *)(NULL);
        fputs("pysnopt: error: pysnopt-cli must be installed in the Python that calls it\n", stderr);
    }
    PYTHON(void, Py_DecRef, void *)(address); /* the module is kept, for it owns the entries */
    PYTHON(void, PyGILState_Release, int)(lock);
    return found;
}

static int holds_gil(void) { return PYTHON(int, PyGILState_Check, void)(); }

static _Atomic(const Entries *) entries; /* null until snInit has found them */
static _Thread_local int was_interrupted;

/* Declares `reply`, whose answer is `failure` unless the entry gives another. */
#define ASK(entry, failure, ...)                                                                  \
    Reply reply = {failure, entries != NULL};                                                     \
    if (entries) entries->entry(&reply, __VA_ARGS__);                                             \
    was_interrupted |= reply.was_interrupted

void snInit(void *problem, char *name, char *print_file, int summary_on) {
    if (!entries) entries = import_entries();
    was_interrupted = 0;
    ASK(init, REFUSED, problem, name, print_file, summary_on);
}

int setParameter(void *problem, char *line) {
    ASK(set_line, REFUSED, problem, line);
    return reply.answer;
}

int setIntParameter(void *problem, char *keyword, int value) {
    ASK(set_integer, REFUSED, problem, keyword, value);
    return reply.answer;
}

int setRealParameter(void *problem, char *keyword, double value) {
    ASK(set_real, REFUSED, problem, keyword, value);
    return reply.answer;
}

int solveA(SOLVE_A) {
    for (int i = 0; F && i < nF; i++) F[i] = NAN; /* pygmo reads them whatever the INFO */
    ASK(solve_a, SYSTEM_ERROR, holds_gil(), problem, start, nF, n, ObjAdd, ObjRow, usrfun, neA,
        iAfun, jAvar, A, neG, iGfun, jGvar, xlow, xupp, Flow, Fupp, x, xstate, xmul, F, Fstate,
        Fmul, nS, nInf, sInf);
    return reply.answer;
}

int solveC(SOLVE_C) {
    ASK(solve_c, SYSTEM_ERROR, holds_gil(), problem, start, m, n, ne, nnCon, nnObj, nnJac, iObj,
        ObjAdd, usrfun, valJ, indJ, locJ, bl, bu, hs, x, pi, rc, objective, nS, nInf, sInf);
    return reply.answer;
}

/* This is a host's last call, so a Ctrl-C that is raised again here reaches its script. */
void deleteSNOPT(void *problem) {
    ASK(forget, REFUSED, problem);
    if (was_interrupted) raise(SIGINT);
    was_interrupted = 0;
}
