// A matrix-exponential distribution, sf(t) = start · exp(T t) · closing, whose "signed phases" may have negative or
// complex rates. A chain that counts clocks in such phases is as valid as a phase-type one, since its equations are
// linear in the distribution of each clock.
//
// T is triangular, with the poles on its diagonal and -exits[i] · entries[j] above it, so a solve with it needs only
// one running sum. The densities of the time left in each phase are then orthogonal (Takenaka 1925, "On the orthogonal
// functions and a new formula of interpolation"), and sums over phases cancel little. With a diagonal T they would
// cancel much, and n clocks would raise the loss to the n-th power.
#pragma once

#include <cstddef>
#include <vector>

#include "numerics/complex.hpp"

namespace standfast::detail {

struct SignedPhases {
    SignedPhases() = default;
    /// The poles have negative real parts. `times` is the mean time spent in each phase, start · (-T)^-1.
    SignedPhases(std::vector<Complex> own_poles, const std::vector<Complex>& times);
    static SignedPhases exponential(double rate) { return {{-rate}, {1 / rate}}; }

    [[nodiscard]] std::size_t size() const { return poles.size(); }
    [[nodiscard]] Complex laplace(Complex s) const;  ///< of the density
    [[nodiscard]] Complex sf_laplace(Complex s) const;
    /// sf(t) = Σ residues[i] exp(poles[i] t). They are not finite if two poles coincide.
    [[nodiscard]] std::vector<Complex> residues() const;
    /// The probabilities that the duration outlasts 1, 2, ..., `count` events of a Poisson process with this rate.
    [[nodiscard]] std::vector<double> outlasts(double rate, std::size_t count) const;

    std::vector<Complex> poles;
    std::vector<double> exits;  ///< the rates at which the clock expires, -T · closing
    std::vector<double> entries;
    std::vector<Complex> closing;  ///< of modulus 1
    std::vector<Complex> start;
};

}  // namespace standfast::detail
