#include "simulation/engines/diagram_walk.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "simulation/engines/histories.hpp"
#include "simulation/random/rescaled.hpp"
#include "support/by_kind.hpp"

namespace standfast::detail {
namespace {

/// The first test at or after `now`, up to rounding.
double next_test(const ProofTests& tests, double now) {
    const double passed = std::max((now * (1 - same_instant) - tests.first) / tests.interval, 0.0);
    return std::max(tests.first + std::ceil(passed) * tests.interval, now);
}

class DiagramHistories : public Histories {
  public:
    explicit DiagramHistories(const Diagram& diagram)
        : prepared_(diagram), may_last_(!is_down_at_last(diagram, false)) {
        constexpr double small_diagram = 8;  // measured on twelve blocks
        cost_ = small_diagram + std::log2(static_cast<double>(diagram.blocks.size())) / 2;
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
        const auto walk = std::make_unique<DiagramWalk>(prepared_, batch.seed);
        EventCounter counter(batch, cost_);
        // To follow an arrow of a network takes about as long as an event of a small plant.
        const double events_per_arrow = 1 / cost_;
        for (std::uint64_t done = 0; done < batch.runs; ++done) {
            walk->start();
            if (!counter.add(static_cast<double>(prepared_.diagram.blocks.size()) / 2)) break;
            const double horizon = std::min(begin(*walk), longest_horizon);
            bool down = false;
            for (double now = 0;;) {
                // An outage does not end if something else fails at the same instant.
                if (walk->is_down() != down && (!down || walk->next_time() > now)) {
                    down = !down;
                    if (!change(now, down)) break;
                }
                if (walk->next_time() > horizon) break;
                if (!counter.add(1 + events_per_arrow * static_cast<double>(walk->take_searched())))
                    return counter.total();
                now = std::max(now, walk->next_time());
                walk->step();
            }
            end(down);
            counter.run_ended(0);
        }
        return counter.total();
    }

    PreparedDiagram prepared_;
    bool may_last_;
    double cost_;
};

}  // namespace

EventList::EventList(std::size_t blocks)
    : leaves_(std::bit_ceil(blocks)), keys_(2 * leaves_, key_of(infinity, false)), blocks_(2 * leaves_) {
    std::iota(blocks_.begin() + static_cast<std::ptrdiff_t>(leaves_), blocks_.end(), 0);
}

void EventList::order() {
    for (std::size_t node = leaves_ - 1; node > 0; --node) {
        const std::size_t winner = 2 * node + (keys_[2 * node + 1] < keys_[2 * node] ? 1 : 0);
        keys_[node] = keys_[winner];
        blocks_[node] = blocks_[winner];
    }
}

PreparedDiagram::PreparedDiagram(Diagram system) : diagram(std::move(system)), kinds(diagram), all_up(*diagram.logic) {
    // Every field is named, so that a new one stops the build until the walk has learnt it.
    [[maybe_unused]] const auto& [blocks, crews, logic] = diagram;
    const auto of_unit = [](const SingleUnit& unit) {
        const auto& [life, repair, tests] = unit;
        return Kind{Sampler(life), std::optional<Sampler>(repair)};
    };
    for (const Component* component : kinds.components) {
        of_kind.push_back(by_kind(
            *component, of_unit, [](const FixedChance&) { return Kind(); },
            [](const Plant& plant) { return Kind{.group = plant_walks(plant)}; },
            [](const Pool& pool) { return Kind{.group = pool_walks(pool)}; },
            [](const Priority& priority) { return Kind{.group = priority_walks(priority)}; }));
    }
}

DiagramWalk::DiagramWalk(const PreparedDiagram& prepared, Seed seed)
    : prepared_(prepared),
      uniform_(Sampler(), seed[0]),
      teams_(prepared.diagram.crews.size()),
      blocks_(prepared.diagram.blocks.size()),
      events_(blocks_.size()),
      logic_(prepared.all_up) {
    std::vector<const BlockState*> first_of_kind(prepared.of_kind.size());
    for (std::size_t block = 0; block < blocks_.size(); ++block) {
        const auto& [name, component, team] = prepared.diagram.blocks[block];
        const auto& [life, repair, group] = prepared.of_kind[prepared.kinds.of_block[block]];
        const Seed own = seed[1 + block];
        BlockState& state = blocks_[block];
        if (group) state.group = group(own);
        if (!life) continue;
        const BlockState* alike = std::exchange(first_of_kind[prepared.kinds.of_block[block]], &state);
        state.lives = alike != nullptr ? alike->lives : &streams_.emplace_back(*life, own[0]);
        if (repair) state.repairs = alike != nullptr ? alike->repairs : &streams_.emplace_back(*repair, own[1]);
        state.tests = tests_of(*component);
        state.team = team ? &teams_[*team] : nullptr;
    }
}

void DiagramWalk::start() {
    logic_ = prepared_.all_up;
    for (std::size_t team = 0; team < teams_.size(); ++team) {
        teams_[team].idle = prepared_.diagram.crews[team];
        teams_[team].queue.clear();
    }
    for (std::size_t block = 0; block < blocks_.size(); ++block) {
        BlockState& state = blocks_[block];
        if (state.lives != nullptr) {
            state.stage = Stage::working;
            events_.enter(block, state.expiry = state.lives->next(), false);
        } else if (state.group) {
            state.stage = Stage::group;
            const GroupWalk::Status status = state.group->start();
            events_.enter(block, status.next_time, status.ends_repair);
        } else {
            const double failure = fixed_chance_of(*prepared_.diagram.blocks[block].component)->failure;
            logic_.set(block, failure == 1 || uniform_.next() < failure);
        }
    }
    events_.order();
}

inline void DiagramWalk::wait(std::size_t block, Stage stage, double expiry) {
    blocks_[block].stage = stage;
    events_.move(block, blocks_[block].expiry = expiry, false);
}

inline void DiagramWalk::begin_repair(std::size_t block, double now) {
    BlockState& state = blocks_[block];
    state.stage = Stage::in_repair;
    state.expiry = now + state.repairs->next();
    // At the instant of a test a unit is as it was just before, even if its repair takes no time.
    const bool at_test = state.tests != nullptr && state.expiry == now;
    events_.move(block, at_test ? now * (1 + 4 * same_instant) : state.expiry, true);
}

inline void DiagramWalk::request_repair(std::size_t block, double now) {
    if (Team* team = blocks_[block].team) {
        if (team->idle == 0) {
            team->queue.push_back(block);
            return wait(block, Stage::queued, infinity);
        }
        --team->idle;
    }
    begin_repair(block, now);
}

void DiagramWalk::step() {
    const std::size_t block = events_.first();
    BlockState& state = blocks_[block];
    const double now = state.expiry;
    if (state.stage == Stage::working) {
        logic_.set(block, true);
        if (state.repairs == nullptr) return wait(block, Stage::lost, infinity);
        if (state.tests != nullptr) return wait(block, Stage::hidden, next_test(*state.tests, now));
        request_repair(block, now);
    } else if (state.stage == Stage::in_repair) {
        logic_.set(block, false);
        wait(block, Stage::working, now + state.lives->next());
        if (state.team == nullptr) return;
        if (state.team->queue.empty()) {
            ++state.team->idle;
        } else {
            begin_repair(state.team->queue.front(), now);
            state.team->queue.pop_front();
        }
    } else if (state.stage == Stage::hidden) {
        request_repair(block, now);
    } else {
        const GroupWalk::Status status = state.group->step();
        logic_.set(block, status.down);
        events_.move(block, status.next_time, status.ends_repair);
    }
}

bool DiagramWalk::lasts_for_ever() const {
    LogicState last = logic_;
    for (std::size_t block = 0; block < blocks_.size(); ++block) {
        if (blocks_[block].stage != Stage::fixed) last.set(block, true);
    }
    return !last.is_down();
}

Activity DiagramWalk::activity(std::size_t block) const {
    if (!logic_.is_down(block)) return Activity::running;
    return blocks_[block].stage == Stage::in_repair ? Activity::in_repair : Activity::waiting;
}

std::unique_ptr<const Histories> diagram_histories(const Diagram& diagram) {
    return std::make_unique<DiagramHistories>(diagram);
}

}  // namespace standfast::detail
