#include <doctest/doctest.h>

#include <cmath>
#include <stdexcept>

#include "distributions/partial_sums.hpp"
#include "standfast/models/cold_standby_pool.hpp"
#include "standfast/models/redundant_system.hpp"

using namespace standfast;
using doctest::Approx;

namespace {

const Law unit_life = Exponential({.rate = 1});

Law weibull(double shape) { return Weibull({.shape = shape, .scale = 1}); }

/// Equation 19.
double three_exponentials(double t) { return 4 * std::exp(-t) - (3 + 2 * t) * std::exp(-2 * t); }

}  // namespace

TEST_CASE("a sum of two lives is relatively accurate in its lower tail") {
    const detail::PartialSum one(Gamma({.shape = 0.5, .rate = 1}), {.horizon = 4, .relative = 1e-8, .absolute = 1e-14});
    const detail::PartialSum two = one + one;
    for (const double t : {1e-5, 0.3, 4.0}) {
        CHECK(std::abs(two.cdf(t).value + std::expm1(-t)) <= two.cdf(t).error);
        CHECK(two.cdf(t).error < 1e-7 * two.cdf(t).value);
        CHECK(std::abs(two.pdf(t).value - std::exp(-t)) <= two.pdf(t).error);
    }
}

TEST_CASE("three solvers give the paper's equation 19") {
    const ColdStandbyPool pool({.lives = std::vector{unit_life, unit_life, unit_life}});
    for (const char* method : {"markov_chain", "gap_chain", "lattice"}) {
        const Estimates found = pool.reliability({1, 2.5}, {.method = method, .rtol = 1e-5});
        CHECK(std::abs(found.value[0] - three_exponentials(1)) <= found.error[0]);
        CHECK(std::abs(found.value[1] - three_exponentials(2.5)) <= found.error[1]);
        CHECK(found.warning.empty());
    }
    CHECK(pool.lifetime_std({.method = "gap_chain"}).value == Approx(std::sqrt(1.5)).epsilon(1e-8));
    CHECK(pool.weibull_approximation(WeibullMatch::mode_curvature).shape() == Approx(1.96656).epsilon(1e-5));
    CHECK(pool.weibull_approximation(WeibullMatch::mean_variance).shape() == Approx(1.67899).epsilon(1e-5));
}

TEST_CASE("pools of other lives") {
    const Law coin = Empirical({.samples = {1, 4}});
    const Law two = Deterministic({.value = 2});
    CHECK(ColdStandbyPool({.lives = std::vector{coin, two, two}}).mttf().value == Approx(3.5));
    CHECK(ColdStandbyPool({.lives = std::vector{two, unit_life, two}}).reliability({2}).value[0] == Approx(1));
    CHECK(ColdStandbyPool({.lives = std::vector{two, unit_life}}).mttf().value == Approx(2 + std::exp(-2)));
    CHECK(ColdStandbyPool({.lives = std::vector{two, unit_life}, .active = 1}).reliability({3}).value[0] ==
          Approx(std::exp(-1)));
    CHECK(ColdStandbyPool({.lives = Downton({.alpha = 0.5, .beta = 0.3, .r = 0.4})}).mttf().value == Approx(6.376947));
    CHECK(ColdStandbyPool({.lives = MarshallOlkin({.rate1 = 1, .rate2 = 1, .common_rate = 1})}).mttf().value ==
          Approx(2.0 / 3));
}

TEST_CASE("the best order, by each way of judging") {
    const std::vector lives{weibull(2), weibull(3), weibull(4), weibull(2.5)};
    const ColdStandbyPool pool({.lives = lives});
    CHECK(pool.best_order().back() == 0);
    CHECK(pool.best_order(3).back() == 0);
    const Law lasting = Exponential({.rate = 0.1});
    std::vector many(9, unit_life);
    many[0] = lasting;
    CHECK(ColdStandbyPool({.lives = many}).best_order().back() == 0);
    CHECK(ColdStandbyPool({.lives = std::vector{lasting, lives[0], lives[0], lives[0]}, .active = 3})
              .best_order()
              .back() == 0);
    CHECK(pool.lifetimes_from(std::vector{1.0, 4.0, 2.0, 2.0}) == std::vector{5.0});
    CHECK_THROWS_AS((void)pool.lifetimes_from(std::vector{1.0}), std::invalid_argument);
}

TEST_CASE("plants without repair") {
    const RedundantSystem spares({.units = 5, .life = weibull(2), .required = 2, .active = 2});
    CHECK(spares.mttf().value == Approx(1.9334483220).epsilon(1e-9));
    CHECK(spares.interval_reliability({1}, {0.5}).value[0] == Approx(0.7982570391).epsilon(1e-9));
    const Estimates states = spares.state_probabilities({1.5}, {.rtol = 1e-4});
    CHECK(states.value[4] + states.value[5] == Approx(1 - 0.7982570391));
    CHECK(spares.steady_availability().value == 0);

    const RedundantSystem series({.units = 2, .life = unit_life, .required = 2, .common_cause_rate = 1});
    CHECK(series.mean_availability({1}, {.method = "closed_form"}).value[0] == Approx(-std::expm1(-3) / 3));
    CHECK(series.failure_density({0}, {.method = "closed_form"}).value[0] == Approx(3));
}
