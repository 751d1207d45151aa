/* Arithmetic modulo a prime p < 2^50, in doubles, so that loops over it vectorize.
 *
 * A residue is an integer of absolute value below p. So it has two forms, except for zero.
 * The code needs a fused multiply-add, and must be compiled without contraction or fast-math.
 */
#ifndef ORE_EXTRAS_ARITHMETIC_H
#define ORE_EXTRAS_ARITHMETIC_H

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Compiles a function for several instruction sets; the loader picks one. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define VECTORIZED __attribute__((target_clones("avx512f", "fma", "default"), unused))
#define INDEPENDENT _Pragma("GCC ivdep")
#else
#define VECTORIZED __attribute__((unused))
#define INDEPENDENT
#endif
#define INLINE static inline __attribute__((always_inline, unused))

/* The number of points that a kernel treats side by side. */
#define LANES 32
#define EACH_LANE(l) INDEPENDENT for (int l = 0; l < LANES; l++)

typedef struct {
    double p, inverse;
} modulus;

INLINE modulus modulus_of(double p) {
    modulus m = {p, 1.0 / p};
    return m;
}

/* The integer nearest to x / p: adding 1.5 * 2^52 rounds the fraction away. */
INLINE double nearest_quotient(double x, modulus m) {
    return fma(x, m.inverse, 6755399441055744.0) - 6755399441055744.0;
}

/* For an integer x below 2^53. */
INLINE double reduce(double x, modulus m) { return fma(-nearest_quotient(x, m), m.p, x); }

/* a * b + c. The quotient is off by less than 7/8, so the result is again below p. */
INLINE double muladd(double a, double b, double c, modulus m) {
    double high = a * b, low = fma(a, b, -high);
    return (fma(-nearest_quotient(high + c, m), m.p, high) + low) + c;
}

INLINE double mul(double a, double b, modulus m) {
    double high = a * b, low = fma(a, b, -high);
    return fma(-nearest_quotient(high, m), m.p, high) + low;
}

/* The inverse of a; 0 for 0. */
INLINE double invert(double a, modulus m) {
    int64_t r = (int64_t)m.p, s = (int64_t)(a < 0 ? a + m.p : a), u = 0, v = 1;
    while (s) {
        int64_t q = r / s, next_s = r - q * s, next_v = u - q * v;
        r = s, s = next_s, u = v, v = next_v;
    }
    return (double)u;
}

/* Inverts LANES residues for the price of one inversion. Returns 0 if one of them is zero. */
INLINE int invert_lanes(double *out, const double *in, modulus m) {
    double tree[2 * LANES], inverses[2 * LANES];
    memcpy(tree + LANES, in, sizeof(double) * LANES);
    for (int width = LANES / 2; width; width /= 2)
        INDEPENDENT for (int l = 0; l < width; l++)
            tree[width + l] = mul(tree[2 * width + l], tree[3 * width + l], m);
    if (tree[1] == 0) return 0;
    inverses[1] = invert(tree[1], m);
    for (int width = 1; width < LANES; width *= 2)
        INDEPENDENT for (int l = 0; l < width; l++) {
            inverses[2 * width + l] = mul(inverses[width + l], tree[3 * width + l], m);
            inverses[3 * width + l] = mul(inverses[width + l], tree[2 * width + l], m);
        }
    memcpy(out, inverses + LANES, sizeof(double) * LANES);
    return 1;
}

/* Copies count <= LANES values, and fills the other lanes with the first. */
INLINE void load_lanes(double *lanes, const double *values, long count) {
    if (count >= LANES) EACH_LANE(l) lanes[l] = values[l];
    else for (int l = 0; l < LANES; l++) lanes[l] = values[l < count ? l : 0];
}

INLINE void store_lanes(double *values, const double *lanes, long count) {
    if (count >= LANES) EACH_LANE(l) values[l] = lanes[l];
    else for (int l = 0; l < count; l++) values[l] = lanes[l];
}

/* y += a * x */
INLINE void add_multiple(double *y, double a, const double *x, long n, modulus m) {
    INDEPENDENT for (long i = 0; i < n; i++) y[i] = muladd(a, x[i], y[i], m);
}

INLINE double dot(const double *x, const double *y, long n, modulus m) {
    double lanes[LANES] = {0};
    long i = 0;
    for (; i + LANES <= n; i += LANES) EACH_LANE(l) lanes[l] = muladd(x[i + l], y[i + l], lanes[l], m);
    INDEPENDENT for (long l = 0; l < n - i; l++) lanes[l] = muladd(x[i + l], y[i + l], lanes[l], m);
    double total = 0;
    for (int l = 0; l < LANES / 4; l++)
        lanes[l] = reduce(lanes[l] + lanes[l + LANES / 4] + lanes[l + LANES / 2] + lanes[l + 3 * LANES / 4], m);
    for (int l = 0; l < LANES / 4; l++) total += lanes[l];
    return reduce(total, m);
}

#endif
