#include <doctest/doctest.h>

#include <cmath>
#include <numeric>
#include <stdexcept>

#include "bridge.hpp"
#include "standfast/standfast.hpp"

using namespace standfast;

namespace {

Unit down_a_tenth() { return Unit({.life = Exponential({.rate = 1}), .repair = Exponential({.rate = 9})}); }

}  // namespace

TEST_CASE("a bridge with capacities passes its maximum flow") {
    const FixedProbability link(0.1);
    const Network bridge = bridge_network();
    const BlockDiagram plant({.structure = bridge,
                              .blocks = {{"a", link}, {"b", link}, {"c", link}, {"d", link}, {"e", link}},
                              .capacities = {{"a", 1}, {"b", 1}, {"c", 1}, {"d", 1}, {"e", 1}},
                              .demand = 2});
    const CapacityDistribution law = plant.capacity_distribution();
    CHECK(law.capacity == std::vector<double>{0, 1, 2});
    CHECK(law.probability.value[1] == doctest::Approx(0.32238));
    CHECK(plant.production_loss().value == doctest::Approx(0.18271));
    const Estimate simulated = plant.production_availability({5.0}, {.method = MonteCarlo{.runs = 4000}})[0];
    CHECK(std::abs(simulated.value - (1 - 0.18271)) < 2 * simulated.error);
    CHECK_THROWS_AS(BlockDiagram({.structure = "a", .blocks = {{"a", link}}, .capacities = {{"b", 1}}}),
                    std::invalid_argument);
}

TEST_CASE("levels that are too many are merged within the error") {
    BlockDiagram::Parameters given{.structure = "", .blocks = {}, .demand = 0};
    std::vector<Structure> names;
    for (int k = 2; k < 26; ++k) {
        names.emplace_back(given.blocks.emplace_back(std::to_string(k), FixedProbability(0.2)).first);
        given.demand += given.capacities.emplace_back(std::to_string(k), std::log(k + 0.5)).second;
    }
    given.structure = Parallel(names);
    const CapacityDistribution law = BlockDiagram(given).capacity_distribution({}, {.rtol = 0.1});
    CHECK(law.capacity.size() <= 1001);
    CHECK(std::inner_product(law.capacity.begin(), law.capacity.end(), law.probability.value.begin(), 0.0) ==
          doctest::Approx(0.8 * given.demand));
}

TEST_CASE("a standby is ranked as it is, by its lost production") {
    const BlockDiagram trains({.structure = Standby(1, "a", "b"),
                               .blocks = {{"a", down_a_tenth()}, {"b", down_a_tenth()}},
                               .capacities = {{"a", 1}, {"b", 1}}});
    const BlockImportance row = trains.importance({}, {.by = RankedBy::production}).rows[0];
    CHECK(row.criticality == doctest::Approx(1));
    CHECK(row.birnbaum == doctest::Approx(0.1));
    CHECK(row.fussell_vesely == doctest::Approx(1));
}

TEST_CASE("long outages and the downtime of a period") {
    const Unit unit = down_a_tenth();
    CHECK(unit.failure_frequency({}).value == doctest::Approx(0.9));
    CHECK(unit.failure_frequency(0.2).value == doctest::Approx(0.9 * std::exp(-1.8)).epsilon(1e-4));
    const Estimate any = unit.downtime_exceedance({0}, {1e-5}, {0}, {.method = MonteCarlo{.runs = 2000}})[0];
    CHECK(std::abs(any.value - 1e-5) < 2 * any.error);
    CHECK(any.error < 1e-5);
    const Periods periods = unit.sample_periods(5, 100, 200);
    CHECK(std::reduce(periods.downtime.begin(), periods.downtime.end()) / 200 == doctest::Approx(10).epsilon(0.05));
    CHECK(periods.production.empty());
}

TEST_CASE("a safety group has its reference values") {
    const Deterministic repair({.value = 8});
    const SafetyGroup sensors({3, 2, 2.5e-7, 8760, repair, 2.25e-6, 0.02, 0.01});
    CHECK(sensors.steady_unavailability().value / 2.68413951838e-05 == doctest::Approx(1).epsilon(1e-8));
    const SafetyGroup valves({.channels = 2,
                              .required = 1,
                              .undetected_rate = 5e-6,
                              .test_interval = 8760,
                              .repair = repair,
                              .beta = 0.1,
                              .test_coverage = 0.9,
                              .overhaul_interval = 87600});
    CHECK(valves.steady_unavailability().value / 0.005729688680345 == doctest::Approx(1).epsilon(1e-8));
    CHECK_THROWS_AS(SafetyGroup({2, 1, 1e-6, 8760, repair, 0, 1.5}), std::invalid_argument);
}
