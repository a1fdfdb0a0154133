/* Elementary functions of a `vec`; include an instruction set's header first.
 *
 * Each is within 4 ulp (vec_pow: 3 + |y| / 2), and gives NaN for NaN and outside its domain. A
 * lane's result does not depend on the other lanes, whichever branch the vector takes. Polynomials
 * are Taylor series, cut where the next term is below half an ulp, unless a comment says otherwise.
 */
#ifndef SPH_SIMD_ELEMENTARY_H
#define SPH_SIMD_ELEMENTARY_H

#include <float.h>
#include <math.h>

#define VEC_OUT_OF_LINE static __attribute__((noinline, unused, const))

#ifdef SPH_SINGLE
#define BY_PRECISION(single, full) (single)
#else
#define BY_PRECISION(single, full) (full)
#endif

/* log(2) in two parts, the first short enough that its product with an exponent is exact. */
#define LN2_HIGH ((real)BY_PRECISION(0x1.62ep-1, 0x1.62e42feep-1))
#define LN2_LOW ((real)BY_PRECISION(3.1946184945309415e-05, 1.9082149292705877e-10))
#define LN2 ((real)0.6931471805599453)

/* c[0] + c[1] x + ... with `terms` terms. */
VEC_INLINE vec vec_polynomial(vec x, const real *c, int terms) {
    vec sum = vec_set(c[terms - 1]);
#pragma GCC unroll 16
    for (int k = terms - 2; k >= 0; k--)
        sum = vec_fma(sum, x, vec_set(c[k]));
    return sum;
}

/* ---- Near 1: series in u = x - 1 ---- */

VEC_INLINE vmask is_small(vec u) { return vec_le(vec_abs(u), vec_set((real)1 / 64)); }

/* (u - log(1 + u)) / u^2 */
VEC_INLINE vec log_series(vec u, int terms) {
    static const real c[] = {1. / 2,  -1. / 3, 1. / 4,  -1. / 5, 1. / 6,
                             -1. / 7, 1. / 8,  -1. / 9, 1. / 10};
    return vec_polynomial(u, c, terms);
}

/* ((1 + u)^(-1/3) - 1) / u */
VEC_INLINE vec rcbrt_series(vec u) {
    static const real c[] = {-1. / 3,    2. / 9,      -14. / 81,      35. / 243,
                             -91. / 729, 728. / 6561, -1976. / 19683, 5434. / 59049};
    return vec_polynomial(u, c, BY_PRECISION(3, 8));
}

VEC_INLINE vec log_near(vec u) { return vec_fnma(u * u, log_series(u, BY_PRECISION(3, 8)), u); }
VEC_INLINE vec excess_near(vec u) { return u * u * log_series(u, BY_PRECISION(4, 9)); }
VEC_INLINE vec rcbrt_near(vec u) { return vec_fma(u, rcbrt_series(u), vec_set(1)); }

/* ---- Range reduction ---- */

/* mantissa 2^exponent */
typedef struct {
    vec mantissa, exponent;
} vec_parts;

/* A positive finite x, subnormal or not, with the mantissa in [1, 2). */
VEC_INLINE vec_parts split_binary(vec x) {
    const vmask tiny = vec_lt(x, vec_set(BY_PRECISION(FLT_MIN, DBL_MIN)));
    const vec normal = vec_select(tiny, x * vec_set(0x1p60f), x);
    return (vec_parts){vec_mantissa(normal), vec_exponent(normal) - vec_keep(tiny, vec_set(60))};
}

/* The same with the mantissa within a factor sqrt(2) of 1. */
VEC_INLINE vec_parts split_centred(vec x) {
    const vec_parts p = split_binary(x);
    const vmask high = vec_gt(p.mantissa, vec_set((real)1.4142135623730951));
    return (vec_parts){vec_select(high, p.mantissa * vec_set(0.5f), p.mantissa),
                       p.exponent + vec_keep(high, vec_set(1))};
}

/* `value` for a positive finite x, the given limits at its ends, and NaN otherwise. */
VEC_INLINE vec with_limits(vec x, vec value, vec at_zero, vec at_infinity) {
    value = vec_select(vec_gt(x, vec_set(0)), value, vec_set(NAN));
    value = vec_select(vec_eq(x, vec_set(0)), at_zero, value);
    return vec_select(vec_eq(x, vec_set(INFINITY)), at_infinity, value);
}

/* Keeps a NaN. */
VEC_INLINE vec clamp_magnitude(vec x, real limit) {
    return vec_min(vec_set(limit), vec_max(vec_set(-limit), x));
}

/* f - log(1 + f) for a centred mantissa 1 + f, from log(1 + f) = 2 atanh(s), s = f / (2 + f). */
VEC_INLINE vec excess_reduced(vec f) {
    static const real c[] = {2. / 3,  2. / 5,  2. / 7,  2. / 9,  2. / 11,
                             2. / 13, 2. / 15, 2. / 17, 2. / 19, 2. / 21};
    const vec s = f / (vec_set(2) + f), square = s * s;
    return s * vec_fnma(square, vec_polynomial(square, c, BY_PRECISION(5, 10)), f);
}

/* exp(x) = (1 + fraction) 2^exponent */
typedef struct {
    vec fraction, exponent;
} exp_parts;

VEC_INLINE exp_parts exp_reduced(vec x) {
    static const real c[] = {1. / 2,       1. / 6,        1. / 24,        1. / 120,
                             1. / 720,     1. / 5040,     1. / 40320,     1. / 362880,
                             1. / 3628800, 1. / 39916800, 1. / 479001600, 1. / 6227020800};
    const vec k = vec_round(x * vec_set(1 / LN2));
    const vec r = vec_fnma(k, vec_set(LN2_LOW), vec_fnma(k, vec_set(LN2_HIGH), x));
    return (exp_parts){vec_fma(r * r, vec_polynomial(r, c, BY_PRECISION(6, 12)), r), k};
}

/* exp(x) 2^n for an integer n. Scaling in two steps overflows and underflows as it should. */
VEC_INLINE vec exp_scaled(vec x, vec n) {
    const exp_parts p = exp_reduced(clamp_magnitude(x, 2000));
    const vec total = clamp_magnitude(p.exponent + n, BY_PRECISION(250, 2040));
    const vec half = vec_round(total * vec_set(0.5f));
    return (vec_set(1) + p.fraction) * vec_power_of_two(half) * vec_power_of_two(total - half);
}

/* ---- Any argument ---- */

VEC_OUT_OF_LINE vec log_far(vec x) {
    const vec_parts p = split_centred(x);
    const vec f = p.mantissa - vec_set(1), u = x - vec_set(1);
    const vec low = f - vec_fnma(p.exponent, vec_set(LN2_LOW), excess_reduced(f));
    const vec value =
        vec_select(is_small(u), log_near(u), vec_fma(p.exponent, vec_set(LN2_HIGH), low));
    return with_limits(x, value, vec_set(-INFINITY), x);
}

VEC_OUT_OF_LINE vec excess_far(vec j) {
    const vec x = vec_set(1) + j;
    const vec_parts p = split_centred(x);
    const vec rounding = (j - (x - vec_set(1))) * j / x; /* what 1 + j lost, times the slope */
    const vec high = vec_fnma(p.exponent, vec_set(LN2_HIGH), x - p.mantissa);
    const vec low = vec_fnma(p.exponent, vec_set(LN2_LOW), rounding);
    const vec value = high + low + excess_reduced(p.mantissa - vec_set(1));
    return with_limits(x, vec_select(is_small(j), excess_near(j), value), vec_set(INFINITY), x);
}

/* With x = m 2^(3 q + d), a guess y good to 0.3% leaves m 2^d y^3 in the range of the series. The
 * guess interpolates m^(-1/3) at three Chebyshev nodes, and 2^(-d/3) at d = -1, 0, 1. */
VEC_OUT_OF_LINE vec rcbrt_far(vec x) {
    static const real of_mantissa[] = {1.383506, -0.476842, 0.091261};
    static const real of_remainder[] = {1, -0.233110, 0.026811};
    const vec_parts p = split_binary(x);
    const vec q = vec_round(p.exponent * vec_set((real)1 / 3));
    const vec d = vec_fnma(q, vec_set(3), p.exponent);
    const vec y = vec_polynomial(p.mantissa, of_mantissa, 3) * vec_polynomial(d, of_remainder, 3);
    const vec residual = vec_fma(p.mantissa * vec_power_of_two(d) * y, y * y, vec_set(-1));
    const vec value = vec_fma(y * residual, rcbrt_series(residual), y) * vec_power_of_two(-q);
    const vec u = x - vec_set(1);
    return with_limits(x, vec_select(is_small(u), rcbrt_near(u), value), vec_set(INFINITY),
                       vec_set(0));
}

/* ---- The functions ---- */

VEC_INLINE vec vec_log(vec x) {
    const vec u = x - vec_set(1);
    return __builtin_expect(mask_all(is_small(u)), 1) ? log_near(u) : log_far(x);
}

/* j - log(1 + j), accurate relative to itself however small j is. */
VEC_INLINE vec vec_log1p_excess(vec j) {
    return __builtin_expect(mask_all(is_small(j)), 1) ? excess_near(j) : excess_far(j);
}

/* x^(-1/3) for x >= 0. */
VEC_INLINE vec vec_rcbrt(vec x) {
    const vec u = x - vec_set(1);
    return __builtin_expect(mask_all(is_small(u)), 1) ? rcbrt_near(u) : rcbrt_far(x);
}

VEC_INLINE vec vec_exp(vec x) { return exp_scaled(x, vec_set(0)); }

/* x^y for x >= 0 and a finite y. The integer part of y times the exponent of x is taken out
 * exactly, so the error does not grow with the size of x. */
VEC_INLINE vec vec_pow(vec x, vec y) {
    const vec_parts p = split_centred(x);
    const vec f = p.mantissa - vec_set(1);
    y = clamp_magnitude(y, 0x1p100f);
    const vec high = vec_round(y * vec_set(256)) * vec_set((real)1 / 256);
    const vec n = vec_round(high * p.exponent);
    const vec rest = vec_fma(y - high, p.exponent, vec_fma(high, p.exponent, -n));
    const vec value = exp_scaled(vec_fma(y, f - excess_reduced(f), rest * vec_set(LN2)), n);
    const vmask rising = vec_gt(y, vec_set(0)), falling = vec_lt(y, vec_set(0));
    const vec flat = y + vec_set(1), infinity = vec_set(INFINITY);
    return with_limits(x, value, vec_select(falling, infinity, vec_keep(mask_not(rising), flat)),
                       vec_select(rising, infinity, vec_keep(mask_not(falling), flat)));
}

/* t / (t + 2) with t = exp(2 x) - 1. */
VEC_INLINE vec vec_tanh(vec x) {
    const exp_parts p = exp_reduced(clamp_magnitude(x + x, 40));
    const vec scale = vec_power_of_two(p.exponent);
    const vec t = vec_fma(p.fraction, scale, scale - vec_set(1));
    return t / (t + vec_set(2));
}

#endif
