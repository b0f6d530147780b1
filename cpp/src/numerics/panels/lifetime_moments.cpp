#include "numerics/panels/lifetime_moments.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace standfast::detail {
namespace {

/// Two ratios of terms that are this close count as those of a power law.
constexpr double power_law_slack = 1e-6;

}  // namespace

void DoublingTail::add(double time, double survival, bool mostly_error) {
    time_ = time;
    const double before = std::exchange(term_, survival * std::pow(time / unit_, power_));
    sum_ += term_;
    if (std::exchange(was_clear_, !mostly_error)) earlier_ratio_ = ratio_;
    ratio_ = term_ == 0 ? 0 : std::min(term_ / before, mostly_error ? earlier_ratio_ : infinity);
}

double DoublingTail::rest() const {
    return ratio_ < 1 - power_law_slack ? term_ * ((1 << power_) - 1) / (1 - ratio_) : infinity;
}

std::optional<Approximate> DoublingTail::rest_out_of_range() const {
    if (std::pow(time_ / unit_, power_) <= 1e280 && time_ <= 1e290) return {};
    const bool diverges = rest() == infinity && std::abs(ratio_ / earlier_ratio_ - 1) < power_law_slack;
    return diverges ? Approximate{infinity, 0} : Approximate{0, rest()};
}

Approximate deviation_from(Approximate first, Approximate second) {
    if (std::isinf(second.value)) return second;
    const double value = std::sqrt(std::max(0.0, second.value - first.value * first.value));
    const double slack = second.error + (2 * std::abs(first.value) + first.error) * first.error;
    return {value, slack == 0 || slack == infinity ? slack : slack / std::max(value, std::sqrt(slack))};
}

}  // namespace standfast::detail
