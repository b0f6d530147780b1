#include "numerics/panels/running_mean.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "numerics/times.hpp"
#include "support/checks.hpp"
#include "support/double_double.hpp"

namespace standfast::detail {
namespace {

/// Errors in the values raise the last two coefficients by up to about `noise_gain` times the mean error.
constexpr double noise_gain = 4;
/// The least panel width, relative to the panel's right end. The nodes of a narrower panel would count as one instant.
constexpr double narrowest_panel = 1e-12;

/// The integrals over a panel of the function, of its errors and of its roughness.
struct MeasuredPanel : Subinterval {
    int measured_depth = -1;  ///< the parts of a panel inherit this, and so are seen to be new
    double integral = 0;
    double noise = 0;
    double roughness = 0;  ///< the last coefficients, which bound the error of the integral even across a step
};

void measure_new_panels(const PanelValues& function, std::vector<MeasuredPanel>& panels) {
    std::vector<Subinterval> open;
    for (const MeasuredPanel& panel : panels) {
        if (panel.measured_depth != panel.depth) open.push_back(panel);
    }
    const Solution found = function(open);
    std::size_t first = 0;
    const auto series_of = [&first](const std::vector<double>& all) {
        LobattoSeries values;
        std::copy_n(&all[first], lobatto_order, values.begin());
        return lobatto_expand(values);
    };
    for (MeasuredPanel& panel : panels) {
        if (panel.measured_depth == panel.depth) continue;
        panel.measured_depth = panel.depth;
        const LobattoSeries series = series_of(found.value);
        const double noise = series_of(found.error)[0] + 8 * epsilon * std::abs(series[0]);
        panel.integral = panel.width() * series[0];
        panel.noise = std::isfinite(noise) ? panel.width() * noise : infinity;
        panel.roughness = panel.width() * lobatto_roughness(series);
        first += lobatto_order;
    }
}

/// Each panel's roughness over what is allowed it: half the tolerance is shared out by the panels' own integrals, and
/// half equally among those up to the next time.
std::vector<double> excess_roughness(const std::vector<MeasuredPanel>& panels, std::span<const double> times,
                                     double rtol, double floor) {
    std::vector<double> ratios(panels.size());
    double total = 0;
    for (std::size_t end = 0; const double time : times) {
        const std::size_t first = end;
        for (; end < panels.size() && panels[end].right <= time; ++end) total += std::abs(panels[end].integral);
        const double share = std::max(total, floor * time) / static_cast<double>(end);
        for (std::size_t k = first; k < end; ++k) {
            const MeasuredPanel& panel = panels[k];
            if (panel.roughness <= noise_gain * panel.noise || panel.width() <= narrowest_panel * panel.right) continue;
            ratios[k] = panel.roughness / (rtol / 4 * (share + std::abs(panel.integral)));
        }
    }
    return ratios;
}

}  // namespace

RunningMean running_mean(const PanelValues& function, std::vector<double> edges, std::span<const double> times,
                         double rtol, double floor, Budget* budget) {
    std::erase_if(edges, [&](double edge) { return !(edge > 0 && edge < times.back()); });
    edges = sorted_edges(std::move(edges));
    edges.push_back(0);
    edges.insert(edges.end(), times.begin(), times.end());
    auto panels = panels_between<MeasuredPanel>(distinct_times(std::move(edges)));
    constexpr int most_rounds = 200;
    const auto unreached = [](const std::vector<MeasuredPanel>& all) {
        return std::ranges::count(all, infinity, &MeasuredPanel::noise);
    };
    measure_new_panels(function, panels);
    for (int round = 0; round < most_rounds; ++round) {
        std::vector<MeasuredPanel> finer = panels;
        const auto cut = [](const Subinterval& panel) { return scaled_middle(panel); };
        if (!split_worst(finer, excess_roughness(panels, times, or_unlimited(budget).relaxed(rtol), floor), 1,
                         2 * most_running_panels, cut))
            break;
        measure_new_panels(function, finer);
        if (unreached(finer) > unreached(panels)) break;  // the coarser panels at least have an error
        panels = std::move(finer);
    }
    RunningMean result{Solution(times.size(), floor), {panels.begin(), panels.end()}};
    if (panels.size() >= 2 * most_running_panels) result.means.limit = "the curve has too many kinks to be integrated";
    DoubleDouble integral = 0;
    double error = 0;
    for (std::size_t row = 0, k = 0; row < times.size(); ++row) {
        for (; k < panels.size() && panels[k].right <= times[row]; ++k) {
            integral += panels[k].integral;
            error += panels[k].noise + panels[k].roughness;
        }
        result.means.value[row] = std::isfinite(error) ? integral.value() / times[row] : 0;
        result.means.error[row] = std::isfinite(error) ? error / times[row] : infinity;
    }
    return result;
}

CurveTable table_for_means(const PanelValues& function, std::vector<double> edges, std::span<const double> times,
                           double rtol, double floor, Budget* budget) {
    std::map<std::pair<double, double>, std::pair<LobattoSeries, double>> seen;
    const auto recorded = [&](std::span<const Subinterval> panels) {
        Solution found = function(panels);
        for (std::size_t k = 0; k < panels.size(); ++k) {
            LobattoSeries series;
            std::copy_n(&found.value[k * lobatto_order], lobatto_order, series.begin());
            series = lobatto_expand(series);
            const double noise = std::ranges::max(std::span(found.error).subspan(k * lobatto_order, lobatto_order));
            seen[{panels[k].left, panels[k].right}] = {series, noise + lobatto_roughness(series)};
        }
        return found;
    };
    CurveTable table;
    for (const Subinterval& panel : running_mean(recorded, std::move(edges), times, rtol, floor, budget).panels) {
        const auto& [series, error] = seen.at({panel.left, panel.right});
        if (!(error < infinity)) return {};
        table.value.append(panel.right, series);
        table.error.append(panel.right, std::array{error});
    }
    return table;
}

}  // namespace standfast::detail
