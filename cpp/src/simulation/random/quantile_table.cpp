#include "simulation/random/quantile_table.hpp"

#include <algorithm>
#include <utility>

namespace standfast::detail {
namespace {

constexpr double quantile_rtol = 1e-10;

}  // namespace

QuantileTable::QuantileTable(Law law, int octaves)
    : law_(std::move(law)),
      tails_{OctaveTable([this](double mass) { return law_->ppf(mass); }, 0.5, octaves - 1, quantile_rtol),
             OctaveTable([this](double mass) { return law_->isf(mass); }, 0.5, octaves - 1, quantile_rtol)} {}

double QuantileTable::in_tail(bool upper, double mass) const {
    const double value = tails_[upper ? 1 : 0].value(mass);
    return value >= 0 ? value : upper ? law_->isf(mass) : law_->ppf(mass);
}

void QuantileTable::transform(double* values, int count) const {
    for (int i = 0; i < count; ++i) values[i] = in_tail(values[i] > 0.5, std::min(values[i], 1 - values[i]));
}

}  // namespace standfast::detail
