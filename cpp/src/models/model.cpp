#include "standfast/models/model.hpp"

#include <utility>

#include "models/analysis.hpp"
#include "simulation/simulator.hpp"

namespace standfast {

using detail::ask;
using detail::Measure;

Model::Model(std::shared_ptr<const detail::Analysis> analysis) : analysis_(std::move(analysis)) {}

Estimate Model::mttf(const Options& options) const { return ask(*this, {Measure::mttf}, options)[0]; }

Estimate Model::lifetime_std(const Options& options) const { return ask(*this, {Measure::lifetime_std}, options)[0]; }

Estimates Model::reliability(const Times& t, const Options& options) const {
    return ask(*this, {Measure::reliability, t}, options);
}

Estimates Model::unreliability(const Times& t, const Options& options) const {
    return ask(*this, {Measure::unreliability, t}, options);
}

Estimates Model::failure_density(const Times& t, const Options& options) const {
    return ask(*this, {Measure::failure_density, t}, options);
}

Estimate Model::reliable_life(double level, const Options& options) const {
    return ask(*this, {Measure::reliable_life, {level}}, options)[0];
}

std::vector<double> Model::sample_lifetimes(std::size_t runs, std::uint64_t seed, Until until) const {
    return detail::sample_lifetimes(analysis_->mechanics(), until, runs, seed);
}

Estimates RepairableModel::availability(const Times& t, const Options& options) const {
    return ask(*this, {Measure::availability, t}, options);
}

Estimates RepairableModel::unavailability(const Times& t, const Options& options) const {
    return ask(*this, {Measure::unavailability, t}, options);
}

Estimates RepairableModel::mean_availability(const Times& t, const Options& options) const {
    return ask(*this, {Measure::mean_availability, t}, options);
}

Estimates RepairableModel::mean_unavailability(const Times& t, const Options& options) const {
    return ask(*this, {Measure::mean_unavailability, t}, options);
}

Estimates RepairableModel::expected_failures(const Times& t, const Options& options) const {
    return ask(*this, {Measure::expected_failures, t}, options);
}

Estimate RepairableModel::steady_availability(const Options& options) const {
    return ask(*this, {Measure::steady_availability}, options)[0];
}

Estimate RepairableModel::steady_unavailability(const Options& options) const {
    return ask(*this, {Measure::steady_unavailability}, options)[0];
}

Estimate RepairableModel::failure_frequency(const Options& options) const {
    return ask(*this, {Measure::failure_frequency}, options)[0];
}

Estimate RepairableModel::failure_frequency(double longer_than, const Options& options) const {
    return ask(*this, {.measure = Measure::failure_frequency, .longer_than = longer_than}, options)[0];
}

Estimates RepairableModel::downtime_exceedance(const Times& t, const Times& duration, const Times& limit,
                                               const Options& options) const {
    return ask(*this, {.measure = Measure::downtime_exceedance, .t = t, .lag = duration, .limits = limit}, options);
}

Periods RepairableModel::sample_periods(double t, double duration, std::size_t runs, std::uint64_t seed) const {
    return detail::Analysis::of(*this).sample_periods(t, duration, runs, seed);
}

Estimate RepairableModel::mean_up_time(const Options& options) const {
    return ask(*this, {Measure::mean_up_time}, options)[0];
}

Estimate RepairableModel::mean_down_time(const Options& options) const {
    return ask(*this, {Measure::mean_down_time}, options)[0];
}

}  // namespace standfast
