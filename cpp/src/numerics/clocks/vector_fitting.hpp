// Signed phases from samples of a distribution's transform, by vector fitting in an orthogonal basis (Deschrijver,
// Haegeman and Dhaene 2007, "Orthonormal vector fitting: a robust macromodeling tool for rational approximation of
// frequency domain responses"). The poles are always stable, and the mass is 1. It treats densities, point masses and
// delays alike.
#pragma once

#include <cstddef>
#include <vector>

#include "numerics/clocks/signed_phases.hpp"

namespace standfast::detail {

struct TransformSample {
    Complex s;
    Complex survival;  ///< the transform of the survival function
    double weight;     ///< of its error
};

struct PhaseFit {
    SignedPhases phases;
    double misfit;           ///< the 2-norm of the weighted errors
    double worst_frequency;  ///< |s| at the largest weighted error
};

/// For samples ascending in |s|. The poles start from those of an `earlier` fit of this order or less, if there is one,
/// with new ones about its worst frequency; else all about `frequency`. None decays more slowly than `least_rate`.
PhaseFit fit_phases(const std::vector<TransformSample>& samples, std::size_t order, const PhaseFit* earlier,
                    double frequency, double least_rate);

}  // namespace standfast::detail
