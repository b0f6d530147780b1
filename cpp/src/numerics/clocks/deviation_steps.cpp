#include "numerics/clocks/deviation_steps.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/clocks/complex_vectors.hpp"
#include "numerics/linear/basis.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

/// The rounding of a panel's solution: that of the eigenvectors of Radau's points, or of one sweep.
double panel_rounding(std::size_t points) { return points > 1 ? 1e-12 : 64 * epsilon; }

/// A change of more than this many units in each entry shows that the units are not yet those of the solution.
constexpr double far_change = 30;
/// An inflow that stops, as between two dates, is resolved only to this share of what it was in the panel before.
constexpr double steepest_fall = 1e-10;
constexpr double finest_residual_of_step = 64 * epsilon;
constexpr double directions_bytes = 3e8;
constexpr double work_per_direction = 2.5;  ///< for each entry, in each step of the iteration

/// The time for which the slowest deviation lasts.
double slowest_decay(const DeviationModel& model) {
    double longest = 0;
    for (const DeviatingKind& kind : model.deviating) {
        for (const Complex pole : kind.terms.poles) longest = std::max(longest, 1 / (kind.speed * std::abs(pole)));
    }
    return longest;
}

}  // namespace

DeviationSteps::DeviationSteps(const DeviationModel& model, SweepAccount& account)
    : chain_(model),
      account_(account),
      slowest_time_(std::max(chain_.layout().slowest_time(), slowest_decay(model))),
      before_(chain_.start()),
      mass_before_(1 - model.graph.lost_at_start()),
      deferred_(before_.size()) {}

void DeviationSteps::sweep(std::span<const Complex> before, std::span<const Complex> deferred) {
    account_.spent += account_.per_sweep;
    chain_.sweep(before, deferred, sweep_);
}

void DeviationSteps::adopt() {
    constexpr double least_unit = 1e-200;  // of the largest
    units_ = sweep_.inflow_sizes;
    const double largest = std::max(std::ranges::max(units_), 1e-100);
    least_units_.resize(units_.size());
    for (std::size_t mode = 0; mode < units_.size(); ++mode)
        units_[mode] = units_[mode] == 0 ? largest : std::max({units_[mode], least_unit * largest, least_units_[mode]});
    // By least squares over the points, at some of which the mass may have all but gone.
    const double size = std::max(absolute_sum(sweep_.mass), 1e-300);
    std::vector<double> weights = sweep_.mass;
    scale(weights, 1 / size);
    scale(weights, 1 / std::max(dot(weights, sweep_.mass), 1e-300));
    usual_exit_rate_ = std::max(dot(weights, sweep_.exit_rate), 0.0);
    const std::size_t run = chain_.layout().run;
    usual_.assign(deferred_.size() / run, 0);
    for (std::size_t state = 0; state < usual_.size(); ++state) {
        for (std::size_t k = 0; k < weights.size(); ++k) usual_[state] += weights[k] * sweep_.deferred[state * run + k];
    }
    usual_rate_ = absolute_sum({parts_of(usual_.data()), 2 * usual_.size()});
}

std::vector<double> DeviationSteps::change_of(std::span<const Complex> deferred, double first_mass, double width) {
    const RadauRule& rule = chain_.rule();
    std::vector<double> lacking(rule.size());
    for (std::size_t k = 0; k < rule.size(); ++k) {
        lacking[k] =
            (rule.from_start[k] * first_mass - dot(rule.derivative.row(k), sweep_.mass)) / width - sweep_.exit_rate[k];
    }
    std::vector<double> change(parts_of(sweep_.deferred.data()),
                               parts_of(sweep_.deferred.data()) + 2 * deferred.size());
    add_multiple(change, -1, {parts_of(deferred.data()), change.size()});
    const std::vector<Complex>& slow = chain_.slow_change(
        {reinterpret_cast<const Complex*>(change.data()), deferred.size()}, lacking, usual_exit_rate_);
    const ChainLayout& layout = chain_.layout();
    vectorised([&](auto lanes) {
        for (std::size_t state = 0; state < usual_.size(); ++state)
            add_run<lanes>(usual_[state], parts_of(slow.data()), &change[2 * state * layout.run], 0, 2 * layout.run);
    });
    for (std::size_t mode = 0; mode < units_.size(); ++mode)
        scale(std::span(change).subspan(2 * layout.offsets[mode], 2 * layout.size_of(mode)), 1 / units_[mode]);
    return change;
}

void DeviationSteps::add_change(std::span<const double> change, std::vector<Complex>& flows) const {
    const ChainLayout& layout = chain_.layout();
    vectorised([&](auto lanes) {
        for (std::size_t mode = 0; mode < units_.size(); ++mode) {
            add_run<lanes>(units_[mode], change.data(), parts_of(flows.data()), 2 * layout.offsets[mode],
                           2 * layout.offsets[mode + 1]);
        }
    });
}

double DeviationSteps::advance(double width, std::span<const double> times, double tolerance) {
    tolerance = std::max(tolerance, panel_rounding(times.size()));
    double error = panel_rounding(times.size());
    constexpr int most_rounds = 20;
    constexpr std::size_t most_steps = 100;
    chain_.set_panel(width, times);
    const auto entries = static_cast<double>(deferred_.size() + 1);
    ConjugateResiduals iteration(static_cast<std::size_t>(
        std::clamp<double>(directions_bytes / (2 * sizeof(Complex) * entries), 4, most_steps)));
    std::vector<Complex> direction;
    const ConjugateResiduals::Map map = [&](const std::vector<double>& change) {
        direction.assign(deferred_.size(), 0);
        add_change(change, direction);
        sweep({}, direction);
        account_.spent += work_per_direction * entries * static_cast<double>(iteration.directions());
        std::vector<double> image = change_of(direction, 0, width);
        scale(image, -1);
        return image;
    };
    double earlier = infinity;
    double amplification = 1;
    for (int round = 0;; ++round) {
        sweep(before_, deferred_);
        adopt();
        // A residual in a slow phase or deviation is deferred again and again, for as long as that lasts.
        amplification = std::max(amplification, std::min(slowest_time_, width) * usual_rate_);
        std::vector<double> residual = change_of(deferred_, mass_before_, width);
        const double size = length(residual);
        if (std::isnan(size) || round == most_rounds || account_.spent > account_.allowed) return infinity;
        // A residual that no longer falls is rounding error.
        if (size <= std::max(tolerance / amplification, finest_residual_of_step) ||
            (size < 1e-4 && size > earlier / 2)) {
            error += amplification * size;
            residual_ = size;
            break;
        }
        earlier = size;
        if ((round == 0 || size == infinity) && size > far_change * std::sqrt(static_cast<double>(deferred_.size()))) {
            add_change(residual, deferred_);
            continue;
        }
        std::vector<double> change(residual.size());
        const auto steps = static_cast<std::size_t>((account_.allowed - account_.spent) / account_.per_sweep);
        iteration.forget();
        iteration.reduce(map, change, residual, std::max(tolerance / amplification, finest_residual_of_step) / 2,
                         std::min(steps, most_steps));
        amplification = std::max(amplification, length(change) / size);
        add_change(change, deferred_);
    }
    for (std::size_t mode = 0; mode < units_.size(); ++mode)
        least_units_[mode] = steepest_fall * std::max(sweep_.inflow_sizes[mode], least_units_[mode]);
    before_ = sweep_.states;
    mass_before_ = sweep_.mass.back();
    // The next panel's first guess is constant.
    const std::size_t points = times.size();
    for (std::size_t first = 0; first < deferred_.size(); first += points)
        std::fill_n(&deferred_[first], points - 1, deferred_[first + points - 1]);
    return error;
}

}  // namespace standfast::detail
