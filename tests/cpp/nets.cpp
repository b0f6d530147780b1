#include <doctest/doctest.h>

#include <cmath>
#include <stdexcept>

#include "standfast/standfast.hpp"

using namespace standfast;

TEST_CASE("a net is solved and simulated like the plant that it states") {
    const Law wear = Weibull({.shape = 2, .scale = 1000});
    const Law overhaul = LogNormal({.median = 20, .sigma = 0.8});
    const Transition fail{.takes = {"running"}, .gives = {"failed"}, .delay = wear};
    const Transition repair{.takes = {"failed"}, .gives = {"running"}, .delay = overhaul, .servers = 1};
    const PetriNet net({.places = {{"running", 2}, {"failed", 0}},
                        .transitions = {{"fail", fail}, {"repair", repair}},
                        .up = "running >= 1"});
    const double down = GeneralParallel({.life = wear, .repair = overhaul}).steady_unavailability().value;

    CHECK(net.steady_mean("failed == 2").value == doctest::Approx(down).epsilon(1e-7).scale(0));
    const Estimate simulated = net.steady_unavailability({.method = MonteCarlo{.runs = 200'000, .seed = 1}});
    CHECK(std::abs(simulated.value - down) < 2 * simulated.error);
    CHECK(simulated.error < 0.2 * down);
    CHECK_THROWS_AS((void)net.steady_firing_rate("mend"), std::invalid_argument);
}
