#include <doctest/doctest.h>

#include "standfast/distributions/families.hpp"
#include "standfast/models/general_parallel.hpp"

using namespace standfast;
using doctest::Approx;

TEST_CASE("a pair with discrete lives") {
    const Law life = Empirical({.samples = {1, 2}});
    const Options chain{.method = "embedded_chain", .rtol = 1e-6};
    // No repair ends before the survivor does, so the lifetime is the longer life.
    const GeneralParallel slow({.life = life, .repair = Deterministic({.value = 1.5})});
    CHECK(slow.mttf(chain).value == Approx(1.75));
    CHECK(slow.lifetime_std(chain).value == Approx(0.4330127));
    CHECK(slow.expected_idle_time(chain).value == Approx(1.25));
    CHECK(slow.expected_repairs(chain).value == Approx(1));
    // An outage is what is left of an exponential repair, which has the same mean.
    const GeneralParallel memoryless({.life = life, .repair = Exponential({.mean = 0.5})});
    CHECK(memoryless.steady_unavailability(chain).value == Approx(memoryless.failure_frequency(chain).value / 2));
}
