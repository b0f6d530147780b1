#include "numerics/ringing.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace standfast::detail {

Ringing::Ringing(const std::function<Complex(Complex)>& cycle_transform, double typical) {
    using std::numbers::pi;
    constexpr double fading = 25;  // e^-25 is below any tolerance in reach
    double frequency = 0.5 / typical;
    Complex value = cycle_transform({0, frequency});
    double phase = -std::arg(value);
    double step = frequency;
    for (int k = 0; k < 200 && phase < 6.5 * pi && std::abs(value) > 1e-6; ++k) {
        const Complex next = cycle_transform({0, frequency + step});
        // Passing close to a zero of φ turns the phase by half a circle, either way.
        const double turn = std::abs(std::arg(value / next));
        const double decay = -std::log(std::max(std::abs(value), std::abs(next))) * step / turn;
        frequency += step;
        phase += turn;
        value = next;
        if (phase > 1.5 * pi) ripples_.push_back({frequency, fading / std::max(0.0, decay)});
        step = std::min({frequency, 2 * step, step / std::max(turn, 0.1)});
    }
}

double Ringing::operator()(double time) const {
    double highest = 0;
    for (const Ripple& ripple : ripples_) highest = time < ripple.lifetime ? ripple.frequency : highest;
    return highest;
}

}  // namespace standfast::detail
