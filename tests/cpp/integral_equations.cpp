#include <doctest/doctest.h>

#include <cmath>
#include <complex>
#include <limits>
#include <numbers>

#include "standfast/distributions/families.hpp"
#include "standfast/distributions/renewal.hpp"
#include "standfast/models/redundant_system.hpp"
#include "standfast/numerics/fredholm.hpp"

using namespace standfast;

namespace {

void check_value(const Estimates& found, double truth) {
    CHECK(found.warning.empty());
    CHECK(std::abs(found.value[0] - truth) <= found.error[0] + 1e-15 * truth);
}

template <class T>
void check_solution(const FredholmSolution<T>& solution, double x, T truth) {
    const FredholmValues<T> found = solution({x});
    CHECK(solution.at_nodes().warning.empty());
    CHECK(std::abs(found.value[0] - truth) <= found.error[0] + 1e-15);
}

RedundantSystem pair_in_series(const Law& life, const Law& repair) {
    return RedundantSystem({.units = 2, .life = life, .repair = repair, .required = 2, .crews = 2});
}

}  // namespace

TEST_CASE("renewal equations by each route") {
    const Law erlang = Erlang({.stages = 2, .rate = 1});
    check_value(renewal_function(erlang, {3}), 1.25 + std::exp(-6) / 4);
    check_value(renewal_density(erlang, Exponential({.rate = 1}), {1}), (1 + std::exp(-2)) / 2);
    check_value(renewal_function(Uniform({.low = 0, .high = 1}), {1.5}), std::exp(1.5) - 0.5 * std::exp(0.5) - 1);
    check_value(renewal_function(Deterministic({.value = 0.1}), {0.3}, {.mass = 0.5}), 0.875);
    check_value(renewal_function(Empirical({.samples = {1, std::numbers::sqrt2}}), {2.5}), 1.75);
    check_value(solve_renewal([&](double t) { return erlang->sf(t); }, erlang, {1e4}), 1);
    check_value(solve_renewal([](double t) { return t; }, Deterministic({.value = 1}), {2.5}), 4.5);
}

TEST_CASE("independent units by each route") {
    const Options renewal{.method = "renewal"};
    const RedundantSystem smooth = pair_in_series(Exponential({.rate = 1}), Exponential({.rate = 1}));
    check_value(smooth.availability({1}, renewal), std::pow((1 + std::exp(-2)) / 2, 2));
    check_value(smooth.mean_availability({1}, renewal), (2.25 - std::exp(-2) - std::exp(-4) / 4) / 4);
    CHECK(smooth.failure_frequency(renewal).value == doctest::Approx(0.5));
    const Law measured = Empirical({.samples = {2, 3, 4, 5, 6}});
    check_value(pair_in_series(Exponential({.rate = 1}), measured).availability({0.5}, renewal), std::exp(-1));
    const RedundantSystem discrete = pair_in_series(measured, Deterministic({.value = 1}));
    check_value(discrete.availability({2}, renewal), 0.64);
    check_value(discrete.mean_availability({3}, renewal), 0.88);
}

TEST_CASE("Fredholm equations, real and complex") {
    using Complex = std::complex<double>;
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const auto one = [](double) { return 1.0; };
    check_solution(solve_fredholm([](double, double y) { return 0.25 / std::sqrt(1 - y); }, one, {0, 1}), 0.5, 2.0);
    check_solution(solve_fredholm([](double x, double y) { return std::exp(x + y); }, one, {-infinity, 0}), 0, 3.0);
    check_solution(solve_fredholm<Complex>([](double x, double y) { return Complex(0, y < x ? 1 : 0); }, one, {0, 1}),
                   1, std::exp(Complex(0, 1)));
    CHECK_THROWS_AS(solve_fredholm([](double, double) { return 1.0; }, one, {0, 1}), std::invalid_argument);
}
