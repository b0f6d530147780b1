#include "simulation/simulator.hpp"

#include <stdexcept>

namespace standfast::detail {

Estimates simulate(const Mechanics&, const Query&, const MonteCarlo&, double) {
    throw std::logic_error("simulation is not implemented");
}

std::vector<double> sample_lifetimes(const Mechanics&, Until, std::size_t, std::uint64_t) {
    throw std::logic_error("simulation is not implemented");
}

}  // namespace standfast::detail
