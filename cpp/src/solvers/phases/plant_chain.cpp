#include "solvers/phases/plant_chain.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "numerics/clocks/phase_counts.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"
#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

/// Without a law, one phase that never ends.
Phases phases_of(const std::optional<Law>& law) {
    const Phases endless{{1}, {{0}}};
    return law ? (*law)->phases().value_or(endless) : endless;
}

/// Something that happens at one level. Its rate is the product of a factor and one entry of each change.
struct Transition {
    std::size_t level;  ///< the one it leads to
    double factor;
    CountChange running;
    CountChange waiting;
    CountChange repairing;
};

class Builder {
  public:
    Builder(const Plant& plant, std::size_t levels)
        : plant_(plant),
          levels_(levels),
          running_(counts(plant.life, Roles(plant, 0).running)),
          waiting_(counts(plant.standby_life, Roles(plant, 0).waiting)),
          repairing_(counts(plant.repair, Roles(plant, levels - 1).repairing)) {
        for (std::size_t level = 0; level < levels; ++level) {
            const Roles roles(plant, level);
            shapes_.push_back({first_state(level), running_.size(roles.running), waiting_.size(roles.waiting),
                               repairing_.size(roles.repairing)});
        }
    }

    std::optional<PlantChain> build() && {
        for (std::size_t level = 0; level < levels_; ++level) {
            const std::vector<Transition> all = transitions(level);
            const Shape& shape = shapes_[level];
            for (std::size_t state = 0; state < shape.size(); ++state) {
                if (state % 256 == 0) poll_interrupt();
                const std::size_t pair = state / shape.repairing;
                add_state(all, pair / shape.waiting, pair % shape.waiting, state % shape.repairing, level);
                if (result_.chain.moves() > max_chain_moves) return {};
            }
            result_.chain.end_group();
        }
        set_start();
        return std::move(result_);
    }

  private:
    struct Shape {
        std::size_t first;
        std::size_t running;
        std::size_t waiting;
        std::size_t repairing;

        [[nodiscard]] std::size_t size() const { return running * waiting * repairing; }
    };

    static PhaseCounts counts(const std::optional<Law>& law, std::size_t most) {
        Phases phases = phases_of(law);
        return {std::move(phases.initial), std::move(phases.generator), most};
    }

    [[nodiscard]] std::size_t first_state(std::size_t level) const {
        return level == 0 ? 0 : shapes_[level - 1].first + shapes_[level - 1].size();
    }

    /// Calls visit(state, rate) for each state that the transition leads to from these three counts.
    template <class Visit>
    void outcomes(const Transition& transition, std::size_t running, std::size_t waiting, std::size_t repairing,
                  Visit visit) const {
        const Shape& to = shapes_[transition.level];
        for (const auto& [i, first] : transition.running[running]) {
            for (const auto& [j, second] : transition.waiting[waiting]) {
                for (const auto& [k, third] : transition.repairing[repairing]) {
                    visit(to.first + (i * to.waiting + j) * to.repairing + k,
                          transition.factor * first * second * third);
                }
            }
        }
    }

    void add_state(const std::vector<Transition>& all, std::size_t running, std::size_t waiting, std::size_t repairing,
                   std::size_t level) {
        double exit = 0;
        double failure = 0;
        for (const Transition& transition : all) {
            if (transition.level >= up_levels(plant_)) {
                const double rate = transition.factor * transition.running.total(running) *
                                    transition.waiting.total(waiting) * transition.repairing.total(repairing);
                failure += rate;
                if (transition.level >= levels_) exit += rate;
            }
            if (transition.level >= levels_) continue;
            outcomes(transition, running, waiting, repairing,
                     [this](std::size_t target, double rate) { result_.chain.add_move(target, rate); });
        }
        result_.chain.end_state(exit);
        if (level < up_levels(plant_)) result_.failure_rates.push_back(failure);
    }

    [[nodiscard]] std::vector<Transition> transitions(std::size_t level) const {
        const Roles roles(plant_, level);
        const Transition stay{level, 1, running_.same(roles.running), waiting_.same(roles.waiting),
                              repairing_.same(roles.repairing)};
        std::vector<Transition> all;
        all.reserve(8);
        if (running_.ages()) all.emplace_back(stay).running = running_.ageing(roles.running);
        if (waiting_.ages()) all.emplace_back(stay).waiting = waiting_.ageing(roles.waiting);
        if (repairing_.ages()) all.emplace_back(stay).repairing = repairing_.ageing(roles.repairing);
        if (roles.running > 0) {
            Transition failure = stay;
            failure.running = running_.ending(roles.running);
            add_replacements(std::move(failure), 1, all);
        }
        if (roles.running > 0 && plant_.common_cause_rate > 0) {
            Transition shock = stay;
            shock.factor = plant_.common_cause_rate;
            shock.running = running_.clearing(roles.running);
            add_replacements(std::move(shock), roles.running, all);
        }
        if (roles.waiting > 0 && plant_.standby_life) {
            Transition& failure = all.emplace_back(stay);
            failure.waiting = waiting_.ending(roles.waiting);
            move_to(level + 1, failure);
        }
        if (roles.repairing > 0) {
            Transition& repair = all.emplace_back(stay);
            repair.repairing = repairing_.ending(roles.repairing);
            move_to(level - 1, repair);
        }
        return all;
    }

    /// Running units have failed: one transition for each number of standbys that then fail to start.
    void add_replacements(Transition failure, std::size_t vacancies, std::vector<Transition>& all) const {
        const std::size_t level = failure.level + vacancies;
        const auto chances = false_starts(vacancies, Roles(plant_, failure.level).waiting, plant_.switch_success);
        for (std::size_t extra = 0; extra < chances.size(); ++extra) {
            if (chances[extra] == 0) continue;
            poll_interrupt();
            Transition& outcome = all.emplace_back(failure);
            outcome.factor *= chances[extra];
            move_to(level + extra, outcome);
            if (outcome.level < levels_) failure.waiting = outcome.waiting;
        }
    }

    /// Calls standbys and starts lives, waits and repairs until the roles are those of the level.
    void move_to(std::size_t level, Transition& transition) const {
        transition.level = level;
        if (level >= levels_) return;
        const Roles roles(plant_, level);
        running_.resize(transition.running, roles.running);
        waiting_.resize(transition.waiting, roles.waiting);
        repairing_.resize(transition.repairing, roles.repairing);
    }

    void set_start() {
        Transition begin{0, 1, running_.same(0), waiting_.same(0), repairing_.same(0)};
        move_to(static_cast<std::size_t>(plant_.initially_failed), begin);
        result_.start.resize(result_.chain.size());
        outcomes(begin, 0, 0, 0, [this](std::size_t state, double chance) { result_.start[state] += chance; });
    }

    const Plant& plant_;
    std::size_t levels_;
    PhaseCounts running_;
    PhaseCounts waiting_;
    PhaseCounts repairing_;
    std::vector<Shape> shapes_;
    PlantChain result_;
};

}  // namespace

Reasons chain_obstacles(const Plant& plant, std::size_t levels) {
    Reasons reasons;
    const auto phase_count = [&](const std::string& name, const std::optional<Law>& law) -> std::size_t {
        if (!law) return 1;
        const std::optional<Phases> phases = (*law)->phases();
        if (phases && !phases->signed_weights) return phases->initial.size();
        reasons.push_back("it needs a phase-type " + name);
        return 1;
    };
    const std::size_t life = phase_count("life", plant.life);
    const std::size_t standby = phase_count("standby_life", plant.standby_life);
    const std::size_t repair = phase_count("repair", plant.repair);
    double states = 0;
    double moves = 0;  // by false starts alone, down to a chance that underflows
    const double longest_run = plant.switch_success > 0 ? -660 / std::log1p(-plant.switch_success) : 0;
    for (std::size_t level = 0; level < levels && reasons.empty(); ++level) {
        const Roles roles(plant, level);
        const double size = arrangements(roles.running, life) * arrangements(roles.waiting, standby) *
                            arrangements(roles.repairing, repair);
        states += size;
        moves += size / static_cast<double>(life) *
                 std::min(longest_run, static_cast<double>(std::min(roles.waiting, levels - level)));
    }
    if (states > max_chain_states) {
        reasons.push_back("its chain would have " + text(states, 7) + " states, and the limit is " +
                          std::to_string(max_chain_states));
    } else if (moves * (plant.common_cause_rate > 0 ? 2 : 1) > max_chain_moves / 4.0) {
        reasons.emplace_back(
            "its chain would have too many transitions, as so many standbys may fail to start in a row");
    }
    return reasons;
}

std::optional<PlantChain> plant_chain(const Plant& plant, std::size_t levels) { return Builder(plant, levels).build(); }

}  // namespace standfast::detail
