#include "models/long_run_warning.hpp"

#include <cmath>

#include "support/by_kind.hpp"
#include "system/diagram.hpp"
#include "system/net.hpp"

namespace standfast::detail {
namespace {

/// Whether it may end down for good after it has been up: for lack of repairs, or through repairs of infinite mean.
bool may_end_down(const Mechanics& system) {
    const auto of_plant = [](const Plant& plant) {
        const bool fails = plant.common_cause_rate > 0 || std::isfinite(plant.life->ppf(0.5));
        return fails && (!plant.repair || std::isinf((*plant.repair)->mean()));
    };
    const auto of_diagram = [](const Diagram& diagram) {
        LogicState last(*diagram.logic);
        bool any_lost = false;
        for (std::size_t block = 0; block < diagram.blocks.size(); ++block) {
            const Component& component = *diagram.blocks[block].component;
            const std::optional<Mechanics> own = system_of(component);
            const bool lost = own && may_end_down(*own);
            last.set(block, own ? lost : fixed_chance_of(component)->failure > 0);
            any_lost = any_lost || lost;
        }
        return any_lost && last.is_down() && !is_always_down(diagram);
    };
    return by_kind(
        system, of_plant, [](const Pool&) { return true; }, [](const Priority&) { return false; }, of_diagram,
        [](const Net& net) { return net_may_end_down(net); });
}

}  // namespace

std::string long_run_warning(const Mechanics& system, Measure measure) {
    const bool counts_failures = measure == Measure::failure_frequency ||
                                 (measure == Measure::steady_event_rate && !std::holds_alternative<Net>(system));
    if (!counts_failures || !may_end_down(system))
        return "";
    return "This frequency is a long-run limit, and the system may end down for good, after which it fails no more. "
           "For its rate of "
           "failures over a period, such as a PFH, ask for expected_failures(t) / t.";
}

}  // namespace standfast::detail
