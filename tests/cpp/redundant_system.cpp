#include "standfast/models/redundant_system.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <stdexcept>

#include "standfast/distributions/families.hpp"
#include "standfast/models/priority_standby.hpp"

using namespace standfast;

namespace {

bool agree(const Estimate& first, const Estimate& second) {
    return std::abs(first.value - second.value) <= first.error + second.error && first.warning.empty() &&
           second.warning.empty();
}

void compare(const RedundantSystem& system, const Options& one, const Options& other) {
    CHECK(agree(system.mttf(one), system.mttf(other)));
    CHECK(agree(system.lifetime_std(one), system.lifetime_std(other)));
    CHECK(agree(system.crew_utilisation(one), system.crew_utilisation(other)));
    CHECK(agree(system.reliability({3}, one)[0], system.reliability({3}, other)[0]));
    CHECK(agree(system.failure_density({3}, one)[0], system.failure_density({3}, other)[0]));
    CHECK(agree(system.mean_availability({3}, one)[0], system.mean_availability({3}, other)[0]));
    CHECK(agree(system.state_probabilities({3}, one)[1], system.state_probabilities({3}, other)[1]));
    CHECK(agree(system.interval_reliability({3}, {0.5}, one)[0], system.interval_reliability({3}, {0.5}, other)[0]));
}

}  // namespace

TEST_CASE("the embedded chain and the cold pair agree with the chain of phases") {
    const Erlang repair({.stages = 2, .rate = 1});
    compare(RedundantSystem({.units = 4,
                             .life = Exponential({.rate = 0.5}),
                             .repair = repair,
                             .required = 2,
                             .active = 2,
                             .standby_life = Exponential({.rate = 0.1}),
                             .switch_success = 0.9,
                             .common_cause_rate = 0.01}),
            {"embedded_chain"}, {"markov_chain"});
    compare(RedundantSystem({.units = 2, .life = repair, .repair = repair, .active = 1, .switch_success = 0.9}),
            {"transform"}, {"markov_chain"});
}

TEST_CASE("fixed repairs are stepped through") {
    const RedundantSystem system(
        {.units = 3, .life = Exponential({.rate = 0.1}), .repair = Deterministic({.value = 2})});
    const Estimates curve = system.unavailability({2, 200});
    CHECK(curve.value[0] == doctest::Approx(std::pow(-std::expm1(-0.2), 3)).epsilon(1e-13));
    CHECK(agree(curve[1], system.steady_unavailability()));
    CHECK(agree(system.interval_reliability({0}, {7})[0], system.reliability({7})[0]));
}

TEST_CASE("limiting and impossible plants") {
    const Weibull life({.shape = 2, .scale = 1});
    CHECK(RedundantSystem({.units = 3, .life = life}).steady_availability().value == 0);
    const RedundantSystem series({.units = 2, .life = life, .repair = life, .required = 2, .common_cause_rate = 0});
    CHECK(series.reliability({1}).value[0] == doctest::Approx(std::exp(-2)));
    CHECK(series.explain().find("crew_utilisation") != std::string::npos);
    CHECK_THROWS_AS(RedundantSystem({.units = 2, .life = life, .required = 3}), std::invalid_argument);
}

TEST_CASE("the modes and jobs of a priority system add up") {
    using Job = PriorityStandby::Job;
    using Mode = PriorityStandby::Mode;
    const PriorityStandby system(
        {Downton({0.1, 0.5, 0.25}), Downton({0.3, 0.2, 0.5}), Downton({0.05, 0.3, 0.5}), 0.7, 0.1});
    CHECK(system.mttf({.until = Until::first_outage}).value == doctest::Approx(144.134).epsilon(1e-5));
    double now = system.mode_availability(Mode::normal, {9}).value[0];
    double spent = system.expected_up_time(Mode::normal, {9}).value[0];
    double steady = system.steady_mode_availability(Mode::normal).value;
    for (const Job job : {Job::degraded, Job::failed, Job::standby, Job::switch_repair}) {
        now += system.crew_load(job, {9}).value[0];
        spent += system.expected_busy_time(job, {9}).value[0];
        steady += system.steady_crew_load(job).value;
    }
    CHECK(now == doctest::Approx(1));
    CHECK(spent == doctest::Approx(9));
    CHECK(steady == doctest::Approx(1));
    CHECK(system.profit_rate({500, 200, 300}, {50, 150, 100, 25}).value == doctest::Approx(397.9817));
    CHECK(system.expected_profit({9}, {1, 1, 1}, {}).value[0] ==
          doctest::Approx(9 * system.mean_availability({9}).value[0]));
    CHECK(system.state_probabilities({1e4}).value[4] == doctest::Approx(system.steady_state_probabilities().value[4]));
}
