#include "simulation/engines/histories.hpp"

#include <algorithm>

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

}  // namespace standfast::detail
