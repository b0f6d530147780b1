// 95% confidence intervals that keep their coverage when few events have been observed.
//
// The normal interval fails when a mean rests on a few rare contributions, and has zero width when there were none. For
// a proportion the score interval mends that: Wilson (1927), "Probable inference, the law of succession, and
// statistical inference". It carries over to a sum of rare contributions of any size: it is the normal interval when
// they are many, and allows for 1.96² = 3.84 of them when there were none.
//
// Student's quantile is the series 26.7.5 of Abramowitz and Stegun (1964), "Handbook of mathematical functions".
#pragma once

#include <cstddef>
#include <span>

namespace standfast::detail {

struct Interval {
    double value;
    double low;
    double high;

    /// Of offset + factor * x.
    [[nodiscard]] Interval mapped(double offset, double factor) const;
    [[nodiscard]] Interval widened(double margin) const { return {value, low - margin, high + margin}; }
    [[nodiscard]] double error() const;
};

inline Interval exactly(double value) { return {value, value, value}; }

/// Of 1 - x, widened by the rounding of that difference.
Interval complement(const Interval& small);

/// Wilson's interval with the continuity correction.
Interval proportion(double hits, double runs);

/// `variance` is that of the estimate, from a number of independent `samples`. `grain` is how much one more of its rare
/// contributions would move it.
Interval around(double value, double variance, double samples, double grain);

/// The largest value less the smallest, which bounds a contribution.
double range_of(std::span<const double> values);

/// The sums behind an estimate of E[amount] / E[length] from independent pairs.
struct Ratio {
    static constexpr std::size_t size = 5;
    static void add(std::span<double> sums, double amount, double length);
    static double length(std::span<const double> sums) { return sums[1]; }
    /// The number of pairs, or fewer if their lengths differ.
    static double samples(std::span<const double> sums) { return sums[1] / sums[4] * sums[1]; }
    /// `contribution` is the size of a rare part of an amount, unless the sums show a larger one.
    static Interval interval(std::span<const double> sums, double contribution);
};

}  // namespace standfast::detail
