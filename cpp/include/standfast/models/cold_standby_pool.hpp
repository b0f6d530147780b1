// A stock of different units, used in order without repair (Papageorgiou and Kokolakis, 2007).
#pragma once

#include <cstddef>
#include <span>
#include <variant>
#include <vector>

#include "standfast/distributions/joint.hpp"
#include "standfast/distributions/law.hpp"
#include "standfast/models/model.hpp"

namespace standfast {

/// The first `active` units start together. When one fails, the next in the list starts at once, as new. The system is
/// up while any unit runs.
class ColdStandbyPool : public Model {
  public:
    static constexpr std::size_t max_units = 10'000;

    struct Parameters {
        /// Independent lives in order of use, or the joint law of two.
        std::variant<std::vector<Law>, Downton, MarshallOlkin> lives;
        int active = 2;
    };
    explicit ColdStandbyPool(const Parameters& parameters);

    [[nodiscard]] std::size_t units() const;

    /// The system's lifetime for each row of `units()` lives, in order of use. The pool's own laws play no part, so the
    /// rows may come from any joint law.
    [[nodiscard]] std::vector<double> lifetimes_from(std::span<const double> unit_lifetimes) const;
};

}  // namespace standfast
