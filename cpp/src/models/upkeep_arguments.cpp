#include "models/upkeep_arguments.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <string>
#include <utility>

#include "distributions/traits.hpp"
#include "support/checks.hpp"
#include "system/diagram.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

constexpr int most_held_parts = 1'000'000;
/// The tables of a residual life extend some thirty orders of magnitude below the probability of surviving to the
/// unit's age.
constexpr double least_survival = 1e-250;

Law with_finite_mean(const std::string& name, const Law& law) {
    if (std::isinf(duration_law(name, law)->mean())) throw std::invalid_argument(name + " must have a finite mean");
    return law;
}

/// The units that name each of the `entries`, in their order.
template <class Entry>
std::vector<std::vector<std::size_t>> users_of(const std::vector<std::pair<std::string, Entry>>& entries,
                                               std::optional<std::string> SingleUnit::* named, const std::string& noun,
                                               const std::string& keyword, std::span<const std::size_t> units,
                                               const Diagram& whole) {
    std::map<std::string, std::size_t> indices;
    for (const auto& [name, entry] : entries) {
        if (!indices.emplace(name, indices.size()).second)
            throw std::invalid_argument("the " + noun + " " + quoted_name(name) + " is defined twice");
    }
    std::vector<std::vector<std::size_t>> users(entries.size());
    for (const std::size_t block : units) {
        const std::optional<std::string>& name = unit_in(*whole.blocks[block].component)->*named;
        if (!name) continue;
        if (!indices.contains(*name)) {
            throw std::invalid_argument(
                "the " + noun + " " + quoted_name(*name) + " of the block " +
                quoted_name(whole.blocks[block].name).append(" is not among the ").append(keyword));
        }
        users[indices[*name]].push_back(block);
    }
    return users;
}

}  // namespace

PlannedWork checked_work(const Preventive& given) {
    const auto& [at_age, interval, first, duration, defer, cost] = given;
    if (at_age.has_value() == interval.has_value())
        throw std::invalid_argument(std::string("Preventive takes at_age or interval") +
                                    (at_age ? ", not both" : ", and got neither"));
    if (first && !interval) throw std::invalid_argument("first needs an interval");
    PlannedWork work{.defer = defer && duration, .cost = non_negative("cost", cost)};
    if (at_age) work.at_age = positive("at_age", *at_age);
    if (interval) work.dates = {positive("interval", *interval), non_negative("first", first.value_or(*interval))};
    if (duration) work.duration = with_finite_mean("duration", *duration);
    return work;
}

SpareParts checked_stock(const Stock& given) {
    between("held", given.held, 0, most_held_parts);
    return {given.held, with_finite_mean("lead_time", given.lead_time)};
}

SingleUnit checked_unit(const Unit::Parameters& given) {
    SingleUnit unit{.life = life_law("life", given.life),
                    .age = non_negative("age", given.age),
                    .start_success = probability("start_success", given.start_success),
                    .dormancy = probability("dormancy", given.dormancy),
                    .repair_cost = non_negative("repair_cost", given.repair_cost),
                    .spares = given.spares,
                    .crew = given.crew};
    if (given.repair) unit.repair = duration_law("repair", *given.repair);
    if (given.first_test && !given.test_interval) throw std::invalid_argument("first_test needs a test_interval");
    if ((given.test_interval || given.spares) && !given.repair) {
        throw std::invalid_argument(std::string(given.spares ? "spares" : "test_interval") +
                                    " needs a repair distribution, which may be Deterministic(value=0)");
    }
    if (given.test_interval) {
        const double interval = positive("test_interval", *given.test_interval);
        unit.tests = {interval, non_negative("first_test", given.first_test.value_or(interval))};
    }
    if (given.preventive) unit.planned = checked_work(*given.preventive);
    if (exponential_rate(unit.life) && !(unit.planned && unit.planned->at_age)) unit.age = 0;
    if (unit.age > 0 && !exponential_rate(unit.life) &&
        !(unit.life->sf(unit.age * tie_factor(unit.life)) > least_survival))
        reject("age", "one that the life can outlast, below " + text(unit.life->isf(least_survival), 6), unit.age);
    return unit;
}

bool is_one_unit(const Diagram& block) {
    return block.blocks[0].name.empty() && unit_in(*block.blocks[0].component) != nullptr;
}

void check_standbys(const Composition& given) {
    const Logic& logic = *given.logic;
    const auto check_part = [&](std::size_t part) {
        const std::vector<std::size_t> nodes = logic.under(part);
        std::map<std::size_t, std::size_t> uses{{part, 1}};
        for (const std::size_t node : nodes) {
            for (const std::size_t input : node < logic.blocks() ? std::vector<std::size_t>() : logic.gate(node).inputs)
                ++uses[input];
        }
        for (const std::size_t node : nodes) {
            if (node < logic.blocks() && !is_one_unit(*given.blocks[node])) {
                throw std::invalid_argument("the block " + quoted_name(given.names[node]) +
                                            " is in a Standby, whose parts must be Unit blocks or structures of them");
            }
            if (uses[node] == logic.uses(node)) continue;
            throw std::invalid_argument(
                "the block " + quoted_name(given.names[logic.under(node)[0]]) +
                " is in a part of a Standby, and may be used nowhere else: not in another part, "
                "another Standby or another structure");
        }
    };
    for (const Gate& gate : logic.gates()) {
        if (gate.is_standby()) std::ranges::for_each(gate.inputs, check_part);
    }
}

void share_crews(const BlockDiagram::Parameters& given, std::span<const std::size_t> units, Diagram& whole) {
    const auto add_team = [&](int crews, const std::string& name, std::vector<std::size_t> members) {
        if (crews < 1) reject(name, "at least 1", crews);
        std::erase_if(members, [&](std::size_t block) {
            return !is_repaired(*whole.blocks[block].component) && !is_stopped_for_work(*whole.blocks[block].component);
        });
        if (crews >= std::ssize(members)) return;
        for (const std::size_t block : members) whole.blocks[block].team = whole.crews.size();
        whole.crews.push_back(crews);
    };
    if (given.crews && !given.trades.empty()) throw std::invalid_argument("give crews or trades, not both");
    const auto members = users_of(given.trades, &SingleUnit::crew, "trade", "crews by trade", units, whole);
    if (given.crews) add_team(*given.crews, "crews", {units.begin(), units.end()});
    for (std::size_t k = 0; k < members.size(); ++k)
        add_team(given.trades[k].second, "the crews of the trade " + quoted_name(given.trades[k].first), members[k]);
}

void share_stocks(const BlockDiagram::Parameters& given, std::span<const std::size_t> units, Diagram& whole) {
    const auto users = users_of(given.stocks, &SingleUnit::spares, "stock", "stocks", units, whole);
    for (std::size_t k = 0; k < users.size(); ++k) {
        const SpareParts stock = checked_stock(given.stocks[k].second);
        if (users[k].empty()) continue;
        for (const std::size_t block : users[k]) whole.blocks[block].stock = whole.stocks.size();
        whole.stocks.push_back(stock);
    }
}

void check_answerable(const Mechanics& system, Measure measure) {
    const Diagram* diagram = std::get_if<Diagram>(&system);
    const Horizon horizon = traits(measure).horizon;
    if (diagram == nullptr || horizon == Horizon::lifetime) return;
    if (is_one_unit(*diagram) && unit_in(*diagram->blocks[0].component)->spares) {
        throw std::invalid_argument("the unit takes its spares from the stock " +
                                    quoted_name(*unit_in(*diagram->blocks[0].component)->spares) +
                                    ", so its repairs are known only in a BlockDiagram that has this among its stocks");
    }
    if (const std::string doubt = horizon == Horizon::steady ? doubt_about_long_run(*diagram) : ""; !doubt.empty())
        throw std::invalid_argument("the long run cannot be given: " + doubt);
}

}  // namespace standfast::detail
