#include "solvers/diagram/curves.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/times.hpp"
#include "solvers/law_error.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"

namespace standfast::detail {
namespace {

/// Of all parts together, in one batch: 100 MB.
constexpr std::size_t most_readings = 2'000'000;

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

DiagramCurves::DiagramCurves(const DiagramParts& parts, double horizon, Effort& effort)
    : parts_(parts),
      decisions_(*parts.diagram.logic->decisions()),
      effort_(effort),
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
        if (!tested_[k]->limit().empty()) effort.give_up(tested_[k]->limit());
    }
}

std::ptrdiff_t DiagramCurves::tested_blocks() const {
    return std::ranges::count_if(parts_.of_block, [this](auto part) { return part && tested_[*part]; });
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
    Solution frequency = Solution::scalar(tested_[part]->frequency().value, tested_[part]->frequency().error);
    add_law_errors(parts_.parts[part].solvers->system(), {Measure::failure_frequency}, frequency);
    for (std::size_t k = 0; k < states.size(); ++k) {
        readings[k].rate = {frequency.value[0], frequency.error[0]};
        readings[k].hidden = states[k].hidden;
    }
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
    Alternation::Table table = Alternation{plant.life, plant.repair.value()}.downtime_table(
        times, effort_.rtol, traits(Measure::mean_unavailability).floor);
    if (table.value.panels() == 0 || table.value.edges().back() < times.back()) return nullptr;
    if (effort_.limit.empty()) effort_.limit = table.limit;
    return &(tables_[static_cast<std::size_t>(part - parts_.parts.begin())] = std::move(table)).value;
}

DiagramCurves::Readings DiagramCurves::read_table(std::size_t part, std::span<const Instant> instants) {
    const Alternation::Table& table = tables_.at(part);
    Solution down(instants.size(), traits(Measure::unavailability).floor);
    for (std::size_t k = 0; k < instants.size(); ++k) {
        const std::size_t panel = table.value.panel_at(instants[k].within);
        down.value[k] = table.value.on_panel(panel, instants[k].time);
        down.error[k] = std::abs(table.error.on_panel(panel, instants[k].time));
    }
    return from_downtime(part, instants, std::move(down));
}

DiagramCurves::Reading DiagramCurves::read_long_run(const Part& part, Wanted wanted) {
    if (part.component != nullptr && !is_repaired(*part.component)) return {{1, 0}};
    const auto ask = [&](Measure measure) {
        const Solution found = effort_.ask(*part.solvers, part.name, {measure});
        return Approximate{found.value[0], found.error[0]};
    };
    const Approximate down = ask(Measure::steady_unavailability);
    Reading reading{{down.value, 1 - down.value}, down.error};
    if (down.value > 0.5) {
        const Approximate up = ask(Measure::steady_availability);
        reading = {{1 - up.value, up.value}, up.error};
    }
    if (wanted.rates) reading.rate = ask(Measure::failure_frequency);
    return reading;
}

DiagramCurves::Readings DiagramCurves::read_curve(const Part& part, std::span<const Instant> instants, Wanted wanted) {
    const std::vector<double> asked = times_of(instants);
    const std::vector<double> times = distinct_times(asked);
    const bool lifetime = parts_.until_failure || (part.component != nullptr && !is_repaired(*part.component));
    const bool down = wanted.down || !parts_.until_failure;
    Query query{!lifetime ? Measure::unavailability : down ? Measure::unreliability : Measure::reliability, times};
    Solution found;
    if (times[0] == 0 && starts_up(part.solvers->system())) {
        query.t.erase(query.t.begin());
        found = Solution::scalar(down ? 0 : 1, 0);
    }
    if (!query.t.empty()) found.append(effort_.ask(*part.solvers, part.name, query));
    found.scatter(times, asked);
    Solution density(times.size());
    if (wanted.rates) density = effort_.ask(*part.solvers, part.name, {Measure::failure_density, times});
    density.scatter(times, asked);
    Readings readings;
    readings.reserve(asked.size());
    for (std::size_t k = 0; k < asked.size(); ++k) {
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
    if (tables_.contains(part)) return read_table(part, instants);
    if (!own.solvers) {
        const double failure = fixed_chance_of(*own.component)->failure;
        return {{{{failure, 1 - failure}}}};
    }
    if (!long_run_) return read_curve(own, instants, wanted);
    if (!steady_[part]) steady_[part] = read_long_run(own, wanted);
    return {{*steady_[part]}};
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
        for (std::size_t part = 0; part < readings.size(); ++part) readings[part] = read(part, some, wanted);
        Solution found(some.size());
        combine(readings, some, found);
        for (std::size_t point = 0; point < some.size(); ++point) {
            const auto is_known = [point](const Readings& part) {
                return part.at_point(point).error + part.at_point(point).rate.error < infinity;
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
    const std::ptrdiff_t with_tests = tested_blocks();
    const std::size_t group = with_tests > 0 ? lobatto_order : 1;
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
                // The only tested block is critical with the same chance at all times, so its mean rate serves.
                if (tested_[part] && with_tests > 1) {
                    LobattoSeries weights;
                    LobattoSeries hidden;
                    for (std::size_t n = 0; n < group; ++n) {
                        weights[n] = critical[n][part];
                        hidden[n] = reading(n).hidden;
                    }
                    const double width = some[first + group - 1].time - some[first].time;
                    terms = stieltjes_integrand(weights, hidden, width);
                    rate = {std::abs(hidden.back() - hidden.front()) / width,
                            (reading(0).error + reading(group - 1).error) / width};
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
