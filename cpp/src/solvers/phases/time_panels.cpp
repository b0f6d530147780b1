#include "solvers/phases/time_panels.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/panels/legendre.hpp"
#include "numerics/panels/radau.hpp"

namespace standfast::detail {
namespace {

// These set the cost of level 0. The error comes from comparing levels.
constexpr double widest_ratio = 3;
constexpr double allowed_roughness = 0.02;
/// At level L the first panel holds about first_panel_share^(L + 1) of the failures up to the first requested time.
constexpr double first_panel_share = 0.01;
constexpr double most_dates = 5000;  ///< of one unit

/// Appends the edges after `left` of the given number of parts of equal ratio.
void append_parts(std::vector<double>& edges, double left, double right, std::size_t parts) {
    for (std::size_t k = 1; k < parts; ++k)
        edges.push_back(left * std::pow(right / left, static_cast<double>(k) / static_cast<double>(parts)));
    edges.push_back(right);
}

/// The dates before the `end`, each followed by edges that grade away from the repairs which it starts.
std::vector<double> edges_of_dates(const Calendar& calendar, double end) {
    std::vector<double> dates{end};
    for (const auto& [kind, own] : calendar.entries) {
        for (double k = 0; own.first + k * own.interval < end; ++k) dates.push_back(own.first + k * own.interval);
    }
    dates = sorted_edges(std::move(dates));
    std::vector<double> edges = dates;
    constexpr double grading = 5;
    for (std::size_t k = 0; k + 1 < dates.size(); ++k) {
        for (double since = widest_ratio * calendar.repair; 2 * since < dates[k + 1] - dates[k]; since *= grading)
            edges.push_back(dates[k] + since);
    }
    return edges;
}

}  // namespace

double Calendar::time_since_date(double time) const {
    double least = infinity;
    for (const auto& [kind, dates] : entries) {
        const double passed = time * (1 + 4 * same_instant) - dates.first;
        if (passed >= 0) least = std::min(least, std::fmod(passed, dates.interval));
    }
    return least;
}

std::vector<std::size_t> Calendar::kinds_at(double time) const {
    std::vector<std::size_t> kinds;
    for (const auto& [kind, dates] : entries) {
        const double nearest =
            dates.first + std::max(std::round((time - dates.first) / dates.interval), 0.0) * dates.interval;
        if (std::abs(nearest - time) <= same_instant * time) kinds.push_back(kind);
    }
    return kinds;
}

std::vector<TimeSpan> Calendar::stretches_within(double reach, std::span<const double> times) const {
    // The time since the last date of an entry that is not this instant.
    const auto since = [](const Dates& dates, double time) {
        const double before = time * (1 - 4 * same_instant) - dates.first;
        return before > 0 ? time - dates.first - std::floor(before / dates.interval) * dates.interval : infinity;
    };
    std::vector<TimeSpan> stretches;
    for (const auto& [kind, dates] : entries) {
        for (const auto& [other_kind, other] : entries) {
            // Without a common period, two series of dates come arbitrarily close.
            const double end = std::max(dates.first, other.first) + period + other.interval;
            if (period == 0 || end > most_dates * other.interval) return {{0, infinity}};
            for (double k = 0; other.first + k * other.interval <= end; ++k) {
                if (since(dates, other.first + k * other.interval) < reach) return {{0, infinity}};
            }
        }
        for (const double time : times) {
            if (const double gap = since(dates, time); gap < reach) stretches.push_back({time - gap, time});
        }
    }
    return stretches;
}

double PanelEdges::operator[](std::size_t index) const {
    if (index < first.size()) return first[index];
    const std::size_t beyond = index + 1 - first.size();
    if (period == 0) return first.back() * std::pow(ratio, beyond);
    const std::size_t periods = (beyond + in_period - 1) / in_period;
    return first[index - periods * in_period] + static_cast<double>(periods) * period;
}

TimePanels::TimePanels(std::vector<ReferenceClock> clocks, const Calendar& calendar, TimeSpan span, int failures,
                       bool relative)
    : clocks_(std::move(clocks)),
      calendar_(calendar),
      first_(span.first),
      failures_(failures),
      least_rate_(relative ? 1e-9 : 0.1) {
    double end = span.last < infinity ? span.last : first_;
    std::vector<double> stops;
    for (const auto& [law, speed, density] : clocks_) {
        if (span.last == infinity) end = std::max(end, density->end() / speed);
        for (const double kink : law->breakpoints()) stops.push_back(kink / speed);
    }
    for (const auto& [kind, dates] : calendar.entries) {
        first_ = std::min(first_, dates.first > 0 ? dates.first : dates.interval);
        if (span.last == infinity) end = std::max(end, dates.first);
    }
    if (span.last == infinity && !calendar.entries.empty()) {
        period_ = calendar.period;
        if (period_ == 0) return;
        const double date = calendar.entries[0].dates.first;
        end = stops.emplace_back(date + std::ceil((end - date) / period_) * period_) + period_;
    }
    if (std::ranges::any_of(calendar.entries,
                            [end](const auto& entry) { return end > most_dates * entry.dates.interval; }))
        return;
    std::ranges::copy(edges_of_dates(calendar, end), std::back_inserter(stops));
    std::erase_if(stops, [first = first_edge(0), end](double stop) { return stop <= first || stop > end; });
    // Merge times that differ only by rounding, or a test date would be applied twice.
    std::ranges::sort(stops);
    const auto is_same = [](double one, double next) { return next - one <= 4 * same_instant * next; };
    stops.erase(std::ranges::unique(stops, is_same).begin(), stops.end());
    stops.back() = end;
    coarsest_ = {first_edge(0)};
    for (const double stop : stops) {
        while (coarsest_.back() < stop) {
            const double left = coarsest_.back();
            double right = widest_ratio * left * (1 + 1e-3) < stop ? widest_ratio * left : stop;
            while (right > left * (1 + 1e-4) && !is_resolved(left, right)) right = left + 0.7 * (right - left);
            coarsest_.push_back(right);
        }
    }
}

double TimePanels::first_edge(std::size_t level) const {
    double edge = first_ / std::pow(widest_ratio, level + 1);
    for (const auto& [law, speed, density] : clocks_) {
        const double chance = law->cdf(speed * first_) * std::pow(first_panel_share, level + 1);
        if (chance > 0) edge = std::min(edge, std::max(law->ppf(chance), 1e-280) / speed);
        // A jump near the end of the first panel would be misplaced alike at every level.
        for (const double kink : law->breakpoints()) {
            if (kink > 0) edge = std::min(edge, kink / speed / 2);
        }
    }
    return edge;
}

/// Whether a polynomial on this panel resolves the failure rate. It is also checked at the edges of the renewal
/// density's table, which reveal a narrow peak between the Radau points.
bool TimePanels::is_resolved(double left, double right) const {
    const RadauRule& rule = radau_rule(radau_points);
    return std::ranges::all_of(clocks_, [&](const ReferenceClock& clock) {
        const RenewalDensityTable& density = *clock.density;
        const double usual = density(clock.law->ppf(0.5));
        const auto rate = [&](double time) { return std::pow(density(clock.speed * time) / usual, failures_); };
        std::vector<double> values;
        values.reserve(rule.size());
        for (const double point : rule.points) values.push_back(rate(left + (right - left) * point));
        const std::vector<double> series = rule.expand(values);
        double roughness = size_at(series, series.size() - 2);
        for (auto edge = std::ranges::upper_bound(density.edges(), clock.speed * left);
             edge != density.edges().end() && *edge < clock.speed * right; ++edge) {
            const double time = *edge / clock.speed;
            roughness = std::max(roughness,
                                 std::abs(rate(time) - legendre_sum(series, 2 * (time - left) / (right - left) - 1)));
        }
        const double size = std::max({std::ranges::min(values), least_rate_, right < first_ ? rate(first_) : 0});
        return !(roughness > allowed_roughness * size);
    });
}

PanelEdges TimePanels::edges(std::size_t level, const SharpRepairs& sharp, std::size_t level_of_phases) const {
    constexpr double damping_reach = 4;  // in repairs: the panel with the step, and the next
    const auto parts_for_phases = [&](double left, double right) -> std::size_t {
        const auto meets = [&](TimeSpan stretch) {
            return stretch.first < right * (1 - 4 * same_instant) && left < stretch.last;
        };
        if (std::ranges::any_of(sharp.stretches, meets)) return std::size_t{1} << level_of_phases;
        const bool is_early = right > sharp.longest / damping_reach && left < kinks_outlasted * sharp.longest;
        return is_early || calendar_.time_since_date(left) < damping_reach * sharp.longest ? level_of_phases + 1 : 1;
    };
    std::vector<double> edges{0, first_edge(level)};
    for (std::size_t finer = level; finer > 0; --finer) {
        const double left = first_edge(finer);
        const double right = first_edge(finer - 1);
        const auto parts = static_cast<std::size_t>(std::ceil(std::log(right / left) / std::log(widest_ratio) - 0.01));
        if (right > left) append_parts(edges, left, right, std::max<std::size_t>(parts, 1) << (level - finer));
    }
    for (std::size_t k = 0; k + 1 < coarsest_.size(); ++k)
        append_parts(edges, coarsest_[k], coarsest_[k + 1], parts_for_phases(coarsest_[k], coarsest_[k + 1]) << level);
    const auto in_period =
        edges.end() - std::ranges::upper_bound(edges, (edges.back() - period_) * (1 + 4 * same_instant));
    return {std::move(edges), std::pow(widest_ratio, std::exp2(-static_cast<double>(level))), period_,
            static_cast<std::size_t>(in_period)};
}

}  // namespace standfast::detail
