#include "distributions/traits.hpp"

#include <stdexcept>
#include <string>

#include "numerics/checks.hpp"

namespace standfast::detail {

const Law& duration_law(std::string_view name, const Law& law) {
    if (const double mass = law->cdf(-1e-300); mass != 0) {
        throw std::invalid_argument(std::string(name) + " must be a law on [0, inf), but has mass " + text(mass, 3) +
                                    " below zero");
    }
    return law;
}

const Law& life_law(std::string_view name, const Law& law) {
    if (const double mass = duration_law(name, law)->cdf(0); mass != 0) {
        throw std::invalid_argument(std::string(name) + " must be a law on (0, inf), but has mass " + text(mass, 3) +
                                    " at zero");
    }
    return law;
}

}  // namespace standfast::detail
