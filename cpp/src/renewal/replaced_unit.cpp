#include "renewal/replaced_unit.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/traits.hpp"
#include "support/checks.hpp"

namespace standfast::detail {

double sided_time(Instant instant) {
    // A march that halves its way to a jump leaves it in a panel of up to ten times `same_instant`.
    constexpr double blur = 20 * same_instant;
    const auto [time, side, within] = instant;
    return time + (side == 0 ? blur * time : std::clamp(within - time, -blur * time, blur * time));
}

Approximate read_at(const Piecewise& values, const Piecewise& errors, Instant instant) {
    const std::size_t panel = values.panel_at(sided_time(instant));
    return {values.on_panel(panel, instant.time), std::abs(errors.on_panel(panel, instant.time))};
}

}  // namespace standfast::detail
