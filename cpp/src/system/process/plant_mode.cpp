// The rules of a plant. Its units are alike, so the number that are failed settles what the others do. An event changes
// that number; then standbys are called, and lives and repairs start, until the roles are those of the new number.
//
// The vector loops state these rules a second time, as masks on eight plants at once.
#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/traits.hpp"
#include "system/plant_rules.hpp"
#include "system/process/mode_lister.hpp"

namespace standfast::detail {
namespace {

struct PlantRules {
    Plant plant;
    std::size_t life;
    std::size_t standby_life;  ///< this and the next are `no_kind` if the plant has no such distribution
    std::size_t repair;
    std::size_t shock;
};

class PlantMode final : public CopiedMode<PlantMode> {
  public:
    PlantMode(const PlantRules* rules, int initially_failed) : rules_(rules), initially_failed_(initially_failed) {}

    void start(Clocks& clocks) override {
        failed = initially_failed_;
        fill_roles(clocks);
    }

    void expire(std::size_t kind, Clocks& clocks) override {
        const Plant& plant = rules_->plant;
        if (kind == rules_->repair || kind == rules_->standby_life) {
            failed += kind == rules_->repair ? -1 : 1;
            return fill_roles(clocks);
        }
        const Roles roles(plant, failed);
        const std::size_t victims = kind == rules_->life ? 1 : roles.running;
        if (kind == rules_->shock) clocks.run(rules_->life, 0);
        failed += static_cast<int>(victims);
        if (plant.switch_success == 1 || roles.standby == 0) return fill_roles(clocks);
        chances = false_starts(victims, roles.standby, plant.switch_success);
    }

    /// `outcome` is the number of standbys that fail to start.
    void decide(std::size_t outcome, Clocks& clocks) override {
        chances.clear();
        failed += static_cast<int>(outcome);
        fill_roles(clocks);
    }

    void describe(std::vector<double>& numbers) const override { numbers.push_back(failed); }

  private:
    void fill_roles(Clocks& clocks) {
        const Roles roles(rules_->plant, failed);
        clocks.run(rules_->life, roles.running);
        if (rules_->standby_life != no_kind) clocks.run(rules_->standby_life, roles.standby);
        if (rules_->repair != no_kind) clocks.run(rules_->repair, roles.repairing);
        if (rules_->shock != no_kind) clocks.run(rules_->shock, roles.running > 0 ? 1 : 0);
        state = failed;
        down = failed >= fatal_failures(rules_->plant);
    }

    const PlantRules* rules_;
    int initially_failed_;
};

const PlantRules* plant_rules(ClockProcess& process, const Plant& plant) {
    // Every field is named, so that a new one stops the build until the rules handle it.
    const auto& [units, required, active, crews, life, repair, standby_life, switch_success, common_cause_rate,
                 initially_failed] = plant;
    PlantRules rules{plant, process.add({ClockRole::life, life}), no_kind, no_kind, no_kind};
    if (standby_life && active < units) rules.standby_life = process.add({ClockRole::standby_life, standby_life});
    if (repair) rules.repair = process.add({ClockRole::repair, repair});
    if (common_cause_rate > 0) rules.shock = process.add({ClockRole::shock, exponential_life(common_cause_rate)});
    process.mode_size += 8;
    process.event_cost = std::max(process.event_cost, 5 + std::log2(units));  // measured from 2 to 10,000 units
    return process.keep(std::move(rules));
}

}  // namespace

AnyMode add_plant(ClockProcess& process, const Plant& plant) {
    return AnyMode(std::make_unique<PlantMode>(plant_rules(process, plant), plant.initially_failed));
}

ListedProcess listed_plant(const Plant& plant, bool until_failure) {
    ClockProcess process;
    const PlantRules* rules = plant_rules(process, plant);
    process.mode = AnyMode(std::make_unique<PlantMode>(rules, plant.initially_failed));
    // Most of the work is in the many outcomes of a long row of standbys that may not start.
    constexpr double most_work = 4e8;
    ModeLister lister(process, until_failure, most_work);
    for (int failed = 0; failed <= plant.units; ++failed)
        lister.reach(AnyMode(std::make_unique<PlantMode>(rules, failed)));
    std::shared_ptr<const ModeGraph> graph = lister.list();
    return {std::move(process.kinds), std::move(graph)};
}

}  // namespace standfast::detail
