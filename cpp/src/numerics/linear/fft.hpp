// Fourier transforms and convolutions of real sequences. Rounding is absolute: a few epsilon times the product of the
// two sequences' 2-norms. Where tiny entries must keep their relative accuracy, sum directly.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "numerics/complex.hpp"

namespace standfast::detail {

/// The smallest length of at least `size` for which the transform is fast.
std::size_t fft_length(std::size_t size);

/// Terms 0 to length / 2 of the transform of `values`, padded with zeros to a `length` from fft_length.
std::vector<Complex> real_fft(std::span<const double> values, std::size_t length);
std::vector<double> inverse_real_fft(std::span<const Complex> spectrum);

/// The first `count` terms of the product of two power series.
std::vector<double> convolve(std::span<const double> left, std::span<const double> right, std::size_t count);

/// The first `count` terms of 1 / series, by Newton's iteration.
std::vector<double> reciprocal_series(std::span<const double> series, std::size_t count);

}  // namespace standfast::detail
