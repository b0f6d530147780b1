#include "solvers/common_cause/tables.hpp"

#include <cmath>
#include <utility>

#include "renewal/oscillation.hpp"

namespace standfast::detail {

Sources TimeDomainTables::sources(bool from_one_down, bool through_outages, const std::vector<double>& times) {
    if (std::isinf(error)) return {};
    TimeDomainSolution found = solve_in_time(system, {from_one_down, through_outages, times, rtol_});
    note(found.accuracy, found.reached, times, found.limit);
    noise_ = std::max(noise_, found.accuracy / 4);
    kinks_.insert(kinks_.end(), found.values.idle.density.edges().begin(), found.values.idle.density.edges().end());
    return std::move(found.values);
}

Kernel TimeDomainTables::table(const Curve& curve, const std::vector<double>& times, TableFloor floor,
                               std::vector<double> kinks) {
    // Each value of the curve costs in proportion to the panels of the time-domain solutions. The marcher's own limit
    // on work does not see that cost, so the number of values is limited here.
    auto points_left = static_cast<long>(3e7 / static_cast<double>(100 + kinks_.size()));
    const auto limited = [&](double t) { return std::isfinite(error) && points_left-- > 0 ? curve(t) : 0; };
    const Marched found = march_evenly({.forcing = {batch_of(limited)},
                                        .kinks = std::move(kinks),
                                        .delays = system.repair->breakpoints(),
                                        .cycle = typical_duration(system.repair),
                                        .everywhere = true,
                                        .floor = floor(times.front())},
                                       times, std::max(rtol_, noise_));
    const Piecewise& values = found.values[0];
    // The table's error is the worst of its panels' relative errors. A panel that ends before the first time, and is
    // therefore only integrated over, counts by its share of that time.
    double worst = points_left > 0 ? 0 : infinity;
    for (std::size_t panel = 0; panel < values.panels(); ++panel) {
        const double left = values.edges()[panel];
        const double right = values.edges()[panel + 1];
        // A sliver around a jump that was not foreseen matters only to a time that lies in it.
        const auto next = std::ranges::lower_bound(times, left * (1 - 1e-12));
        const bool sliver = right - left < 1e-11 * right && (next == times.end() || *next > right * (1 + 1e-12));
        const double share = sliver ? 1 - left / right : std::min(1.0, right / times.front());
        const double first = std::clamp(times.front(), left, right);
        const double size =
            std::max(floor(first), std::min(std::abs(values.coefficients(panel)[0]), std::abs(values(first))));
        worst = std::max(worst, share * found.errors[0].coefficients(panel)[0] / size);
    }
    note(worst, values.panels() > 0 ? values.edges().back() : 0, times, found.solution.limit);
    return {values};
}

void TimeDomainTables::note(double accuracy, double reached, const std::vector<double>& times, const std::string& why) {
    error += reached < times.back() ? infinity : accuracy;
    if (limit.empty() || accuracy > rtol_) limit = why;
}

}  // namespace standfast::detail
