#include "simulation/engines/histories.hpp"

#include <algorithm>

#include "support/by_kind.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {

bool EventCounter::look() {
    poll_interrupt();
    if ((total_ - last_end_) * cost_ > stall_events) {
        throw Stalled("no history ended within " + text(total_ - last_end_, 2) + " events");
    }
    next_look_ = std::min(total_ + 1e5 / cost_, most_ / cost_);
    return total_ * cost_ < most_;
}

std::unique_ptr<const Histories> histories_of(const Mechanics& mechanics, Until until) {
    return by_kind(
        mechanics, [](const Plant& plant) { return plant_histories(plant); },
        [](const Pool& pool) { return pool_histories(pool); },
        [=](const Priority& system) { return priority_histories(system, until); },
        [](const Diagram& diagram) { return diagram_histories(diagram); });
}

}  // namespace standfast::detail
