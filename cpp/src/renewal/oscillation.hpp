// Bounds on the frequencies at which a process built from given distributions can oscillate, for Laplace inversion.
#pragma once

#include <functional>
#include <vector>

#include "numerics/laplace/frequency_bound.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// The median of the durations that are not 0, or 1 if all are.
double typical_duration(const Law& law);

/// Whether the distribution has several point masses, peaks or kinks, so that the modulus of its transform may fall and
/// rise again.
bool has_fine_structure(const Law& law);

/// Where the distribution's mass may be so concentrated that a method which samples a curve could step over it.
std::vector<double> peak_times(const Law& law);

/// For a cycle in which the `laws` follow one another, or else one that is made of them and has this transform. Its
/// pulses are as wide as the peaks of the smoothest distribution.
FrequencyBound cycle_bound(const std::vector<Law>& laws, const std::function<Complex(Complex)>& transform = {});

/// For the probabilities of states that last as long as these distributions: a point mass starts a pulse, but does not
/// end it.
FrequencyBound alternation_bound(const Law& life, const Law& repair,
                                 const std::function<Complex(Complex)>& transform = {});

/// For repairs that follow one another. A crew goes straight on if a failure at `busy_rate` comes during its repair,
/// and else waits for one at `idle_rate`.
FrequencyBound crew_bound(const Law& repair, double busy_rate, double idle_rate);

}  // namespace standfast::detail
