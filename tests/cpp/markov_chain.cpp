#include "numerics/markov/markov_chain.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "numerics/markov/rational_krylov.hpp"
#include "numerics/markov/resolvent.hpp"
#include "numerics/markov/transient.hpp"
#include "solvers/phases/plant_chain.hpp"
#include "standfast/distributions/families.hpp"
#include "support/checks.hpp"

using namespace standfast;
using namespace standfast::detail;

namespace {

ExactChain wearing_plant(int units, std::size_t levels) {
    const Plant plant{.units = units,
                      .required = units - 2,
                      .active = units,
                      .crews = 2,
                      .life = Erlang({.stages = 3, .rate = 1e-4}),
                      .repair = Erlang({.stages = 2, .rate = 1})};
    auto built = plant_chain(plant, levels);
    REQUIRE(built);
    return built.value_or(ExactChain());
}

}  // namespace

TEST_CASE("sweeps agree with elimination in every group, however rare") {
    const ExactChain model = wearing_plant(24, 4);
    const MarkovChain& chain = model.chain;
    Elimination elimination(chain);
    elimination.factor(chain, vanishing_shift);
    const std::vector<double> exact = elimination.solve(model.start);
    const Resolvent swept(chain, vanishing_shift, model.start);
    CHECK(swept.times() != exact);
    for (std::size_t group = 0; group < 4; ++group) {
        const std::size_t first = chain.groups()[group];
        const Observable level{first, std::vector<double>(chain.groups()[group + 1] - first, 1)};
        CHECK(std::abs(level(swept.times()) / level(exact) - 1) < swept.precision());
    }
    CHECK(swept.precision() < 1e-10);
}

TEST_CASE("projection agrees with squaring") {
    const ExactChain model = wearing_plant(4, 3);
    const TransientProblem problem{{{{0, model.leaving_rates, true}}, 1e-8, 1e-14}, model.chain, model.start};
    const std::vector<double> times{3e3, 2e4, 1e5, 1e11};
    const Solution exact = solve_transient(problem, times);
    Solution projected(times.size());
    std::ranges::fill(projected.error, infinity);
    solve_by_rational_krylov(problem, times, 0, projected);
    for (std::size_t row = 0; row < times.size(); ++row) {
        CHECK(std::abs(projected.value[row] - exact.value[row]) <= projected.error[row] + exact.error[row]);
        CHECK(projected.relative_error(row) < 1e-8);
    }
}

TEST_CASE("looking ahead from a state that leaks") {
    MarkovChain chain;
    chain.end_state(2);
    chain.end_group();
    for (const double lag : {0.1, 300.0}) {
        const BackwardSolution backward = solve_backward(chain, {1}, {&lag, 1}).value_or(BackwardSolution{{1, 1}});
        CHECK(std::abs(backward.values(0, 0) - std::exp(-2 * lag)) <= backward.error);
    }
}
