#include "numerics/integral/history_term.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace standfast::detail {
namespace {

void append_integral(Piecewise& integral, double left, double right, std::span<const double> series) {
    std::array<double, table_order + 1> result{integral(left)};
    add_legendre_integral(series, right - left, result);
    integral.append(right, result);
}

void add(HistoryTerm::Sum& sum, double value, double error) {
    sum.value += value;
    sum.error += error;
    sum.size += std::abs(value);
}

}  // namespace

void HistoryTerm::append(double right, std::span<const double> value, std::span<const double> error) {
    append_integral(value_integral_, reached(), right, value);
    append_integral(error_integral_, reached(), right, error);
    value_.append(right, value);
    error_.append(right, error);
}

void HistoryTerm::convolve(const Overlap& overlap, double t, Sum& sum, double& work) const {
    const std::vector<double>& edges = value_.edges();
    const double earliest = t * (1 - time_resolution) - overlap.reach();
    // Going by steps subtracts running integrals, which loses digits. So it is done only where the kernel spans many
    // panels.
    if (const auto& steps = overlap.steps(); steps && edges.size() > 16 && edges.end()[-16] > earliest) {
        convolve_steps(overlap, *steps, t, sum, work);
        return;
    }
    const auto passed =
        static_cast<std::size_t>(std::ranges::upper_bound(edges, t * (1 + time_resolution)) - edges.begin());
    for (std::size_t panel = std::min(passed, value_.panels()); panel > 0 && edges[panel] >= earliest; --panel) {
        const Overlap::Moments moments = overlap.moments(edges[panel - 1], edges[panel], t, work);
        const auto against = [&](const Piecewise& function) {
            return std::inner_product(moments.begin(), moments.end(), function.coefficients(panel - 1).begin(), 0.0);
        };
        add(sum, against(value_), against(error_));
        work += 0.3;
    }
}

/// For a kernel of point masses and a piecewise constant density. The cost does not grow with the number of panels.
void HistoryTerm::convolve_steps(const Overlap& overlap, std::span<const PointMass> steps, double t, Sum& sum,
                                 double& work) const {
    for (const PointMass step : steps) {
        if (step.at >= t) break;
        const double until = std::min(t - step.at, reached());
        add(sum, step.mass * value_integral_(until), step.mass * error_integral_(until));
        work += 0.5;
    }
    const double now = t * (1 + time_resolution / 2);
    for (const PointMass atom : overlap.kernel().atoms) {
        if (atom.at > now) break;
        if (atom.at <= now - reached()) continue;
        const std::size_t panel = value_.panel_at(now - atom.at);
        add(sum, atom.mass * value_.on_panel(panel, t - atom.at), atom.mass * error_.on_panel(panel, t - atom.at));
        work += 0.5;
    }
}

}  // namespace standfast::detail
