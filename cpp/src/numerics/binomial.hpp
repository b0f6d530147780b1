// The binomial distribution, for the number of failed units among independent ones.
#pragma once

#include <cstddef>
#include <vector>

namespace standfast::detail {

/// The probabilities of 0 ... `trials` successes, each to its own relative accuracy until it underflows. The chances of
/// `success` and `failure` add up to 1; both are given, as either may be tiny.
std::vector<double> binomial(std::size_t trials, double success, double failure);

}  // namespace standfast::detail
