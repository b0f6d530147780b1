// Preventive maintenance comes due, waits until it has a crew and its unit can be spared, and makes the unit new.
#include <algorithm>

#include "system/process/diagram_mode.hpp"

namespace standfast::detail {
namespace {

/// Copying the smallest mode takes as long as this many events of a small plant.
constexpr std::size_t copy_steps = 30;

}  // namespace

void DiagramMode::start_planning(Index block, Clocks& clocks) {
    const DiagramRules::Block& own = rules_->blocks[block];
    if (own.date != absent) clocks.run(own.date, 1);
    if (own.is_due_at_start) come_due(block, clocks);
}

void DiagramMode::come_due(Index block, Clocks& clocks) {
    if (const Index date = rules_->blocks[block].date; date != absent) clocks.run(date, 1);
    if (units_[block].stage > Stage::hidden || units_[block].is_due) return;
    units_[block].is_due = true;
    due_.push_back(block);
}

void DiagramMode::cancel_work(Index block) {
    if (std::exchange(units_[block].is_due, false)) std::erase(due_, block);
}

/// What is known tells whether the standbys could make up for it. Only where a failure is hidden, or the output counts,
/// is the stop played through.
bool DiagramMode::can_be_spared(Index block, Clocks& clocks) {
    const Index own_top = rules_->blocks[block].own_top;
    if (own_top == absent) return true;
    const Index top = rules_->nodes[own_top];
    const bool is_up = !logic_.is_down(top);
    if (is_up) {
        known_->set(block, true);
        const bool is_needed = known_->is_down(top);
        known_->set(block, false);
        if (is_needed) return false;
    }
    if (!rules_->flows && (!is_up || hidden_ == 0)) return true;
    DiagramMode stopped = *this;
    NoClocks none;
    stopped.units_[block].stage = Stage::in_planned_work;
    stopped.show(block, true, true);
    while (!stopped.settle_standbys(none)) stopped.chances.clear();  // each start succeeds
    clocks.extra_work += copy_steps + rules_->logic->nodes() / 2;
    if (is_up && stopped.logic_.is_down(top)) return false;
    if (!rules_->flows) return true;
    const double output = std::min(flow(own_top, clocks), rules_->diagram.logic->gate(own_top).demand);
    return lost_share(stopped.flow(own_top, clocks), output) == 0;
}

void DiagramMode::find_next_work(Clocks& clocks) {
    const auto next = std::ranges::find_if(due_, [&](Index block) {
        const DiagramRules::Block& own = rules_->blocks[block];
        return own.work == absent ||
               ((own.team == absent || teams_[own.team].free > 0) && can_be_spared(block, clocks));
    });
    clocks.extra_work += static_cast<std::size_t>(next - due_.begin());
    next_work_ = next == due_.end() ? absent : *next;
}

/// If it finds a hidden failure, the repair takes its place.
void DiagramMode::start_work(Index block, Clocks& clocks) {
    const DiagramRules::Block& own = rules_->blocks[block];
    clocks.earned += own.planned_cost;
    if (units_[block].stage == Stage::hidden) return reveal(block, clocks);
    cancel_work(block);
    units_[block].stage = Stage::in_planned_work;
    run_ageing(block, clocks);
    units_[block].is_first_life = false;
    if (own.work == absent) return renew(block, clocks);
    ++failed;
    if (own.team != absent) --teams_[own.team].free;
    show(block, true, true, true);
    clocks.run(own.work, 1);
}

}  // namespace standfast::detail
