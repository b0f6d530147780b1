// Vectors of doubles, as wide as the including file is compiled for. Only vector_loops_code.hpp includes this.
// Everything has internal linkage and nothing calls the standard library, so that no wide instruction can reach
// another file.
#pragma once

#include <cstdint>

#ifdef __SSE2__
#include <immintrin.h>
#endif

namespace standfast::detail {
namespace {

#if defined(__AVX512DQ__)
constexpr int width = 8;
#elif defined(__AVX2__)
constexpr int width = 4;
#else
constexpr int width = 2;
#endif

using Vector = double __attribute__((vector_size(8 * width)));
using Words = std::uint64_t __attribute__((vector_size(8 * width)));
constexpr unsigned whole_vector = (1U << width) - 1;

template <class V = Vector, class Scalar>
inline V load(const Scalar* from) {
    V value;
    __builtin_memcpy(&value, from, sizeof value);
    return value;
}

template <class V, class Scalar>
inline void store(Scalar* to, V value) {
    __builtin_memcpy(to, &value, sizeof value);
}

inline Vector all(double value) { return value - Vector{}; }
inline Words words_of(Vector value) { return __builtin_bit_cast(Words, value); }
inline Vector from_words(Words words) { return __builtin_bit_cast(Vector, words); }
inline Vector abs(Vector x) { return from_words(words_of(x) & (~0ULL >> 1)); }
inline Vector min(Vector a, Vector b) { return a < b ? a : b; }
inline Vector max(Vector a, Vector b) { return a > b ? a : b; }

inline Vector sqrt(Vector x) {
    for (int i = 0; i < width; ++i) x[i] = __builtin_sqrt(x[i]);
    return x;
}

// A Mask holds one truth value per element, and `bits` packs it. `take` gives the elements named in `wanted` the next
// values of a supply; the others get anything finite or infinite. It may read a whole vector.
#ifdef __AVX512DQ__

using Mask = __mmask8;
inline Mask less(Vector a, Vector b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
inline Mask at_most(Vector a, Vector b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
inline Vector select(Mask mask, Vector yes, Vector no) { return _mm512_mask_blend_pd(mask, no, yes); }
inline unsigned bits(Mask mask) { return mask; }

inline Vector take(const double*& supply, unsigned wanted) {
    const Vector values = _mm512_maskz_expand_pd(static_cast<Mask>(wanted), load(supply));
    supply += __builtin_popcount(wanted);
    return values;
}

#else

using Mask = Words;
inline Mask less(Vector a, Vector b) { return __builtin_bit_cast(Mask, a < b); }
inline Mask at_most(Vector a, Vector b) { return __builtin_bit_cast(Mask, a <= b); }

#ifdef __AVX2__

inline Vector select(Mask mask, Vector yes, Vector no) { return _mm256_blendv_pd(no, yes, from_words(mask)); }
inline unsigned bits(Mask mask) { return static_cast<unsigned>(_mm256_movemask_pd(from_words(mask))); }

/// For each set of wanted elements, the 32-bit halves of the supply that they get.
struct Expansions {
    alignas(32) int halves[16][8] = {};
    consteval Expansions() {
        for (unsigned wanted = 0; wanted < 16; ++wanted) {
            for (int half = 0; half < 8; ++half) {
                halves[wanted][half] = 2 * __builtin_popcount(wanted & ((1U << half / 2) - 1)) + half % 2;
            }
        }
    }
};
constexpr Expansions expansions;

inline Vector take(const double*& supply, unsigned wanted) {
    const __m256 values = _mm256_permutevar8x32_ps(load<__m256>(supply), load<__m256i>(expansions.halves[wanted]));
    supply += __builtin_popcount(wanted);
    return _mm256_castps_pd(values);
}

#else

inline Vector select(Mask mask, Vector yes, Vector no) {
    return from_words((words_of(yes) & mask) | (words_of(no) & ~mask));
}

inline unsigned bits(Mask mask) { return static_cast<unsigned>((mask[0] & 1) | (mask[1] & 2)); }

inline Vector take(const double*& supply, unsigned wanted) {
    const Vector values = {supply[0], supply[wanted & 1]};
    supply += (wanted & 1) + (wanted >> 1);
    return values;
}

#endif
#endif

/// The polynomial with these coefficients, lowest first.
template <class... Higher>
inline Vector horner(Vector x, double lowest, Higher... higher) {
    if constexpr (sizeof...(higher) == 0) {
        return all(lowest);
    } else {
        return lowest + x * horner(x, higher...);
    }
}

constexpr double ln2 = 0.6931471805599453094;
constexpr std::uint64_t one_bits = 0x3FF0000000000000;

/// For positive normal x, to a relative 4e-14: x = 2^k m with m within √2 of 1, and log m = 2 atanh((m - 1) / (m + 1)).
inline Vector log(Vector x) {
    constexpr std::uint64_t root_half_bits = 0x3FE6A09E667F3BCD;
    const Words shifted = words_of(x) + (one_bits - root_half_bits);
    const Vector k = from_words((shifted >> 52) | words_of(all(0x1p52))) - (0x1p52 + 1023);
    const Vector m = from_words((shifted & (~0ULL >> 12)) + root_half_bits);
    const Vector s = (m - 1) / (m + 1);
    const Vector z = s * s;
    const Vector z2 = z * z;
    const Vector series =
        horner(z2, 2.0, 2.0 / 5, 2.0 / 9, 2.0 / 13) + z * horner(z2, 2.0 / 3, 2.0 / 7, 2.0 / 11, 2.0 / 15);
    return k * ln2 + s * series;
}

/// 2^x to a relative 4e-13, held to the normal range.
inline Vector exp2(Vector x) {
    constexpr double rounder = 0x1.8p52 + 1023;  // leaves the biased exponent in the low bits
    x = min(max(x, all(-1021)), all(1023));
    const Vector whole = x + rounder;
    const Vector r = (x - (whole - rounder)) * ln2;
    const Vector r2 = r * r;
    const Vector cosh = horner(r2, 1.0, 1.0 / 2, 1.0 / 24, 1.0 / 720, 1.0 / 40320, 1.0 / 3628800);
    const Vector sinh = r * horner(r2, 1.0, 1.0 / 6, 1.0 / 120, 1.0 / 5040, 1.0 / 362880);
    return (cosh + sinh) * from_words(words_of(whole) << 52);
}

/// For |x| <= π/4, to 5e-13.
inline Vector sin(Vector x) {
    return x * horner(x * x, 1.0, -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800, 1.0 / 6227020800);
}

inline Vector cos(Vector x) {
    return horner(x * x, 1.0, -1.0 / 2, 1.0 / 24, -1.0 / 720, 1.0 / 40320, -1.0 / 3628800, 1.0 / 479001600);
}

}  // namespace
}  // namespace standfast::detail
