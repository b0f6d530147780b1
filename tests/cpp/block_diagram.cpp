#include <doctest/doctest.h>

#include <cmath>
#include <stdexcept>

#include "bridge.hpp"
#include "standfast/standfast.hpp"

using namespace standfast;

TEST_CASE("a diagram of a bridge and a tested unit is solved, ranked and simulated") {
    const Unit link({.life = Exponential({.rate = 1}), .repair = Exponential({.rate = 9})});
    const Unit trip({.life = Exponential({.rate = 0.01}), .repair = Deterministic({.value = 0}), .test_interval = 2});
    const Network bridge = bridge_network();
    const BlockDiagram plant(
        {Series("trip", bridge), {{"trip", trip}, {"a", link}, {"b", link}, {"c", link}, {"d", link}, {"e", link}}});
    const double up = (1 - 0.02152) * -std::expm1(-0.02) / 0.02;
    CHECK(plant.steady_availability().value == doctest::Approx(up).epsilon(1e-10));
    const Estimate simulated = plant.steady_availability({MonteCarlo{.runs = 5000}});
    CHECK(std::abs(simulated.value - up) < 2 * simulated.error);
    CHECK(plant.importance().rows[0].birnbaum == doctest::Approx(1 - 0.02152));
    CHECK(plant.cut_sets().rows.size() == 5);
}

TEST_CASE("blocks that back each other up are solved together") {
    const Unit pump({.life = Exponential({.rate = 1}), .repair = Exponential({.rate = 9})});
    const BlockDiagram pair({Parallel("a", "b"), {{"a", pump}, {"b", pump}}, 1});
    CHECK(pair.mttf().value == doctest::Approx(6).epsilon(1e-10));
    CHECK_THROWS_AS(BlockDiagram({KOutOfN(1, "a", "b"), {{"a", pump}}}), std::invalid_argument);
}

TEST_CASE("a maintained plant has a standby, a stock and costs") {
    const Exponential life({.rate = 1});
    const Unit pump({.life = life, .repair = Exponential({.rate = 9})});
    const BlockDiagram pair({Standby(1, "a", "b"), {{"a", pump}, {"b", pump}}});
    CHECK(pair.mttf().value == doctest::Approx(11).epsilon(1e-8));

    // With no part in stock and no time for the repair, it is down for the lead time.
    const Deterministic no_time({.value = 0});
    const Unit waiting({.life = life, .repair = no_time, .spares = "rotor"});
    const BlockDiagram stocked(
        {.structure = "a", .blocks = {{"a", waiting}}, .stocks = {{"rotor", {0, Exponential({.rate = 4})}}}});
    CHECK(stocked.steady_unavailability().value == doctest::Approx(0.2).epsilon(1e-3));

    const Unit replaced({.life = Uniform({.low = 0, .high = 2}),
                         .repair = no_time,
                         .preventive = Preventive{.at_age = 1, .cost = 1},
                         .repair_cost = 5});
    CHECK(replaced.cost_rate().value == doctest::Approx(3 / 0.75).epsilon(1e-10));
}
