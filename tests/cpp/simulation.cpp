#include <doctest/doctest.h>

#include <cmath>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "simulation/engines/timeline.hpp"
#include "simulation/random/variates.hpp"
#include "simulation/simulator.hpp"
#include "standfast/distributions/families.hpp"
#include "standfast/numerics/interrupt.hpp"
#include "system/plant_rules.hpp"

using namespace standfast;
using namespace standfast::detail;
using enum Measure;

namespace {

Law exponential(double rate) { return Exponential({.rate = rate}); }

Estimate simulated(const Mechanics& system, const Query& query, std::uint64_t runs = 3000) {
    return simulate(system, query, {{.runs = runs, .threads = 2}}, 1e-3).estimates[0];
}

bool holds(const Estimate& estimate, double truth) {
    return std::abs(estimate.value - truth) <= 2 * estimate.error && estimate.error < 0.3 * std::abs(truth);
}

std::array<double, block_size> block_of(Recipe recipe) {
    Generator generator = Seed(1).generator();
    std::array<double, block_size> block{};
    best_vector_loops().draw(generator, recipe, block.data());
    return block;
}

}  // namespace

TEST_CASE("the vector loops' own logarithm, exponential and sine match the library's") {
    const auto uniform = block_of({});
    const auto weibull = block_of({Recipe::Base::weibull, 0, 3, 2.5});
    const auto normal = block_of({Recipe::Base::normal});
    for (std::size_t i = 0; i < block_size / 2; ++i) {
        CHECK(std::abs(weibull[i] / (3 * std::pow(-std::log(uniform[i]), 2.5)) - 1) < 1e-12);
        CHECK(std::abs(std::hypot(normal[i], normal[i + block_size / 2]) - std::sqrt(-2 * std::log(uniform[i]))) <
              1e-11);
    }
}

TEST_CASE("a quantile table matches its law in both tails, at atoms and beyond its range") {
    for (const Law& law : {Law(Gamma({.shape = 0.5, .rate = 2})), Law(Empirical({{1, 2, 4}}))}) {
        const QuantileTable table(law, 6);
        for (const double p : {1e-9, 0.02, 0.33, 0.34, 0.5, 0.77}) {
            CHECK(std::abs(table.ppf(p) / law->ppf(p) - 1) < 1e-9);
            CHECK(std::abs(table.isf(p) / law->isf(p) - 1) < 1e-9);
        }
    }
}

TEST_CASE("every kind of experiment matches the closed forms of one Markov unit") {
    const Plant unit{.units = 1, .active = 1, .life = exponential(1), .repair = exponential(3)};
    const double up = 0.75 + 0.25 * std::exp(-4.0);
    const double time_up = 0.75 + (1 - std::exp(-4.0)) / 16;
    CHECK(holds(simulated(unit, {mttf}), 1));
    CHECK(holds(simulated(unit, {lifetime_std}), 1));
    CHECK(holds(simulated(unit, {reliable_life, {0.5}}), std::log(2.0)));
    CHECK(holds(simulated(unit, {total_idle_time}), 1));
    CHECK(holds(simulated(unit, {availability, {1}}), up));
    CHECK(holds(simulated(unit, {.measure = reward, .t = {1}, .rewards = {2, 0}}), 2 * up));
    CHECK(holds(simulated(unit, {mean_availability, {1, 2}}), time_up));
    CHECK(holds(simulated(unit, {count_mean, {1}}), time_up));
    CHECK(holds(simulated(unit, {interval_reliability, {1, 2}, {0.5, 0}}), up * std::exp(-0.5)));
    CHECK(holds(simulated(unit, {joint_availability, {1}, {1}}), up * up));
    CHECK(holds(simulated(unit, {steady_state_probabilities}), 0.75));
    CHECK(holds(simulated(unit, {failure_frequency}), 0.75));
    CHECK(holds(simulated(unit, {steady_count_covariance, {0.1}}), 0.0701));
}

TEST_CASE("a warm spare with a switch and shocks, plain and rare") {
    for (const double rate : {1.0, 1e-6}) {
        const Plant plant{2, 1, 1, 1, exponential(rate), exponential(1), exponential(rate), 1 - rate / 2, rate};
        // From both up, one is lost safely at `safe`, and both at `fatal`; then the last one fails at 2 rate.
        const double fatal = rate * rate;
        const double safe = 3 * rate - fatal;
        const double truth = (1 + 2 * rate + safe) / (fatal * (1 + 2 * rate) + safe * 2 * rate);
        CHECK(holds(simulated(plant, {mttf}), truth));
        CHECK(timeline(plant, 10 / rate, 0).spans.size() > 10);
    }
}

TEST_CASE("false starts match the calls made one by one, also where binomial coefficients overflow") {
    using Case = std::tuple<std::size_t, std::size_t, double>;
    for (const auto& [vacancies, standbys, success] : {Case{1, 3, 0.9}, {3, 2, 0.5}, {2, 4, 0}, {600, 2000, 0.3}}) {
        std::vector<double> expected(standbys + 1);
        std::vector<double> started(vacancies + 1);  // the odds of this many starts, while the calls go on
        started[0] = 1;
        for (std::size_t calls = 1; calls <= standbys; ++calls) {
            for (std::size_t k = vacancies; k > 0; --k) started[k] += (started[k - 1] - started[k]) * success;
            started[0] *= 1 - success;
            if (calls >= vacancies) expected[calls - vacancies] += std::exchange(started[vacancies], 0);
        }
        for (std::size_t k = 0; k <= std::min(vacancies, standbys); ++k) expected[standbys - k] += started[k];
        std::vector<double> odds = false_starts(vacancies, standbys, success);
        odds.resize(expected.size());
        double worst = 0;
        for (std::size_t k = 0; k < odds.size(); ++k) worst += std::abs(odds[k] - expected[k]) / (expected[k] + 1e-250);
        CHECK(worst < 1e-9);
    }
}

TEST_CASE("ageing units without repair fail with the product of their chances") {
    const Plant plant{.life = Weibull({.shape = 2, .scale = 1})};
    CHECK(holds(simulated(plant, {unavailability, {1e-3}}), 1e-12));
}

TEST_CASE("pairs, pools and the priority system") {
    CHECK(holds(simulated(Plant{.life = exponential(1), .repair = exponential(2)}, {mttf}), 2.5));
    const Pool pool{std::vector<Law>(3, exponential(1))};
    CHECK(holds(simulated(pool, {mttf}), 2));
    CHECK(holds(simulated(Pool{Downton({1, 2, 0.5}), 1}, {mttf}), 3));
    CHECK(holds(simulated(Pool{MarshallOlkin({1, 1, 1})}, {mttf}), 2.0 / 3));
    const Downton fault({1, 1, 0});
    const Priority priority{fault, fault, fault};
    CHECK(holds(simulated(priority, {mttf}), 7));
    CHECK(timeline(pool, 100, 0).outages.size() == 1);
    CHECK(!timeline(priority, 100, 0).outages.empty());
    CHECK(sample_lifetimes(pool, Until::both_failed, 3000, 0).size() == 3000);
}

TEST_CASE("progress reaches the runs, and an interruption reaches the caller") {
    const Plant pair{.life = exponential(1), .repair = exponential(2)};
    std::uint64_t seen = 0;
    simulate(pair, {mttf}, {{.runs = 10'000, .threads = 2, .progress = [&](auto done, auto) { seen = done; }}}, 1e-3);
    CHECK(seen == 10'000);
    const InterruptScope scope([polls = 0]() mutable {
        if (++polls > 5) throw std::range_error("stop");
    });
    CHECK_THROWS_AS(simulated(pair, {mean_availability, {1e30}}), std::range_error);
}
