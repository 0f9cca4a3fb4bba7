/* The dense loops of the symmetric factorization, in vector instructions.
 *
 * Where the loader can choose (x86-64 with glibc), each loop is built for AVX2 and for any
 * processor. Both versions do the same operations in the same order, none fused, so they give
 * the same bits.
 *
 * A front is stored by columns, `stride` apart, and its `height` is a multiple of LANES. A loop
 * begins a column at the multiple of LANES at or above the diagonal, so it has no remainder. What
 * it leaves above the diagonal is never used.
 */

#include <math.h>
#include <stddef.h>

#ifdef __GNUC__
#define LANES 4
typedef double lanes __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
#define SUM(v) (((v)[0] + (v)[2]) + ((v)[1] + (v)[3]))
#else
#define LANES 1
typedef double lanes;
#define SUM(v) (v)
#endif

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define LOOP static __attribute__((target_clones("avx2", "default")))
#else
#define LOOP static
#endif

#define AT(p) (*(lanes *)(p))
#define ALIGNED(i) ((i) & -(ptrdiff_t)LANES)

/* Copy column k of a to w, scale it by `inverse`, and update the later columns up to `end`. */
LOOP void eliminate_column(double *a, double *w, ptrdiff_t stride, ptrdiff_t height, ptrdiff_t k,
                           ptrdiff_t end, double inverse) {
    double *column = a + k * stride, *unscaled = w + k * stride;
    for (ptrdiff_t i = ALIGNED(k + 1); i < height; i += LANES) {
        lanes entries = AT(column + i);
        AT(unscaled + i) = entries;
        AT(column + i) = entries * inverse;
    }
    for (ptrdiff_t j = k + 1; j < end; j++) {
        double *target = a + j * stride, factor = unscaled[j];
        for (ptrdiff_t i = ALIGNED(j); i < height; i += LANES)
            AT(target + i) -= AT(column + i) * factor;
    }
}

/* a[i, j] -= the sum of a[i, k] w[j, k] over k0 <= k < k1, for c0 <= j < c1 and i >= j. */
LOOP void subtract_product(double *a, const double *w, ptrdiff_t stride, ptrdiff_t height,
                           ptrdiff_t k0, ptrdiff_t k1, ptrdiff_t c0, ptrdiff_t c1) {
    ptrdiff_t j = c0, first = k0 * stride, last = k1 * stride;
    for (; j + 4 <= c1; j += 4) {
        double *t0 = a + j * stride, *t1 = t0 + stride, *t2 = t1 + stride, *t3 = t2 + stride;
        ptrdiff_t i = ALIGNED(j);
        for (; i + 2 * LANES <= height; i += 2 * LANES) {
            ptrdiff_t h = i + LANES;
            lanes p0 = AT(t0 + i), p1 = AT(t1 + i), p2 = AT(t2 + i), p3 = AT(t3 + i);
            lanes q0 = AT(t0 + h), q1 = AT(t1 + h), q2 = AT(t2 + h), q3 = AT(t3 + h);
            for (ptrdiff_t k = first; k < last; k += stride) {
                const double *f = w + k + j;
                lanes p = AT(a + k + i), q = AT(a + k + h);
                p0 -= p * f[0], q0 -= q * f[0], p1 -= p * f[1], q1 -= q * f[1];
                p2 -= p * f[2], q2 -= q * f[2], p3 -= p * f[3], q3 -= q * f[3];
            }
            AT(t0 + i) = p0, AT(t1 + i) = p1, AT(t2 + i) = p2, AT(t3 + i) = p3;
            AT(t0 + h) = q0, AT(t1 + h) = q1, AT(t2 + h) = q2, AT(t3 + h) = q3;
        }
        if (i < height) {
            lanes p0 = AT(t0 + i), p1 = AT(t1 + i), p2 = AT(t2 + i), p3 = AT(t3 + i);
            for (ptrdiff_t k = first; k < last; k += stride) {
                const double *f = w + k + j;
                lanes p = AT(a + k + i);
                p0 -= p * f[0], p1 -= p * f[1], p2 -= p * f[2], p3 -= p * f[3];
            }
            AT(t0 + i) = p0, AT(t1 + i) = p1, AT(t2 + i) = p2, AT(t3 + i) = p3;
        }
    }
    for (; j < c1; j++) {
        double *target = a + j * stride;
        for (ptrdiff_t i = ALIGNED(j); i < height; i += LANES) {
            lanes p = AT(target + i);
            for (ptrdiff_t k = first; k < last; k += stride) p -= AT(a + k + i) * w[k + j];
            AT(target + i) = p;
        }
    }
}

/* Pack columns c0 to c1, from `skip` rows below the diagonal. It may pass both ends by LANES. */
LOOP void pack_columns(double *target, const double *a, ptrdiff_t stride, ptrdiff_t size,
                       ptrdiff_t c0, ptrdiff_t c1, ptrdiff_t skip) {
    for (ptrdiff_t j = c0; j < c1; j++) {
        const double *source = a + j * stride + j + skip;
        ptrdiff_t count = size - j - skip;
        for (ptrdiff_t i = 0; i < count; i += LANES) AT(target + i) = AT(source + i);
        target += count;
    }
}

/* Add columns c0 to c1 of a packed lower triangle of order `size` to the front, at `place`.
 * run[i] is how many places from i on are consecutive. */
LOOP void add_columns(double *a, ptrdiff_t stride, const double *source, const int *place,
                      const int *run, ptrdiff_t size, ptrdiff_t c0, ptrdiff_t c1) {
    source += c0 * (size - 1) - c0 * (c0 - 1) / 2;
    for (ptrdiff_t j = c0; j < c1; source += size - ++j) {
        for (ptrdiff_t i = j; i < size;) {
            double *target = a + place[j] * stride + place[i] - i;
            ptrdiff_t end = i + run[i];
            for (; i + LANES <= end; i += LANES) AT(target + i) += AT(source + i);
            for (; i < end; i++) target[i] += source[i];
        }
    }
}

/* x = inv(L) x, for the packed columns of one front. */
LOOP void forward_dense(double *x, const double *column, ptrdiff_t pivots, ptrdiff_t size) {
    ptrdiff_t j = 0, i;
    for (; j + 4 <= pivots; j += 4) {
        const double *l0 = column - j - 1, *l1 = l0 + size - j - 2;
        const double *l2 = l1 + size - j - 3, *l3 = l2 + size - j - 4;
        double x0 = x[j], x1 = x[j + 1] -= l0[j + 1] * x0;
        double x2 = x[j + 2] -= l0[j + 2] * x0 + l1[j + 2] * x1;
        double x3 = x[j + 3] -= l0[j + 3] * x0 + l1[j + 3] * x1 + l2[j + 3] * x2;
        for (i = j + 4; i + LANES <= size; i += LANES)
            AT(x + i) -= (AT(l0 + i) * x0 + AT(l1 + i) * x1) + (AT(l2 + i) * x2 + AT(l3 + i) * x3);
        for (; i < size; i++) x[i] -= (l0[i] * x0 + l1[i] * x1) + (l2[i] * x2 + l3[i] * x3);
        column = l3 + size;
    }
    for (; j < pivots; column += size - ++j) {
        const double *l = column - j - 1, value = x[j];
        for (i = j + 1; i + LANES <= size; i += LANES) AT(x + i) -= AT(l + i) * value;
        for (; i < size; i++) x[i] -= l[i] * value;
    }
}

/* x = inv(L') x, for the same columns. */
LOOP void backward_dense(double *x, const double *column, ptrdiff_t pivots, ptrdiff_t size) {
    const lanes zero = {0};
    const double *end = column + pivots * size - pivots * (pivots + 1) / 2;
    ptrdiff_t j = pivots, i;
    for (; j % 4; end -= size - j--) {
        const double *l = end - size;
        lanes sums = zero;
        for (i = j; i + LANES <= size; i += LANES) sums += AT(l + i) * AT(x + i);
        double sum = SUM(sums);
        for (; i < size; i++) sum += l[i] * x[i];
        x[j - 1] -= sum;
    }
    for (; j; j -= 4) {
        const double *l3 = end - size, *l2 = l3 - (size - j);
        const double *l1 = l2 - (size - j + 1), *l0 = l1 - (size - j + 2);
        lanes v0 = zero, v1 = zero, v2 = zero, v3 = zero;
        for (i = j; i + LANES <= size; i += LANES) {
            lanes v = AT(x + i);
            v0 += AT(l0 + i) * v, v1 += AT(l1 + i) * v, v2 += AT(l2 + i) * v, v3 += AT(l3 + i) * v;
        }
        double s0 = SUM(v0), s1 = SUM(v1), s2 = SUM(v2), s3 = SUM(v3);
        for (; i < size; i++)
            s0 += l0[i] * x[i], s1 += l1[i] * x[i], s2 += l2[i] * x[i], s3 += l3[i] * x[i];
        double x3 = x[j - 1] -= s3, x2 = x[j - 2] -= s2 + l2[j - 1] * x3;
        double x1 = x[j - 3] -= s1 + l1[j - 1] * x3 + l1[j - 2] * x2;
        x[j - 4] -= s0 + l0[j - 1] * x3 + l0[j - 2] * x2 + l0[j - 3] * x1;
        end = l0 + j - 3;
    }
}
