#include "simulation/engines/diagram_walk.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "simulation/engines/histories.hpp"
#include "simulation/random/rescaled.hpp"
#include "support/by_kind.hpp"

namespace standfast::detail {
namespace {

/// The first at or after `now`, up to rounding.
double next_test(const ProofTests& tests, double now) {
    const double passed = std::max((now * (1 - instant_width) - tests.first) / tests.interval, 0.0);
    return std::max(tests.first + std::ceil(passed) * tests.interval, now);
}

class DiagramHistories : public Histories {
  public:
    explicit DiagramHistories(const Diagram& diagram) : recipe_(diagram), may_last_(!is_down_at_last(diagram, false)) {
        constexpr double small_diagram = 8;      // measured on twelve blocks
        constexpr double arrows_per_event = 20;  // of the networks, of which a part is searched at some events
        cost_ = small_diagram + std::log2(static_cast<double>(diagram.blocks.size())) / 2;
        for (const Gate& gate : diagram.logic->gates()) {
            const double share = static_cast<double>(gate.inputs.size()) / static_cast<double>(diagram.blocks.size());
            cost_ += share * static_cast<double>(gate.arrows.size()) / arrows_per_event;
        }
    }

    double lifetimes(const Batch& batch, double horizon, const LifetimeSink& sink) const override {
        double lifetime = infinity;
        const auto begin = [&](const DiagramWalk& walk) {
            lifetime = infinity;
            return may_last_ && walk.lasts_for_ever() ? 0 : horizon;
        };
        const auto change = [&](double time, bool /*down*/) {
            lifetime = time;
            return false;
        };
        return run(batch, begin, change, [&](bool /*down*/) { sink({&lifetime, 1}); });
    }

    double paths(const Batch& batch, Watch watch, PathObserver& observer) const override {
        const auto change = [&](double time, bool down) {
            observer.change(0, time, down ? 0 : 1, down ? 1 : 0);
            return watch != Watch::until_failure;
        };
        return run(
            batch, [&](const DiagramWalk& /*walk*/) { return observer.begin(0); }, change,
            [&](bool down) { observer.end(0, down ? 1 : 0); });
    }

    [[nodiscard]] double event_cost() const override { return cost_; }
    [[nodiscard]] bool runs_singly() const override { return true; }

  private:
    /// `change` returns whether the history goes on.
    template <class Begin, class Change, class End>
    double run(const Batch& batch, Begin begin, Change change, End end) const {
        const auto walk = std::make_unique<DiagramWalk>(recipe_, batch.seed);
        EventCounter counter(batch, cost_);
        for (std::uint64_t done = 0; done < batch.runs; ++done) {
            walk->start();
            if (!counter.add(static_cast<double>(recipe_.diagram.blocks.size()) / 2)) break;
            const double horizon = std::min(begin(*walk), std::numeric_limits<double>::max());
            bool down = false;
            for (double now = 0;;) {
                // An outage does not end if something else fails at the same instant.
                if (walk->is_down() != down && (!down || walk->due() > now)) {
                    down = !down;
                    if (!change(now, down)) break;
                }
                if (walk->due() > horizon) break;
                if (!counter.add(1)) return counter.total();
                now = std::max(now, walk->due());
                walk->step();
            }
            end(down);
            counter.run_ended(0);
        }
        return counter.total();
    }

    DiagramRecipe recipe_;
    bool may_last_;
    double cost_;
};

}  // namespace

Agenda::Agenda(std::size_t blocks)
    : leaves_(std::bit_ceil(blocks)), keys_(2 * leaves_, key_of(infinity, false)), blocks_(2 * leaves_) {
    std::iota(blocks_.begin() + static_cast<std::ptrdiff_t>(leaves_), blocks_.end(), 0);
}

void Agenda::order() {
    for (std::size_t place = leaves_ - 1; place > 0; --place) {
        const std::size_t winner = 2 * place + (keys_[2 * place + 1] < keys_[2 * place] ? 1 : 0);
        keys_[place] = keys_[winner];
        blocks_[place] = blocks_[winner];
    }
}

DiagramRecipe::DiagramRecipe(Diagram system) : diagram(std::move(system)), kinds(diagram), all_up(*diagram.logic) {
    for (const Component* component : kinds.components) {
        of_kind.push_back(by_kind(
            *component,
            [](const SingleUnit& unit) { return Kind{Sampler(unit.life), std::optional<Sampler>(unit.repair)}; },
            [](const FixedChance&) { return Kind(); },
            [](const Plant& plant) { return Kind{.group = plant_walks(plant)}; },
            [](const Pool& pool) { return Kind{.group = pool_walks(pool)}; },
            [](const Priority& priority) { return Kind{.group = priority_walks(priority)}; }));
    }
}

DiagramWalk::DiagramWalk(const DiagramRecipe& recipe, Seed seed)
    : recipe_(recipe),
      uniform_(Sampler(), seed[0]),
      teams_(recipe.diagram.crews.size()),
      slots_(recipe.diagram.blocks.size()),
      agenda_(slots_.size()),
      logic_(recipe.all_up) {
    std::vector<const Slot*> first_of_kind(recipe.of_kind.size());
    for (std::size_t block = 0; block < slots_.size(); ++block) {
        const auto& [name, component, team] = recipe.diagram.blocks[block];
        const auto& [life, repair, group] = recipe.of_kind[recipe.kinds.of_block[block]];
        const Seed own = seed[1 + block];
        Slot& slot = slots_[block];
        if (group) slot.group = group(own);
        if (!life) continue;
        const Slot* alike = std::exchange(first_of_kind[recipe.kinds.of_block[block]], &slot);
        slot.lives = alike != nullptr ? alike->lives : &streams_.emplace_back(*life, own[0]);
        if (repair) slot.repairs = alike != nullptr ? alike->repairs : &streams_.emplace_back(*repair, own[1]);
        slot.tests = tests_of(*component);
        slot.team = team ? &teams_[*team] : nullptr;
    }
}

void DiagramWalk::start() {
    logic_ = recipe_.all_up;
    for (std::size_t team = 0; team < teams_.size(); ++team) {
        teams_[team].idle = recipe_.diagram.crews[team];
        teams_[team].queue.clear();
    }
    for (std::size_t block = 0; block < slots_.size(); ++block) {
        Slot& slot = slots_[block];
        if (slot.lives != nullptr) {
            slot.stage = Stage::working;
            agenda_.enter(block, slot.due = slot.lives->next(), false);
        } else if (slot.group) {
            slot.stage = Stage::group;
            const GroupWalk::Status status = slot.group->start();
            agenda_.enter(block, status.due, status.mends);
        } else {
            const double failure = fixed_chance_of(*recipe_.diagram.blocks[block].component)->failure;
            logic_.set(block, failure == 1 || uniform_.next() < failure);
        }
    }
    agenda_.order();
}

inline void DiagramWalk::wait(std::size_t block, Stage stage, double due) {
    slots_[block].stage = stage;
    agenda_.move(block, slots_[block].due = due, false);
}

inline void DiagramWalk::begin_repair(std::size_t block, double now) {
    Slot& slot = slots_[block];
    slot.stage = Stage::in_repair;
    slot.due = now + slot.repairs->next();
    // At the instant of a test a unit is as it was just before, even if its repair takes no time.
    const bool at_test = slot.tests != nullptr && slot.due == now;
    agenda_.move(block, at_test ? now * (1 + 4 * instant_width) : slot.due, true);
}

inline void DiagramWalk::request_repair(std::size_t block, double now) {
    if (Team* team = slots_[block].team) {
        if (team->idle == 0) {
            team->queue.push_back(block);
            return wait(block, Stage::queued, infinity);
        }
        --team->idle;
    }
    begin_repair(block, now);
}

void DiagramWalk::step() {
    const std::size_t block = agenda_.first();
    Slot& slot = slots_[block];
    const double now = slot.due;
    if (slot.stage == Stage::working) {
        logic_.set(block, true);
        if (slot.repairs == nullptr) return wait(block, Stage::lost, infinity);
        if (slot.tests != nullptr) return wait(block, Stage::hidden, next_test(*slot.tests, now));
        request_repair(block, now);
    } else if (slot.stage == Stage::in_repair) {
        logic_.set(block, false);
        wait(block, Stage::working, now + slot.lives->next());
        if (slot.team == nullptr) return;
        if (slot.team->queue.empty()) {
            ++slot.team->idle;
        } else {
            begin_repair(slot.team->queue.front(), now);
            slot.team->queue.pop_front();
        }
    } else if (slot.stage == Stage::hidden) {
        request_repair(block, now);
    } else {
        const GroupWalk::Status status = slot.group->step();
        logic_.set(block, status.down);
        agenda_.move(block, status.due, status.mends);
    }
}

bool DiagramWalk::lasts_for_ever() const {
    LogicState last = logic_;
    for (std::size_t block = 0; block < slots_.size(); ++block) {
        if (slots_[block].stage != Stage::fixed) last.set(block, true);
    }
    return !last.is_down();
}

Activity DiagramWalk::activity(std::size_t block) const {
    if (!logic_.is_down(block)) return Activity::running;
    return slots_[block].stage == Stage::in_repair ? Activity::in_repair : Activity::waiting;
}

std::unique_ptr<const Histories> diagram_histories(const Diagram& diagram) {
    return std::make_unique<DiagramHistories>(diagram);
}

}  // namespace standfast::detail
