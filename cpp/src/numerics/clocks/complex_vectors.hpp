// Arithmetic on complex numbers that lie side by side in vectors, for use within `vectorised`.
#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

#include "numerics/complex.hpp"
#include "support/instruction_set.hpp"

namespace standfast::detail {

inline double* parts_of(Complex* numbers) { return reinterpret_cast<double*>(numbers); }
inline const double* parts_of(const Complex* numbers) { return reinterpret_cast<const double*>(numbers); }

/// sum += (real + i imaginary) · term. Each factor is one double, or a vector that has each number's part twice.
template <std::size_t Width, class Factor>
[[gnu::always_inline]] inline void add_product_of_parts(Vector<Width>& sum, const Factor& real, const Factor& imaginary,
                                                        const Vector<Width>& term) {
    if constexpr (Width == 2) {
        sum += real * term + imaginary * Vector<2>{-1, 1} * __builtin_shufflevector(term, term, 1, 0);
    } else if constexpr (Width == 4) {
        sum += real * term + imaginary * Vector<4>{-1, 1, -1, 1} * __builtin_shufflevector(term, term, 1, 0, 3, 2);
    } else {
        sum += real * term + imaginary * Vector<8>{-1, 1, -1, 1, -1, 1, -1, 1} *
                                 __builtin_shufflevector(term, term, 1, 0, 3, 2, 5, 4, 7, 6);
    }
}

/// sum += weight · term, for one real or complex weight.
template <std::size_t Width, class Weight>
[[gnu::always_inline]] inline void add_weighted(Vector<Width>& sum, Weight weight, const Vector<Width>& term) {
    if constexpr (std::is_same_v<Weight, double>) {
        sum += weight * term;
    } else {
        add_product_of_parts<Width>(sum, weight.real(), weight.imag(), term);
    }
}

/// to += amount · from, for the doubles from `at` to `end`.
template <std::size_t Width, class Weight>
[[gnu::always_inline]] inline void add_run(Weight amount, const double* from, double* to, std::size_t at,
                                           std::size_t end) {
    for (; at + Width <= end; at += Width) {
        const Vector<Width> term = vector_at<Width>(from + at).lanes;
        Vector<Width> sum = vector_at<Width>(to + at).lanes;
        add_weighted<Width>(sum, amount, term);
        vector_at<Width>(to + at).lanes = sum;
    }
    if constexpr (Width > 2) add_run<Width / 2>(amount, from, to, at, end);
}

/// numbers /= shift + offsets, for the doubles from `at` to `end`.
template <std::size_t Width>
[[gnu::always_inline]] inline void divide_run(double* numbers, Complex shift, const double* offsets, std::size_t at,
                                              std::size_t end) {
    [&]<std::size_t... Lane>(std::index_sequence<Lane...>) __attribute__((always_inline)) {
        const Vector<Width> shifts{(Lane % 2 == 0 ? shift.real() : shift.imag())...};
        for (; at + Width <= end; at += Width) {
            const Vector<Width> by = shifts + vector_at<Width>(offsets + at).lanes;
            const Vector<Width> squares = by * by;
            const Vector<Width> scaled = by / (squares + __builtin_shufflevector(squares, squares, (Lane ^ 1)...));
            const Vector<Width> real = __builtin_shufflevector(scaled, scaled, (Lane / 2 * 2)...);
            const Vector<Width> imaginary = -__builtin_shufflevector(scaled, scaled, (Lane | 1)...);
            const Vector<Width> term = vector_at<Width>(numbers + at).lanes;
            Vector<Width> quotient{};
            add_product_of_parts<Width>(quotient, real, imaginary, term);
            vector_at<Width>(numbers + at).lanes = quotient;
        }
    }(std::make_index_sequence<Width>());
    if constexpr (Width > 2) divide_run<Width / 2>(numbers, shift, offsets, at, end);
}

}  // namespace standfast::detail
