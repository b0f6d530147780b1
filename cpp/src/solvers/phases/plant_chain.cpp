#include "solvers/phases/plant_chain.hpp"

#include <array>
#include <utility>

#include "distributions/traits.hpp"
#include "solvers/phases/chain_solvers.hpp"
#include "solvers/plant_measures.hpp"
#include "standfast/detail/once.hpp"
#include "system/process/shallow_modes.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t most_reduced_levels = 201;

ListedProcess levels_of(const Plant& plant, const Query& query) { return listed_plant(plant, is_until_failure(query)); }

/// All of them if they are few, and else those that are up and the first that is down.
ListedProcess reduced_levels(const Plant& plant, const Query& query) {
    if (levels_for(plant, query.measure) <= most_reduced_levels) {
        ListedProcess levels = levels_of(plant, query);
        levels.system = plant;
        return levels;
    }
    constexpr double most_work = 1e8;
    double work = 0;
    ShallowModes modes(plant, query);
    return {modes.kinds(), modes.graph(0, Queueing::at_random, most_work, work), plant};
}

template <ListedProcess (*List)(const Plant&, const Query&), ChainSolver Make>
class PlantChains : public Solver {
  public:
    explicit PlantChains(Plant plant) : plant_(std::move(plant)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        return solvers_[is_until_failure(query) ? 1 : 0]
            .get([&] { return Make(List(plant_, query)); })
            ->solve(query, rtol);
    }

  private:
    Plant plant_;
    std::array<Once<SharedSolver>, 2> solvers_;
};

Reasons exact_plant_limits(const Plant& plant, const Query& query) {
    const ListedProcess levels = levels_of(plant, query);
    if (levels.graph) return exact_limits(levels, query);
    return {"its chain would have too many transitions, as many standbys may fail to start in a row"};
}

Reasons reduced_plant_limits(const Plant& plant, const Query& query) {
    if (up_levels(plant) > most_reduced_levels)
        return {"it follows at most " + std::to_string(most_reduced_levels - 1) + " failed units"};
    if (!plant.repair && is_long_run(query)) return {"it needs a repair distribution for the long run"};
    if (Reasons of_laws = plant_law_limits(plant); !of_laws.empty()) return of_laws;
    const ListedProcess levels = reduced_levels(plant, query);
    if (!levels.graph) return {"its chain would have too many transitions"};
    return reduced_limits(levels, query);
}

}  // namespace

std::optional<ExactChain> plant_chain(const Plant& plant, std::size_t levels) {
    const ListedProcess listed = listed_plant(plant, levels == up_levels(plant));
    return listed.graph ? exact_chain(*listed.graph, phases_of(listed)) : std::nullopt;
}

Reasons plant_law_limits(const Plant& plant) {
    if (plant.standby_life && !(*plant.standby_life)->atoms().empty()) return {"it needs a continuous standby_life"};
    if (plant.repair && (*plant.repair)->sf(0) == 0) return {"it needs repairs that take time"};
    if (exponential_rate(plant.life) == 0.0) return {"it needs lives that end"};
    return {};
}

Declaration phase_chain() {
    return {.name = "markov_chain",
            .scope = "phase-type distributions",
            .measures = plant_measures | Measures{Measure::joint_availability},
            .allows =
                any_k_out_of_n | any_crews |
                Features{Feature::imperfect_switch, Feature::common_cause, Feature::failed_start, Feature::ageing_life,
                         Feature::warm_standby, Feature::ageing_standby, Feature::repair, Feature::many_phase_repair},
            .limits = for_plant<exact_plant_limits>,
            .make = made_from<Plant, PlantChains<levels_of, exact_solver>>};
}

Declaration reduced_phases() {
    return {.name = "reduced_phases",
            .scope = "lives with a density",
            .measures = plant_measures,
            .allows = clocked_features,
            .limits = for_plant<reduced_plant_limits>,
            .make = made_from<Plant, PlantChains<reduced_levels, reduced_solver>>};
}

}  // namespace standfast::detail
