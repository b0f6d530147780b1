#include "numerics/attempts.hpp"

#include <algorithm>
#include <cmath>

#include "support/checks.hpp"

namespace standfast::detail {

Attempts::Attempts(std::size_t rows, std::size_t columns, double rtol)
    : columns_(columns),
      rtol_(rtol),
      best_(Solution::unreached(rows * columns)),
      sources_(rows),
      shortfalls_(rows, Status::unreached) {}

double Attempts::row_error(const Solution& solution, std::size_t row) const {
    double worst = 0;
    for (std::size_t k = 0; k < columns_; ++k) worst = std::max(worst, solution.relative_error(row * columns_ + k));
    return worst;
}

void Attempts::attempt(std::string_view name, const Method& method, const IsWanted& wanted) {
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < sources_.size(); ++row) {
        if (relative_error(row) > rtol_ && (!wanted || wanted(row))) rows.push_back(row);
    }
    if (rows.empty()) return;
    const Solution found = method(rows);
    const auto source = static_cast<std::size_t>(std::ranges::find(names_, name) - names_.begin());
    if (source == names_.size()) names_.push_back(name);
    bool falls_short = false;  // whether it misses the tolerance on a row for which it is now the best
    for (std::size_t k = 0; k < rows.size(); ++k) {
        // A single column is compared by absolute errors, as a value that is far too large can have a small relative
        // error.
        const bool better = columns_ == 1 ? !std::isnan(found.value[k]) && found.error[k] < best_.error[rows[k]]
                                          : row_error(found, k) < relative_error(rows[k]);
        if (sources_[rows[k]] == 0 && found.shortfall == Status::out_of_budget) shortfalls_[rows[k]] = found.shortfall;
        if (!better) continue;
        for (std::size_t i = 0; i < columns_; ++i) best_.take(rows[k] * columns_ + i, found, k * columns_ + i);
        sources_[rows[k]] = source;
        shortfalls_[rows[k]] = found.shortfall;
        falls_short = falls_short || row_error(found, k) > rtol_;
    }
    if (best_.limit.empty() || (falls_short && !found.limit.empty())) best_.limit = found.limit;
    if (falls_short) best_.shortfall = found.shortfall;
}

Status Attempts::status(std::size_t row) const { return relative_error(row) <= rtol_ ? Status::met : shortfalls_[row]; }

std::string_view Attempts::source(std::size_t row) const { return names_[sources_[row]]; }

std::string Attempts::methods() const {
    std::string joined;
    for (std::size_t source = 1; source < names_.size(); ++source) {
        if (std::ranges::find(sources_, source) == sources_.end()) continue;
        joined.append(joined.empty() ? "" : "+").append(names_[source]);
    }
    return joined;
}

void CurveAttempts::attempt_between(std::string_view name, const CurveMethod& method, double after, double until) {
    attempt(
        name, [&](std::span<const std::size_t> rows) { return method(selected(times_, rows)); },
        [&](std::size_t row) { return times_[row] > after && times_[row] <= until; });
}

void CurveAttempts::attempt_all(std::string_view name, const CurveMethod& method) {
    attempt_between(name, method, -infinity, infinity);
}

void CurveAttempts::attempt_by_window(std::string_view name, const CurveMethod& method) {
    for_windows(times_, 16, [&](std::size_t first, std::size_t end) {
        attempt_between(name, method, first > 0 ? times_[first - 1] : 0, times_[end - 1]);
    });
}

std::vector<double> selected(std::span<const double> values, std::span<const std::size_t> rows) {
    std::vector<double> chosen(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) chosen[k] = values[rows[k]];
    return chosen;
}

void for_windows(std::span<const double> times, double ratio,
                 const std::function<void(std::size_t, std::size_t)>& visit) {
    for (std::size_t end = times.size(); end > 0 && times[end - 1] > 0;) {
        const auto first =
            static_cast<std::size_t>(std::ranges::upper_bound(times, times[end - 1] / ratio) - times.begin());
        visit(first, end);
        end = first;
    }
}

}  // namespace standfast::detail
