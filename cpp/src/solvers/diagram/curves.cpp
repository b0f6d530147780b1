#include "solvers/diagram/curves.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/traits.hpp"
#include "numerics/times.hpp"
#include "solvers/law_error.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"

namespace standfast::detail {
namespace {

/// Of all parts together, in one batch: 100 MB.
constexpr std::size_t most_readings = 2'000'000;

/// Each node is evaluated three times for an instant: at the parts' values, and at both ends of their errors.
constexpr double work_per_decision = 10;

std::vector<double> times_of(std::span<const Instant> instants) {
    std::vector<double> times(instants.size());
    std::ranges::transform(instants, times.begin(), &Instant::time);
    return times;
}

/// Values at the nodes of a panel whose integral is that of `weights` against the rise of `rising`. The slope alone
/// would converge slowly where it is infinite, so the mean weight takes the rise as a whole.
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

std::vector<Instant> instants_of(std::span<const Subinterval> panels) {
    std::vector<Instant> instants;
    instants.reserve(panels.size() * lobatto_order);
    for (const Subinterval& panel : panels) {
        for (const double node : lobatto_nodes()) instants.push_back({panel.at(node), node < 0 ? 1 : -1, panel.at(0)});
        instants.back().time = panel.right;
    }
    return instants;
}

Solution RefinementRounds::next(std::span<const Subinterval> panels,
                                const std::function<Solution(std::span<const Instant>)>& values) {
    constexpr int most_hard_rounds = 3;
    constexpr double round_share = 0.8;  // of what is left of the budget
    Budget& budget = questions_.budget();
    if (budget.left() < last_work_ / 2 || (!questions_.all_met() && ++hard_rounds_ > most_hard_rounds))
        return Solution::unreached(panels.size() * lobatto_order);
    const double start = budget.spent;
    const BudgetShare share(budget, round_share);
    Solution found = values(instants_of(panels));
    last_work_ = budget.spent - start;
    return found;
}

DiagramCurves::DiagramCurves(const DiagramParts& parts, double horizon, PartQuestions& questions)
    : parts_(parts),
      decisions_(*parts.diagram.logic->decisions()),
      questions_(questions),
      long_run_(horizon == infinity && !parts.until_failure),
      tested_(parts.parts.size()),
      steady_(parts.parts.size()),
      part_probabilities_(parts.parts.size()),
      block_probabilities_(parts.of_block.size()) {
    for (std::size_t k = 0; k < tested_.size() && !parts.until_failure; ++k) {
        const Component* component = parts.parts[k].component;
        if (component == nullptr || tests_of(*component) == nullptr) continue;
        const auto& [life, repair, tests] = std::get<SingleUnit>(*component);
        tested_[k].emplace(life, *repair, tests->interval, tests->first, horizon);
        if (!tested_[k]->limit().empty()) questions.give_up(tested_[k]->limit());
    }
    tested_blocks_ = std::ranges::count_if(parts_.of_block, [this](auto part) { return part && tested_[*part]; });
}

/// For a unit that was solved here, and so has not yet had the errors of its tabulated laws added.
DiagramCurves::Readings DiagramCurves::from_downtime(std::size_t part, std::span<const Instant> instants,
                                                     Solution down) const {
    for (double& value : down.value) value = std::clamp(value, 0.0, 1.0);
    add_law_errors(
        parts_.parts[part].solvers->system(),
        long_run_ ? Query{Measure::steady_unavailability} : Query{Measure::unavailability, times_of(instants)}, down);
    Readings readings;
    for (std::size_t k = 0; k < down.size(); ++k)
        readings.push_back({{down.value[k], 1 - down.value[k]}, down.error[k]});
    return readings;
}

DiagramCurves::Readings DiagramCurves::read_tested(std::size_t part, std::span<const Instant> instants, Wanted wanted) {
    const std::vector<TestedUnit::State> states = tested_[part]->at(instants);
    Solution down(states.size(), traits(Measure::unavailability).floor);
    for (std::size_t k = 0; k < states.size(); ++k) {
        down.value[k] = states[k].down.value;
        down.error[k] = states[k].down.error;
    }
    Readings readings = from_downtime(part, instants, std::move(down));
    if (!wanted.rates) return readings;
    for (std::size_t k = 0; k < states.size(); ++k) readings[k].failures = {states[k].hidden, readings[k].error};
    if (!long_run_) return readings;
    Solution frequency = Solution::scalar(tested_[part]->frequency().value, tested_[part]->frequency().error);
    add_law_errors(parts_.parts[part].solvers->system(), {Measure::failure_frequency}, frequency);
    for (Reading& reading : readings) reading.rate = {frequency.value[0], frequency.error[0]};
    return readings;
}

const Piecewise* DiagramCurves::tabulate(const Component& component, std::span<const double> times) {
    const auto part = std::ranges::find(parts_.parts, &component, &Part::component);
    const Plant plant = plant_in(component).value();
    const auto in_module = [&](const Diagram::Block& block) {
        return block.team && block.component.get() == &component;
    };
    // What concerns spares and crews changes nothing for one unit.
    constexpr Features alternating =
        any_life | any_repair | any_standby | any_crews | Features{Feature::imperfect_switch};
    if (part == parts_.parts.end() || !matches(describe(plant), {Feature::repair}, alternating, {.units = 1}) ||
        std::ranges::any_of(parts_.diagram.blocks, in_module))
        return nullptr;
    CurveTable table = Alternation{plant.life, plant.repair.value(), &questions_.budget()}.downtime_table(
        times, questions_.rtol, traits(Measure::mean_unavailability).floor);
    if (table.value.panels() == 0 || table.value.edges().back() < times.back()) return nullptr;
    questions_.note_limit(table.limit);
    return &(tables_[static_cast<std::size_t>(part - parts_.parts.begin())] = std::move(table)).value;
}

void DiagramCurves::tabulate_untested(const std::vector<double>& edges, std::span<const double> times,
                                      bool only_costly) {
    auto costly_left = static_cast<double>(std::ranges::count_if(parts_.parts, &Part::is_costly));
    for (std::size_t index = 0; index < parts_.parts.size(); ++index) {
        const Part& part = parts_.parts[index];
        if (tested_[index] || tables_.contains(index) || !part.solvers ||
            (part.component != nullptr && !is_repaired(*part.component)))
            continue;
        if (only_costly && !part.is_costly) continue;
        const BudgetShare share(questions_.budget(), 1 / ((part.is_costly ? costly_left-- : costly_left) + 1));
        RefinementRounds rounds(questions_);
        const auto values = [&](std::span<const Subinterval> panels) {
            return rounds.next(panels, [&](std::span<const Instant> instants) {
                return ask_curve(part, Measure::unavailability, instants,
                                 starts_up(part.solvers->system()) ? std::optional(0.0) : std::nullopt);
            });
        };
        CurveTable table = table_for_means(values, edges, times, questions_.rtol,
                                           traits(Measure::mean_unavailability).floor, &questions_.budget());
        if (table.value.panels() > 0) tables_[index] = std::move(table);
    }
}

DiagramCurves::Readings DiagramCurves::read_table(std::size_t part, std::span<const Instant> instants) {
    const CurveTable& table = tables_.at(part);
    Solution down(instants.size(), traits(Measure::unavailability).floor);
    for (std::size_t k = 0; k < instants.size(); ++k) {
        // On an edge of the table, the side is that of the instant's own stretch.
        const auto [time, side, within] = instants[k];
        const std::size_t panel =
            table.value.panel_at(time + std::clamp(within - time, -same_instant * time, same_instant * time));
        down.value[k] = table.value.on_panel(panel, instants[k].time);
        down.error[k] = std::abs(table.error.on_panel(panel, instants[k].time));
    }
    return from_downtime(part, instants, std::move(down));
}

DiagramCurves::Reading DiagramCurves::read_long_run(const Part& part, Wanted wanted) {
    if (part.component != nullptr && !is_repaired(*part.component)) return {{1, 0}};
    const auto ask = [&](Measure measure) {
        const Solution found = questions_.ask(*part.solvers, part.name, {measure});
        return Approximate{found.value[0], found.error[0]};
    };
    const Approximate down = [&] {
        const BudgetShare share(questions_.budget(), wanted.rates ? 0.5 : 1);
        return ask(Measure::steady_unavailability);
    }();
    Reading reading{{down.value, 1 - down.value}, down.error};
    if (down.value > 0.5) {
        const Approximate up = ask(Measure::steady_availability);
        reading = {{1 - up.value, up.value}, up.error};
    }
    if (wanted.rates) reading.rate = ask(Measure::failure_frequency);
    return reading;
}

double DiagramCurves::reference_size(const Part& part, Measure measure) {
    constexpr double rough_rtol = 0.1;
    constexpr double rough_share = 0.1;  // of the budget
    // A rising curve has a mean of at least half of its value half way.
    constexpr double share_of_value = 0.5;
    const auto [entry, is_new] = reference_sizes_.emplace(std::pair(&part, measure), 0);
    if (!is_new) return entry->second;
    const BudgetShare share(questions_.budget(), rough_share);
    const Query query{.measure = measure,
                      .t = {integrated_to_ / 2},
                      .until = Until::first_outage,
                      .shared_budget = &questions_.budget()};
    const Solution found = part.solvers->solve(query, rough_rtol);
    return entry->second = share_of_value * std::max(found.value[0] - found.error[0], 0.0);
}

Solution DiagramCurves::ask_curve(const Part& part, Measure measure, std::span<const Instant> instants,
                                  std::optional<double> at_start, const std::function<double(double)>* raised_floor) {
    const std::vector<double> asked = times_of(instants);
    const std::vector<double> times = distinct_times(asked);
    Query query{.measure = measure, .t = times, .raised_floor = raised_floor};
    Solution found;
    if (times[0] == 0 && at_start) {
        query.t.erase(query.t.begin());
        found = Solution::scalar(*at_start, 0);
    }
    if (part.is_costly && integrated_to_ > 0) query.reference_row = {integrated_to_ / 2, reference_size(part, measure)};
    if (!query.t.empty()) found.append(questions_.ask(*part.solvers, part.name, query));
    found.scatter(times, asked);
    return found;
}

DiagramCurves::Readings DiagramCurves::read_curve(const Part& part, std::span<const Instant> instants, Wanted wanted) {
    const bool lifetime = parts_.until_failure || (part.component != nullptr && !is_repaired(*part.component));
    const bool down = wanted.down || !parts_.until_failure;
    const Measure measure = !lifetime ? Measure::unavailability : down ? Measure::unreliability : Measure::reliability;
    Solution found = [&] {
        const BudgetShare share(questions_.budget(), wanted.rates ? 0.5 : 1);
        return ask_curve(part, measure, instants,
                         starts_up(part.solvers->system()) ? traits(measure).at_zero : std::nullopt,
                         wanted.raised_floor);
    }();
    const Solution density = wanted.rates && parts_.until_failure
                                 ? ask_curve(part, Measure::failure_density, instants, {})
                                 : Solution(instants.size());
    Readings readings;
    readings.reserve(instants.size());
    for (std::size_t k = 0; k < instants.size(); ++k) {
        if (wanted.without_lost && is_lost(found.value[k], found.error[k])) found.value[k] = found.error[k] = 0;
        const double value = std::clamp(found.value[k], 0.0, 1.0);
        readings.push_back({down ? Probabilities{value, 1 - value} : Probabilities{1 - value, value},
                            found.error[k],
                            {density.value[k], density.error[k]}});
    }
    return readings;
}

DiagramCurves::Readings DiagramCurves::read(std::size_t part, std::span<const Instant> instants, Wanted wanted) {
    const Part& own = parts_.parts[part];
    if (tested_[part]) return read_tested(part, instants, wanted);
    if (!own.solvers) {
        const double failure = fixed_chance_of(*own.component)->failure;
        return {{{{failure, 1 - failure}}}};
    }
    if (long_run_) {
        if (!steady_[part]) steady_[part] = read_long_run(own, wanted);
        return {{*steady_[part]}};
    }
    Readings readings = tables_.contains(part) ? read_table(part, instants) : read_curve(own, instants, wanted);
    if (!wanted.rates || !is_counted(part)) return readings;
    if (own.component != nullptr && !is_repaired(*own.component)) {
        for (Reading& reading : readings) reading.failures = {reading.probabilities.down, reading.error};
        return readings;
    }
    const Solution failures = ask_curve(own, Measure::expected_failures, instants, 0);
    for (std::size_t k = 0; k < readings.size(); ++k) readings[k].failures = {failures.value[k], failures.error[k]};
    return readings;
}

/// A chance of survival never rises, so before and after the instants that are solved it lies between known bounds.
DiagramCurves::Readings DiagramCurves::read_while_up(std::size_t part, std::span<const Instant> instants, Wanted wanted,
                                                     std::vector<Readings> others) {
    for (Readings& other : others) {
        if (other.empty()) other = {{{{0, 1}}}};
    }
    // The error of the part counts times the chance that the others are up, which is at most this from each instant on.
    std::vector<double> weights(instants.size() + 1);
    for (std::size_t k = instants.size(); k-- > 0;) {
        set_probabilities(others, k, {-1, 1});
        weights[k] = std::max(
            weights[k + 1],
            chance(false) * (power_ > 0 ? std::pow(std::max(instants[k].time / likely_life_, 1.0), power_) : 1));
    }
    const double floor = traits(Measure::reliability).floor;
    const double least = floor * questions_.budget().relaxed(questions_.rtol);
    const auto count =
        static_cast<std::size_t>(std::ranges::count_if(weights, [least](double weight) { return weight > least; }));
    const std::function<double(double)> raised = [&](double time) {
        constexpr double highest_floor = 1e3;
        const auto index =
            static_cast<std::size_t>(std::ranges::lower_bound(instants, time, {}, &Instant::time) - instants.begin());
        // An early time also weighs little in an integral.
        const double early = power_ > 0 ? 0.1 * likely_life_ / time : 0;
        return std::min(std::max(floor / weights[index], early > 1 ? early : 0), highest_floor);
    };
    if (!wanted.down) wanted.raised_floor = &raised;
    // The earliest times cost most. Up to the share s of a life, a redundant part moves a mean by about s² / 1000.
    const double share = std::min(std::sqrt(1e3 * questions_.budget().relaxed(questions_.rtol)), 0.003);
    const auto early = static_cast<std::size_t>(
        std::ranges::lower_bound(instants, share * likely_life_, {}, &Instant::time) - instants.begin());
    const std::size_t first = std::min(early, std::max<std::size_t>(count, 1) - 1);
    Readings readings = count == 0 ? Readings() : read(part, instants.subspan(first, count - first), wanted);
    if (first > 0) {
        const double failed = std::min(readings[0].probabilities.down + readings[0].error, 1.0);
        Readings earlier{std::vector(first, Reading{{failed / 2, 1 - failed / 2}, failed / 2})};
        if (failed * instants[first].time > 4 * questions_.budget().relaxed(questions_.rtol) * likely_life_)
            earlier = read(part, instants.first(first), wanted);
        readings.insert(readings.begin(), earlier.begin(), earlier.end());
    }
    const double most = readings.empty() ? 1 : std::min(readings.back().probabilities.up + readings.back().error, 1.0);
    readings.resize(instants.size(),
                    wanted.without_lost ? Reading{{1, 0}} : Reading{{1 - most / 2, most / 2}, most / 2});
    return readings;
}

/// In the long run, the only tested block is critical with the same chance at all times, so its mean rate serves.
bool DiagramCurves::is_counted(std::size_t part) const {
    if (long_run_) return tested_[part] && tested_blocks_ > 1;
    return !parts_.until_failure && parts_.parts[part].solvers;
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
    for (const std::size_t part : parts_.in_series)
        found = (down ? part_probabilities_[part].down : 0) + part_probabilities_[part].up * found;
    return found;
}

std::vector<double> DiagramCurves::critical_parts(bool as_bound) {
    std::vector<double> critical(part_probabilities_.size());
    const std::vector<std::size_t>& modules = parts_.in_series;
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
        std::max<std::size_t>(most_readings / (steady_.size() + 1) / lobatto_order, 16) * lobatto_order;
    // Each decision on a path rounds twice.
    const double rounding = 2 * epsilon * static_cast<double>(block_probabilities_.size() + 2);
    Solution all;
    for (; !instants.empty(); instants = instants.subspan(std::min(batch, instants.size()))) {
        const std::span<const Instant> some = instants.first(std::min(batch, instants.size()));
        std::vector<Readings> readings(steady_.size());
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
                readings[part] = is_costly && wanted.without_costly ? Readings{{{{0, 1}}}}
                                 : is_costly && may_cut             ? read_while_up(part, some, wanted, readings)
                                                                    : read(part, some, wanted);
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

// A rate is a sum of products of probabilities and rates, which is largest when each of them is.
Solution DiagramCurves::rates(std::span<const Instant> instants) {
    const bool by_panels = tested_blocks_ > 0 || (!long_run_ && !parts_.until_failure);
    const std::size_t group = by_panels ? lobatto_order : 1;
    return in_batches(instants, {true, true}, [&](const auto& readings, auto some, Solution& found) {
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
                Approximate rate = reading(0).rate;
                terms.fill(rate.value);
                for (std::size_t n = 0; n < group; ++n) terms[n] *= critical[n][part];
                if (is_counted(part)) {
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
                    rate = {std::abs(failures.back() - failures.front()) / width,
                            (reading(0).failures.error + reading(group - 1).failures.error) / width};
                    // By parts, an error in the count weighs as much as the weight varies about its mean.
                    for (std::size_t n = 0; n < group; ++n)
                        found.error[first + n] += 2 * variation * largest_error / width;
                }
                for (std::size_t n = 0; n < group; ++n) {
                    found.value[first + n] += terms[n];
                    found.error[first + n] +=
                        (bounds[n][part] - critical[n][part]) * rate.value + bounds[n][part] * rate.error;
                }
            }
        }
    });
}

}  // namespace standfast::detail
