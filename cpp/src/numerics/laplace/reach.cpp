#include "numerics/laplace/reach.hpp"

#include <algorithm>
#include <numbers>

namespace standfast::detail {
namespace {

/// An empirical margin on an oscillation's size. That size is relative to the mean rise of a monotone function, whose
/// slope may be several times the mean.
constexpr double oscillation_margin = 8;
/// The series covers even a negligible oscillation if that takes at most `cheap_terms` terms.
constexpr double cheap_terms = 1024;

}  // namespace

Reach reach_at(const Inversion& problem, double time) {
    using std::numbers::pi;
    Reach reach{problem.frequency ? problem.frequency(time) : 0};
    const auto terms = [&](double frequency) { return taper_overshoot * frequency * 2 * time / pi; };
    if (const double all = problem.bound.bandwidth(time); terms(all) <= static_cast<double>(problem.max_terms))
        reach.frequency = std::max(reach.frequency, all);
    const std::vector<Oscillation> oscillations = problem.bound.oscillations(time);
    if (oscillations.empty()) return reach;
    const double width = problem.monotone ? time : std::min(problem.bound.pulse_width, time);
    const auto size = [&](Oscillation oscillation) {
        return oscillation_margin * oscillation.amplitude * 2 * pi / (oscillation.frequency * width);
    };
    const auto most = static_cast<double>(oscillation_effort * problem.max_terms);
    // Oscillations that need more than `most` terms add to the error in any case, and far smaller ones are then not
    // worth many terms.
    double lost = 0;
    for (const Oscillation oscillation : oscillations)
        lost += terms(oscillation.frequency) > most ? size(oscillation) : 0;
    const double negligible = std::max(problem.rtol / 4, lost) / static_cast<double>(oscillations.size());
    for (const Oscillation oscillation : oscillations) {
        if (terms(oscillation.frequency) <= (size(oscillation) > negligible ? most : std::min(cheap_terms, most))) {
            reach.frequency = std::max(reach.frequency, oscillation.frequency);
        }
    }
    for (const Oscillation oscillation : oscillations)
        reach.unreached += oscillation.frequency > reach.frequency ? size(oscillation) : 0;
    reach.oscillates = true;
    return reach;
}

}  // namespace standfast::detail
