#include "solvers/diagram/curves.hpp"

#include <algorithm>
#include <cmath>

#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// The most readings in one batch, over all parts: 100 MB.
constexpr std::size_t most_readings = 2'000'000;

/// Each node is evaluated three times for an instant: at the parts' values, and at both ends of their errors.
constexpr double work_per_decision = 10;

/// Values at a panel's nodes whose integral is the Stieltjes integral ∫ `weights` d`rising`. Using the derivative alone
/// would converge slowly where it is infinite, so the mean weight multiplies the whole increment exactly.
LobattoSeries stieltjes_integrand(const LobattoSeries& weights, const LobattoSeries& rising, double width) {
    const double rise = rising.back() - rising.front();
    const LobattoSeries slope = lobatto_derivative(lobatto_expand(rising), rise, width);
    const double mean_weight = lobatto_expand(weights)[0];
    LobattoSeries values;
    for (std::size_t n = 0; n < lobatto_order; ++n) {
        values[n] = (weights[n] - mean_weight) * legendre_sum(slope, lobatto_nodes()[n]) + mean_weight * rise / width;
    }
    return values;
}

}  // namespace

DiagramCurves::DiagramCurves(const DiagramParts& parts, double horizon, PartQuestions& questions)
    : parts_(parts),
      decisions_(*parts.modules.logic->decisions()),
      questions_(questions),
      of_parts_(parts, horizon, questions),
      part_probabilities_(parts.parts.size()),
      block_probabilities_(parts.of_block.size()) {}

/// A chance of survival never rises, so before and after the instants that are solved it lies between known bounds.
DiagramCurves::Readings DiagramCurves::read_while_up(std::size_t part, std::span<const Instant> instants, Wanted wanted,
                                                     const std::vector<Readings>& others) {
    // These only steer the work, as the errors of the bounds are counted.
    constexpr double highest_floor = 1e3;
    constexpr double early_in_life = 0.1;  // before this share of a life, a time weighs ever less in an integral
    // The earliest times cost most. Up to the share s of a life, a redundant part moves a mean by about s² / 1000.
    constexpr double mean_per_square = 1e-3;
    constexpr double most_skipped_share = 0.003;
    constexpr double skipped_tolerances =
        4;  // the skipped times are solved after all if their bound exceeds this many tolerances

    // The part's error is weighted by the probability that the others are up. weights[k] bounds that from instant k on.
    std::vector<double> weights(instants.size() + 1);
    for (std::size_t k = instants.size(); k-- > 0;) {
        set_probabilities(others, k, {-1, 1});
        weights[k] = std::max(
            weights[k + 1],
            chance(false) * (power_ > 0 ? std::pow(std::max(instants[k].time / likely_life_, 1.0), power_) : 1));
    }
    const auto index_at = [instants](double time) {
        return static_cast<std::size_t>(std::ranges::lower_bound(instants, time, {}, &Instant::time) -
                                        instants.begin());
    };
    const double floor = traits(Measure::reliability).floor;
    const double rtol = questions_.budget().relaxed(questions_.rtol);
    const auto count =
        static_cast<std::size_t>(std::ranges::count_if(weights, [=](double weight) { return weight > floor * rtol; }));
    const std::function<double(double)> raised = [&](double time) {
        const double early = power_ > 0 ? early_in_life * likely_life_ / time : 0;
        return std::min(std::max(floor / weights[index_at(time)], early > 1 ? early : 0), highest_floor);
    };
    if (!wanted.down) wanted.raised_floor = &raised;
    const double skipped = std::min(std::sqrt(rtol / mean_per_square), most_skipped_share) * likely_life_;
    const std::size_t first = std::min(index_at(skipped), std::max<std::size_t>(count, 1) - 1);
    Readings readings = count == 0 ? Readings() : of_parts_.read(part, instants.subspan(first, count - first), wanted);
    if (first > 0) {
        const double failed = std::min(readings[0].probabilities.down + readings[0].error, 1.0);
        Readings earlier{std::vector(first, Reading{{failed / 2, 1 - failed / 2}, failed / 2})};
        if (failed * instants[first].time >
            skipped_tolerances * questions_.budget().relaxed(questions_.rtol) * likely_life_)
            earlier = of_parts_.read(part, instants.first(first), wanted);
        readings.insert(readings.begin(), earlier.begin(), earlier.end());
    }
    const double most = readings.empty() ? 1 : std::min(readings.back().probabilities.up + readings.back().error, 1.0);
    readings.resize(instants.size(),
                    wanted.without_lost ? Reading{{1, 0}} : Reading{{1 - most / 2, most / 2}, most / 2});
    return readings;
}

void DiagramCurves::set_probabilities(const std::vector<Readings>& readings, std::size_t point, Probabilities errors) {
    for (std::size_t part = 0; part < readings.size(); ++part) {
        const Reading& now = readings[part].at_point(point);
        part_probabilities_[part] = {std::clamp(now.probabilities.down + errors.down * now.error, 0.0, 1.0),
                                     std::clamp(now.probabilities.up + errors.up * now.error, 0.0, 1.0)};
    }
    for (std::size_t block = 0; block < block_probabilities_.size(); ++block) {
        if (const auto part = parts_.of_block[block]) block_probabilities_[block] = part_probabilities_[*part];
    }
}

double DiagramCurves::chance(bool down) {
    double found = decisions_.chance(block_probabilities_, down, scratch_);
    for (const std::size_t part : parts_.modules.in_series)
        found = (down ? part_probabilities_[part].down : 0) + part_probabilities_[part].up * found;
    return found;
}

std::vector<double> DiagramCurves::critical_parts(bool as_bound) {
    std::vector<double> critical(part_probabilities_.size());
    const std::vector<std::size_t>& modules = parts_.modules.in_series;
    std::vector<double> later_up(modules.size() + 1, 1);
    for (std::size_t k = modules.size(); k-- > 0;) later_up[k] = later_up[k + 1] * part_probabilities_[modules[k]].up;
    double earlier_up = modules.empty() ? 1 : decisions_.chance(block_probabilities_, false, scratch_);
    for (std::size_t k = 0; k < modules.size(); ++k) {
        critical[modules[k]] += earlier_up * later_up[k + 1];
        earlier_up *= part_probabilities_[modules[k]].up;
    }
    std::vector<double> blocks(block_probabilities_.size());
    const double rounding = decisions_.critical_chances(block_probabilities_, blocks, scratch_);
    for (std::size_t block = 0; block < blocks.size(); ++block) {
        if (const auto part = parts_.of_block[block])
            critical[*part] += later_up[0] * (blocks[block] + (as_bound ? rounding : 0));
    }
    return critical;
}

template <class Combine>
Solution DiagramCurves::in_batches(std::span<const Instant> instants, Wanted wanted, const Combine& combine) {
    const std::size_t batch =
        std::max<std::size_t>(most_readings / (parts_.parts.size() + 1) / lobatto_order, 16) * lobatto_order;
    // Each decision on a path rounds twice.
    const double rounding = 2 * epsilon * static_cast<double>(block_probabilities_.size() + 2);
    Solution all;
    for (; !instants.empty(); instants = instants.subspan(std::min(batch, instants.size()))) {
        const std::span<const Instant> some = instants.first(std::min(batch, instants.size()));
        std::vector<Readings> readings(parts_.parts.size(), {{{{0, 1}}}});  // up, until they are read
        const BudgetShare of_batch(questions_.budget(),
                                   static_cast<double>(some.size()) / static_cast<double>(instants.size()));
        auto costly_left = static_cast<double>(std::ranges::count_if(parts_.parts, &Part::is_costly));
        const bool may_cut = parts_.until_failure && !wanted.rates;
        for (const bool is_costly : {false, true}) {
            for (std::size_t part = 0; part < readings.size(); ++part) {
                if (parts_.parts[part].is_costly != is_costly) continue;
                // Most parts need far less than an equal share.
                const BudgetShare share(questions_.budget(),
                                        is_costly ? 2 / (costly_left-- + 1) : 1 / (costly_left + 1));
                if (is_costly && wanted.without_costly) continue;
                readings[part] = is_costly && may_cut ? read_while_up(part, some, wanted, readings)
                                                      : of_parts_.read(part, some, wanted);
            }
        }
        Solution found(some.size());
        combine(readings, some, found);
        questions_.budget().spent += work_per_decision * static_cast<double>(some.size() * decisions_.nodes().size());
        for (std::size_t point = 0; point < some.size(); ++point) {
            const auto is_known = [point](const Readings& part) {
                return part.at_point(point).error + part.at_point(point).rate.error +
                           part.at_point(point).failures.error <
                       infinity;
            };
            const bool known = std::ranges::all_of(readings, is_known) && !std::isnan(found.value[point]);
            if (!known) found.value[point] = 0;
            found.error[point] = !known ? infinity
                                 : std::isinf(found.value[point])
                                     ? 0
                                     : found.error[point] + rounding * std::abs(found.value[point]);
        }
        all.append(found);
    }
    return all;
}

Solution DiagramCurves::chances(std::span<const Instant> instants, bool down) {
    return chances(instants, Wanted{down, false});
}

Solution DiagramCurves::reliability_without_lost(std::span<const Instant> instants) {
    return chances(instants, Wanted{.down = false, .rates = false, .without_lost = true});
}

Solution DiagramCurves::reliability_without_costly(std::span<const Instant> instants) {
    return chances(instants, Wanted{.down = false, .rates = false, .without_costly = true});
}

Solution DiagramCurves::chances(std::span<const Instant> instants, Wanted wanted) {
    return in_batches(instants, wanted, [&](const auto& readings, auto some, Solution& found) {
        for (std::size_t point = 0; point < some.size(); ++point) {
            poll_interrupt();
            const auto moved = [&](double errors) {
                set_probabilities(readings, point, {errors, -errors});
                return chance(wanted.down);
            };
            const double value = found.value[point] = moved(0);
            found.error[point] = std::max(std::abs(moved(1) - value), std::abs(moved(-1) - value));
        }
    });
}

Solution DiagramCurves::combined(std::span<const Instant> instants, const OfReadings& function) {
    return in_batches(instants, Wanted{true, false}, [&](const auto& readings, auto some, Solution& found) {
        std::vector<Reading> now(readings.size());
        for (std::size_t point = some.size(); point-- > 0;) {
            poll_interrupt();
            for (std::size_t part = 0; part < now.size(); ++part) now[part] = readings[part].at_point(point);
            if (!std::ranges::all_of(now, [](const Reading& part) { return part.error < infinity; })) continue;
            const auto [value, error] = function(static_cast<std::size_t>(some.data() - instants.data()) + point, now);
            found.value[point] = value;
            found.error[point] = error;
        }
    });
}

// A rate is a sum of products of probabilities and rates, which is largest when each of them is.
Solution DiagramCurves::rates(std::span<const Instant> instants, bool with_stops) {
    const bool by_panels = of_parts_.dated_blocks() > 0 || (!of_parts_.is_long_run() && !parts_.until_failure);
    const std::size_t group = by_panels ? lobatto_order : 1;
    return in_batches(
        instants, {.down = true, .rates = true, .with_stops = with_stops},
        [&](const auto& readings, auto some, Solution& found) {
            std::vector<std::vector<double>> critical(group);
            std::vector<std::vector<double>> bounds(group);
            for (std::size_t first = 0; first < some.size(); first += group) {
                poll_interrupt();
                for (std::size_t n = 0; n < group; ++n) {
                    set_probabilities(readings, first + n, {0, 0});
                    critical[n] = critical_parts(false);
                    set_probabilities(readings, first + n, {1, 1});
                    bounds[n] = critical_parts(true);
                }
                for (std::size_t part = 0; part < readings.size(); ++part) {
                    const auto reading = [&](std::size_t n) -> const Reading& {
                        return readings[part].at_point(first + n);
                    };
                    LobattoSeries terms{};
                    std::optional<Approximate> mean_rate;
                    for (std::size_t n = 0; n < group; ++n) terms[n] = reading(n).rate.value * critical[n][part];
                    if (of_parts_.is_counted(part)) {
                        LobattoSeries weights;
                        LobattoSeries failures;
                        double variation = 0;
                        double largest_error = 0;
                        for (std::size_t n = 0; n < group; ++n) {
                            weights[n] = critical[n][part];
                            failures[n] = reading(n).failures.value;
                            variation += n > 0 ? std::abs(weights[n] - weights[n - 1]) : 0;
                            largest_error = std::max(largest_error, reading(n).failures.error);
                        }
                        const double width = some[first + group - 1].time - some[first].time;
                        terms = stieltjes_integrand(weights, failures, width);
                        mean_rate = {std::abs(failures.back() - failures.front()) / width,
                                     (reading(0).failures.error + reading(group - 1).failures.error) / width};
                        // Integration by parts shows that an error in the expected count is multiplied by the variation
                        // of the weight about its mean.
                        for (std::size_t n = 0; n < group; ++n)
                            found.error[first + n] += 2 * variation * largest_error / width;
                    }
                    for (std::size_t n = 0; n < group; ++n) {
                        const Approximate rate = mean_rate.value_or(reading(n).rate);
                        found.value[first + n] += terms[n];
                        found.error[first + n] +=
                            (bounds[n][part] - critical[n][part]) * rate.value + bounds[n][part] * rate.error;
                    }
                }
            }
        });
}

}  // namespace standfast::detail
