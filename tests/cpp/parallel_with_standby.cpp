#include "standfast/models/parallel_with_standby.hpp"

#include <doctest/doctest.h>

#include <cmath>

#include "standfast/distributions/families.hpp"

using namespace standfast;

TEST_CASE("Vanderperre's example by equation 8, by its terms and by equation 6") {
    const ExponentialMixture repair({.weights = {1.1, -0.1}, .rates = {2, 20}});
    const ParallelWithStandby system({0.1, repair});
    CHECK(std::abs(system.reliable_life(0.95).value - 99.6153247964) < 2e-6);
    CHECK(std::abs(system.survival_terms().exponents[0].real() + 0.0005186511519) < 1e-13);
    CHECK(ParallelWithStandby({0.1, repair, 1}).survival_terms().exponents.size() == 5);
    const Estimate exact = system.unavailability({1.5})[0];
    const Estimate meshed = system.unavailability({1.5}, {.method = "nystrom", .rtol = 1e-5})[0];
    CHECK(std::abs(meshed.value - exact.value) <= meshed.error + exact.error);
}

TEST_CASE("two crews with a fixed repair time") {
    const Estimate mttf = ParallelWithStandby({0.25, Deterministic({.value = 1})}).mttf();
    CHECK(std::abs(mttf.value - 56.43994375969531) <= mttf.error + 1e-10);
}
