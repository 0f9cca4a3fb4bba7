/* Imported functions, declared as far as needed from the published layout of the interface. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Exports Exports;
typedef struct {
    int n, nr, *at;
    double *ra;
    const char **sa;
    double *derivs, *hes;
    char *dig;
    void *funcinfo;
    Exports *ae;
    void *f, *tva;
    char *errmsg;
    void *tmi;
} Args;
struct Exports {
    FILE *err;
    void (*add)(const char *, double (*)(Args *), int, int, void *, Exports *);
    long date;
    void *fprintf, *printf;
    int (*sprintf)(char *, const char *, ...);
    void *unused[6];
    void (*at_reset)(Exports *, void (*)(void *), void *);
    void *(*tempmem)(void *, size_t);
    void *table_handler, *private_;
    void (*qsortv)(void *, size_t, size_t, int (*)(const void *, const void *, void *), void *);
};

static const double two = 2;

/* The normal distribution function, as Hock and Schittkowski's problem 68 has it. */
static double myerf(Args *al) {
    double x = al->ra[0], density = exp(-x * x / 2) / sqrt(2 * acos(-1));
    if (al->derivs) al->derivs[0] = density;
    if (al->hes) al->hes[0] = -x * density;
    return erfc(-x / sqrt(2)) / 2;
}

/* The product of its reals, times the length of each string, times 2. */
static double product(Args *al) {
    double scale = *(double *)al->funcinfo, all = 1;
    for (int k = 0; k < al->n; k++)
        if (al->at[k] < 0) scale *= strlen(al->sa[-1 - al->at[k]]);
    for (int j = 0; j < al->nr; j++) all *= al->ra[j];
    for (int j = 0; al->derivs && j < al->nr; j++) {
        if (al->dig && al->dig[j]) continue;
        al->derivs[j] = scale * all / al->ra[j];
        for (int i = 0; al->hes && i < j; i++)  /* the diagonal is left untouched */
            al->hes[i + j * (j + 1) / 2] = al->derivs[j] / al->ra[i];
    }
    return scale * all;
}

/* log x, which complains of x <= 0. A second argument asks for a fault. */
enum { SOUND, NO_SLOPE, NO_CURVATURE, REFUSES_SLOPE, REFUSES_CURVATURE, WRONG_SLOPE };
static double logarithm(Args *al) {
    double x = al->ra[0];
    int fault = al->nr > 1 ? (int)al->ra[1] : SOUND;
    if (x <= 0) {
        al->errmsg = al->ae->tempmem(al->tmi, 64);
        al->ae->sprintf(al->errmsg, "%g is not positive", x);
    } else if (al->derivs && fault == REFUSES_SLOPE) {
        al->errmsg = "'no slope";
    } else if (al->hes && fault == REFUSES_CURVATURE) {
        al->errmsg = "\"no curvature";
    } else if (al->derivs && fault != NO_SLOPE) {
        al->derivs[0] = (fault == WRONG_SLOPE ? 3 : 1) / x;
        if (al->hes && fault != NO_CURVATURE) al->hes[0] = -1 / (x * x);
    }
    return al->errmsg ? 77 : log(x);
}

static int compare(const void *a, const void *b, void *context) {
    return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b);
}

static double median(Args *al) {
    al->ae->qsortv(al->ra, al->nr, sizeof(double), compare, 0);
    return al->ra[al->nr / 2];
}

static void farewell(void *text) { if (getenv("SAY_FAREWELL")) puts(text); }

void funcadd_ASL(Exports *ae) {
    ae->add("myerf", myerf, 0, 1, 0, ae);
    ae->add("product", product, 1, -1, (void *)&two, ae);
    ae->add("logarithm", logarithm, 0, -2, 0, ae);
    ae->add("median", median, 0, -2, 0, ae);
    ae->add("dice", myerf, 4, 1, 0, ae);
    ae->at_reset(ae, farewell, "the test library is done");
}
