#include "models/long_run_warning.hpp"

#include "system/degenerate.hpp"

namespace standfast::detail {

std::string long_run_warning(const Mechanics& system, Measure measure) {
    if (measure == Measure::steady_cost_rate && may_end_down(system)) {
        return "This cost is a long-run limit, and without repairs the system may end down for good, after which no "
               "more work is paid for. For a part that is replaced at once, give repair=Deterministic(value=0). For "
               "the cost over a period, ask for cost_rate(t).";
    }
    const bool is_frequency = measure == Measure::failure_frequency ||
                              (measure == Measure::steady_event_rate && !std::holds_alternative<Net>(system));
    if (!is_frequency || !may_end_down(system)) return "";
    return "This frequency is a long-run limit, and the system may end down for good, after which it fails no more. "
           "For its rate of failures over a period, such as a PFH, ask for expected_failures(t) / t.";
}

}  // namespace standfast::detail
