/* The vocabulary of scalar.h for AVX2 with FMA. A mask has all or no bits of a lane set. */
#ifndef SPH_SIMD_AVX2_H
#define SPH_SIMD_AVX2_H

/* gcc takes 0.4 s to read all of immintrin.h, for each new model. These versions of it are known
 * to give the parts alone. */
#if __GNUC__ >= 8 && __GNUC__ <= 15 && !defined(_IMMINTRIN_H_INCLUDED) && !defined(__clang__) &&   \
    !defined(__INTEL_COMPILER) && !defined(__NVCOMPILER)
#define _IMMINTRIN_H_INCLUDED
#include <smmintrin.h> /* the others build on it, in this order */

#include <avxintrin.h>

#include <avx2intrin.h>
#include <fmaintrin.h>
#undef _IMMINTRIN_H_INCLUDED
#else
#include <immintrin.h>
#endif

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/real.h"

#define VEC_INLINE static inline __attribute__((always_inline, unused))

#ifdef SPH_SINGLE
#define LANES 8
#define VEC_OP(name) _mm256_##name##_ps
#define VEC_INTEGER_OP(name) _mm256_##name##_epi32
#define VEC_FRACTION_BITS 23
#define VEC_EXPONENT_BIAS 127
#else
#define LANES 4
#define VEC_OP(name) _mm256_##name##_pd
#define VEC_INTEGER_OP(name) _mm256_##name##_epi64
#define VEC_FRACTION_BITS 52
#define VEC_EXPONENT_BIAS 1023
#endif
/* Not __m256 or __m256d: gcc 8 and 9 reject its may_alias in the initialiser of a struct. */
typedef real vec __attribute__((vector_size(32)));
typedef vec vmask;

/* Bytes move only within each half of a register, so the two middle halves are joined first. */
#define VEC_MIDDLE(lo, hi) ((vec)VEC_OP(permute2f128)(lo, hi, 0x21))
#define VEC_ALIGN(lo, hi, n)                                                                       \
    ((vec)_mm256_alignr_epi8((__m256i)(hi), (__m256i)(lo), (n) % (LANES / 2) * sizeof(real)))
#define vec_shift(lo, hi, n)                                                                       \
    ((n) == LANES       ? (vec)(hi)                                                                \
     : (n) == LANES / 2 ? VEC_MIDDLE(lo, hi)                                                       \
     : (n) < LANES / 2  ? VEC_ALIGN(lo, VEC_MIDDLE(lo, hi), n)                                     \
                        : VEC_ALIGN(VEC_MIDDLE(lo, hi), hi, n))

VEC_INLINE vec vec_set(real x) { return VEC_OP(set1)(x); }
VEC_INLINE vec vec_load(const real *p) { return VEC_OP(load)(p); }
VEC_INLINE vec vec_loadu(const real *p) { return VEC_OP(loadu)(p); }
VEC_INLINE void vec_store(real *p, vec v) { VEC_OP(store)(p, v); }
VEC_INLINE vec vec_gather(const real *base, const int32_t *index) {
#ifdef SPH_SINGLE
    return _mm256_i32gather_ps(base, _mm256_loadu_si256((const void *)index), sizeof(real));
#else
    return _mm256_i32gather_pd(base, _mm_loadu_si128((const void *)index), sizeof(real));
#endif
}

VEC_INLINE vec vec_fma(vec a, vec b, vec c) { return VEC_OP(fmadd)(a, b, c); }
VEC_INLINE vec vec_fnma(vec a, vec b, vec c) { return VEC_OP(fnmadd)(a, b, c); }
VEC_INLINE vec vec_abs(vec a) { return VEC_OP(andnot)(vec_set(-0.0f), a); }
VEC_INLINE vec vec_sqrt(vec a) { return VEC_OP(sqrt)(a); }
VEC_INLINE vec vec_min(vec a, vec b) { return VEC_OP(min)(a, b); }
VEC_INLINE vec vec_max(vec a, vec b) { return VEC_OP(max)(a, b); }
VEC_INLINE vec vec_recip(vec a) { return vec_set(1) / a; }
VEC_INLINE vec vec_rsqrt(vec a) { return vec_set(1) / vec_sqrt(a); }

VEC_INLINE vmask vec_lt(vec a, vec b) { return VEC_OP(cmp)(a, b, _CMP_LT_OQ); }
VEC_INLINE vmask vec_le(vec a, vec b) { return VEC_OP(cmp)(a, b, _CMP_LE_OQ); }
VEC_INLINE vmask vec_gt(vec a, vec b) { return VEC_OP(cmp)(a, b, _CMP_GT_OQ); }
VEC_INLINE vmask vec_ge(vec a, vec b) { return VEC_OP(cmp)(a, b, _CMP_GE_OQ); }
VEC_INLINE vmask vec_eq(vec a, vec b) { return VEC_OP(cmp)(a, b, _CMP_EQ_OQ); }

VEC_INLINE vmask mask_and(vmask a, vmask b) { return VEC_OP(and)(a, b); }
VEC_INLINE vmask mask_or(vmask a, vmask b) { return VEC_OP(or)(a, b); }
VEC_INLINE vmask mask_not(vmask a) { return VEC_OP(xor)(a, (vmask)_mm256_set1_epi32(-1)); }
VEC_INLINE bool mask_any(vmask a) { return VEC_OP(movemask)(a) != 0; }
VEC_INLINE bool mask_all(vmask a) { return VEC_OP(movemask)(a) == (1 << LANES) - 1; }

/* From a table, since the kernels have loads to spare and no vector arithmetic. */
#define VEC_FOUR(n)                                                                                \
    { -((n)&1), -((n) >> 1 & 1), -((n) >> 2 & 1), -((n) >> 3) }
#define VEC_FOURS(n) VEC_FOUR(n), VEC_FOUR((n) + 1), VEC_FOUR((n) + 2), VEC_FOUR((n) + 3)
VEC_INLINE vmask mask_from_bits(unsigned bits) {
#ifdef SPH_SINGLE
    typedef int32_t Half __attribute__((vector_size(16)));
    static const Half four[] = {VEC_FOURS(0), VEC_FOURS(4), VEC_FOURS(8), VEC_FOURS(12)};
    return (vmask)_mm256_set_m128i((__m128i)four[bits >> 4 & 15], (__m128i)four[bits & 15]);
#else
    static const __m256i four[] = {VEC_FOURS(0), VEC_FOURS(4), VEC_FOURS(8), VEC_FOURS(12)};
    return (vmask)four[bits & 15];
#endif
}

VEC_INLINE vec vec_select(vmask m, vec yes, vec no) { return VEC_OP(blendv)(no, yes, m); }
VEC_INLINE vec vec_keep(vmask m, vec v) { return VEC_OP(and)(m, v); }

/* Added to this number, a small integer appears in the lowest bits. */
#define VEC_INTEGER_ORIGIN ((real)(1ull << VEC_FRACTION_BITS))

VEC_INLINE vec vec_round(vec a) { return VEC_OP(round)(a, _MM_FROUND_NO_EXC); }
VEC_INLINE vec vec_exponent(vec a) {
    const vec biased = (vec)VEC_INTEGER_OP(srli)((__m256i)a, VEC_FRACTION_BITS);
    return VEC_OP(or)(biased, vec_set(VEC_INTEGER_ORIGIN)) -
           vec_set(VEC_INTEGER_ORIGIN + VEC_EXPONENT_BIAS);
}
VEC_INLINE vec vec_mantissa(vec a) {
    return VEC_OP(or)(VEC_OP(andnot)(vec_set(-INFINITY), a), vec_set(1));
}
VEC_INLINE vec vec_power_of_two(vec n) {
    const vec biased = n + vec_set(VEC_INTEGER_ORIGIN + VEC_EXPONENT_BIAS);
    return (vec)VEC_INTEGER_OP(slli)((__m256i)biased, VEC_FRACTION_BITS);
}

#endif
