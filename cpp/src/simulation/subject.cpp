#include "simulation/subject.hpp"

#include <algorithm>

#include "distributions/traits.hpp"
#include "simulation/engines/walk.hpp"
#include "simulation/ticks.hpp"
#include "system/features.hpp"
#include "system/net.hpp"
#include "system/process/tabled_mode.hpp"

namespace standfast::detail {

Subject::Subject(const Mechanics& system, const Query& asked)
    : mechanics(system), query(asked), process(process_of(system, query)), states(system) {
    if (const Plant* plant = plant_of(system)) histories = plant_histories(*plant);
    if (const Pool* pool = std::get_if<Pool>(&system)) histories = pool_histories(*pool);
    if (const Net* net = std::get_if<Net>(&system); net != nullptr && std::ranges::none_of(net->delays, has_atoms)) {
        if (const std::shared_ptr<const ModeGraph> graph =
                listed_net(*net, query.about(query.term ? query.measure : Measure::availability)).graph)
            histories = walk_histories(std::make_shared<const PreparedProcess>(tabled(process, *graph), 0), 0);
    }
    if (!histories) histories = walk_histories(prepared(), static_cast<int>(initial_state(system)));
}

const std::shared_ptr<const PreparedProcess>& Subject::prepared() const {
    if (!prepared_) prepared_ = std::make_shared<const PreparedProcess>(process, tie_tolerance(mechanics));
    return prepared_;
}

}  // namespace standfast::detail
