#include "distributions/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/density.hpp"
#include "numerics/checks.hpp"
#include "numerics/parallel.hpp"

namespace standfast::detail {

double lattice_position(double time, double step) {
    const double position = time / step;
    return std::abs(position - std::round(position)) <= 8 * epsilon * position ? std::round(position) : position;
}

std::optional<double> common_unit(std::span<const double> times, double least) {
    const double longest = times.empty() ? 0 : std::ranges::max(times);
    if (longest <= 0 || longest < least) return {};
    double parts = 1;
    for (const double time : times) {
        // The denominators of the continued fraction of time / unit, until one of them divides the unit finely enough.
        double rest = time / (longest / parts);
        double before = 0;
        double denominator = 1;
        while (std::fmod(lattice_position(time, longest / (parts * denominator)), 1) != 0) {
            rest = 1 / (rest - std::floor(rest));
            before = std::exchange(denominator, std::floor(rest) * denominator + before);
            if (!std::isfinite(denominator) || longest / (parts * denominator) < least) return {};
        }
        parts *= denominator;
    }
    return longest / parts;
}

HatWeights::HatWeights(const Law& law) : density_(tabulate_density(*law, 1e-34)), atoms_(law->atoms()) {}

std::vector<double> HatWeights::operator()(double step, std::size_t count) const {
    std::vector<double> weights(count + 1);
    const auto share_out = [&](std::size_t cell, double fraction, double mass) {
        weights[cell] += (1 - fraction) * mass;
        weights[cell + 1] += fraction * mass;
    };
    const auto end = static_cast<double>(count);
    for (const Atom& atom : atoms_) {
        const double position = lattice_position(atom.time, step);
        if (position < end) share_out(static_cast<std::size_t>(position), position - std::floor(position), atom.mass);
    }
    for (std::size_t panel = 0; panel < density_.panels() && density_.edges()[panel] / step < end; ++panel) {
        const double left = density_.edges()[panel];
        const double width = density_.edges()[panel + 1] - left;
        // Few nodes integrate a small part of a resolved panel to rounding.
        const GaussRule& rule = gauss_rule(step < width / 64 ? 4 : 9);
        double from = 0;
        for (auto cell = static_cast<std::size_t>(left / step); cell < count && from < width; ++cell) {
            if (cell % 4096 == 0) poll_interrupt();
            const double offset = left - static_cast<double>(cell) * step;
            const double to = std::clamp(step - offset, from, width);
            for (std::size_t n = 0; n < rule.order; ++n) {
                const double x = from + (to - from) * (1 + rule.nodes[n]) / 2;
                const double density = std::max(0.0, legendre_sum(density_.coefficients(panel), 2 * x / width - 1));
                share_out(cell, std::clamp((offset + x) / step, 0.0, 1.0), (to - from) / 2 * rule.weights[n] * density);
            }
            from = to;
        }
    }
    weights.pop_back();
    return weights;
}

}  // namespace standfast::detail
