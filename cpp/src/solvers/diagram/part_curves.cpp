#include "solvers/diagram/part_curves.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/traits.hpp"
#include "numerics/times.hpp"
#include "solvers/law_error.hpp"
#include "system/diagram.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

std::vector<double> times_of(std::span<const Instant> instants) {
    std::vector<double> times(instants.size());
    std::ranges::transform(instants, times.begin(), &Instant::time);
    return times;
}

}  // namespace

std::vector<Instant> instants_at(const std::vector<double>& times) {
    std::vector<Instant> instants(times.size());
    std::ranges::transform(times, instants.begin(), [](double time) { return Instant{time}; });
    return instants;
}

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

PartCurves::PartCurves(const DiagramParts& parts, double horizon, PartQuestions& questions)
    : parts_(parts),
      questions_(questions),
      long_run_(horizon == infinity && !parts.until_failure),
      replaced_(parts.parts.size()),
      tested_(parts.parts.size()),
      steady_(parts.parts.size()) {
    for (std::size_t k = 0; k < tested_.size(); ++k) {
        const SingleUnit* unit = parts.parts[k].component != nullptr ? unit_in(*parts.parts[k].component) : nullptr;
        if (parts.parts[k].is_replaced && (!long_run_ || (unit->planned && unit->repair))) {
            replaced_[k] =
                replaced_unit(*unit, parts.until_failure,
                              {long_run_, horizon < infinity ? horizon : 0, questions.rtol, &questions.budget()});
        } else if (unit != nullptr && unit->tests && !parts.until_failure) {
            tested_[k].emplace(first_life(*unit), unit->life, *unit->repair, unit->tests->interval, unit->tests->first,
                               horizon);
            if (!tested_[k]->limit().empty()) questions.give_up(tested_[k]->limit());
        }
    }
    dated_blocks_ = std::ranges::count_if(parts_.of_block, [this](auto part) { return part && is_dated(*part); });
}

bool PartCurves::is_dated(std::size_t part) const {
    return tested_[part] ||
           (replaced_[part] && !parts_.until_failure && planned_dates_of(*parts_.parts[part].component) != nullptr);
}

/// For a unit that was solved here, and so has not yet had the errors of its tabulated distributions added.
PartCurves::Readings PartCurves::from_downtime(std::size_t part, std::span<const Instant> instants,
                                               Solution down) const {
    for (double& value : down.value) value = std::clamp(value, 0.0, 1.0);
    const Part& own = parts_.parts[part];
    const Query query =
        long_run_ ? Query{Measure::steady_unavailability} : Query{Measure::unavailability, times_of(instants)};
    if (const SingleUnit* unit = own.component != nullptr ? unit_in(*own.component) : nullptr) {
        add_law_errors(*unit, query, down);
    } else {
        add_law_errors(own.solvers->system(), query, down);
    }
    Readings readings;
    for (std::size_t k = 0; k < down.size(); ++k)
        readings.push_back({{down.value[k], 1 - down.value[k]}, down.error[k]});
    return readings;
}

PartCurves::Readings PartCurves::read_tested(std::size_t part, std::span<const Instant> instants, Wanted wanted) {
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

PartCurves::Readings PartCurves::read_replaced(std::size_t part, std::span<const Instant> instants, Wanted wanted) {
    ReplacedUnit& unit = *replaced_[part];
    const SingleUnit& given = *unit_in(*parts_.parts[part].component);
    // A value at the date of a proof test is the left limit, so it also precedes preventive maintenance at that
    // instant.
    std::vector<Instant> sided(instants.begin(), instants.end());
    for (Instant& instant : sided) {
        if (instant.side == 0 && instant.time > 0 && is_tested_)
            instant = {instant.time, -1, instant.time * (1 - 1e3 * same_instant)};
    }
    const EventWeights weights{1, wanted.with_stops && is_stopped_for_work(*parts_.parts[part].component) ? 1.0 : 0.0};
    Solution down = parts_.until_failure ? unit.count(weights, sided) : unit.down(sided);
    std::ranges::fill(down.floor, traits(Measure::unavailability).floor);
    if (down.worst_relative_error() > questions_.rtol) questions_.note_limit(unit.limit);
    Readings readings = from_downtime(part, instants, std::move(down));
    for (Reading& reading : readings) {
        if (wanted.without_lost && is_lost(reading.probabilities.up, reading.error)) reading = {{1, 0}};
    }
    if (!wanted.rates) return readings;
    if (is_counted(part)) {
        Solution failures = unit.count(weights, sided);
        add_law_errors(given, {Measure::expected_failures, times_of(instants)}, failures);
        for (std::size_t k = 0; k < readings.size(); ++k) readings[k].failures = {failures.value[k], failures.error[k]};
        return readings;
    }
    const auto [value, error] = unit.rate(weights);
    Solution frequency = Solution::scalar(value, error);
    add_law_errors(given, {Measure::failure_frequency}, frequency);
    for (Reading& reading : readings) reading.rate = {frequency.value[0], frequency.error[0]};
    return readings;
}

const Piecewise* PartCurves::tabulate(const Component& component, std::span<const double> times) {
    const auto part = std::ranges::find(parts_.parts, &component, &Part::component);
    const Plant plant = plant_in(component).value();
    bool in_module = false;
    for (std::size_t block = 0; block < parts_.of_block.size(); ++block)
        in_module =
            in_module || (!parts_.modules.alone[block] && parts_.diagram.blocks[block].component.get() == &component);
    // What concerns spares and crews changes nothing for one unit.
    constexpr Features alternating =
        any_life | any_repair | any_standby | any_crews | Features{Feature::imperfect_switch};
    if (part == parts_.parts.end() || !matches(describe(plant), {Feature::repair}, alternating, {.units = 1}) ||
        in_module)
        return nullptr;
    CurveTable table = Alternation{plant.life, plant.repair.value(), &questions_.budget()}.downtime_table(
        times, questions_.rtol, traits(Measure::mean_unavailability).floor);
    if (table.value.panels() == 0 || table.value.edges().back() < times.back()) return nullptr;
    questions_.note_limit(table.limit);
    return &(tables_[static_cast<std::size_t>(part - parts_.parts.begin())] = std::move(table)).value;
}

void PartCurves::tabulate_untested(const std::vector<double>& edges, std::span<const double> times, bool only_costly) {
    auto costly_left = static_cast<double>(std::ranges::count_if(parts_.parts, &Part::is_costly));
    for (std::size_t index = 0; index < parts_.parts.size(); ++index) {
        const Part& part = parts_.parts[index];
        if (tested_[index] || replaced_[index] || tables_.contains(index) || !part.solvers ||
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
        if (table.value.panels() > 0) {
            tables_[index] = std::move(table);
        } else if (part.component == nullptr && !questions_.may_simulate()) {
            return questions_.give_up("no solver gives the unavailability of " + part.name);
        }
    }
}

PartCurves::Readings PartCurves::read_table(std::size_t part, std::span<const Instant> instants) {
    const CurveTable& table = tables_.at(part);
    Solution down(instants.size(), traits(Measure::unavailability).floor);
    for (std::size_t k = 0; k < instants.size(); ++k) {
        const auto [value, error] = read_at(table.value, table.error, instants[k]);
        down.value[k] = value;
        down.error[k] = error;
    }
    return from_downtime(part, instants, std::move(down));
}

PartCurves::Reading PartCurves::read_long_run(const Part& part, Wanted wanted) {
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

double PartCurves::reference_size(const Part& part, Measure measure) {
    constexpr double rough_rtol = 0.1;
    constexpr double rough_share = 0.1;  // of the budget
    // The mean of an increasing curve over (0, T] is at least half its value at T / 2.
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

Solution PartCurves::ask_curve(const Part& part, Measure measure, std::span<const Instant> instants,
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

PartCurves::Readings PartCurves::read_curve(const Part& part, std::span<const Instant> instants, Wanted wanted) {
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

PartCurves::Readings PartCurves::read(std::size_t part, std::span<const Instant> instants, Wanted wanted) {
    const Part& own = parts_.parts[part];
    if (const std::optional<double> hazard = wanted.rates ? constant_hazard(part) : std::nullopt) {
        wanted.rates = false;
        Readings readings = read(part, instants, wanted);
        for (Reading& reading : readings)
            reading.rate = {*hazard * reading.probabilities.up, *hazard * (reading.error + epsilon)};
        return readings;
    }
    if (tested_[part]) return read_tested(part, instants, wanted);
    if (replaced_[part]) return read_replaced(part, instants, wanted);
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

/// In the long run, the only block with dates is critical with the same chance at all times, so its mean rate serves.
bool PartCurves::is_counted(std::size_t part) const {
    if (long_run_) return is_dated(part) && dated_blocks_ > 1;
    return !parts_.until_failure && parts_.parts[part].solvers && !constant_hazard(part);
}

std::optional<double> PartCurves::constant_hazard(std::size_t part) const {
    const Component* component = parts_.parts[part].component;
    const SingleUnit* unit =
        component != nullptr && !long_run_ && !parts_.until_failure ? unit_in(*component) : nullptr;
    return unit != nullptr && !unit->planned ? exponential_rate(unit->life) : std::nullopt;
}

}  // namespace standfast::detail
