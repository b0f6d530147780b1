#include <doctest/doctest.h>

#include <cmath>

#include "distributions/reduced_law.hpp"
#include "numerics/clocks/signed_resolvent.hpp"
#include "numerics/markov/resolvent.hpp"
#include "solvers/phases/plant_chain.hpp"
#include "standfast/standfast.hpp"
#include "system/process/mode_lister.hpp"

using namespace standfast;
using namespace standfast::detail;

namespace {

SignedPhases fitted(const Law& law, std::size_t order) {
    ReducedLaw reduced(law, {.shortest = law->mean() / 4});
    reduced.refit(order);
    return reduced.phases();
}

}  // namespace

TEST_CASE("signed phases have mass 1 and stable poles, and follow a delay") {
    const SignedPhases phases = fitted(Deterministic({.value = 2}), 12);
    CHECK(std::abs(phases.laplace(0) - 1.0) < 1e-14);
    CHECK(std::abs(phases.laplace({0.3, 1}) - std::exp(-2.0 * Complex(0.3, 1))) < 1e-2);
    for (const Complex pole : phases.poles) CHECK(pole.real() < 0);
}

TEST_CASE("the signed chain of phase-type laws is their Markov chain") {
    const Plant plant{.units = 5,
                      .required = 2,
                      .active = 3,
                      .crews = 2,
                      .life = Erlang({.stages = 3, .rate = 0.1}),
                      .repair = Erlang({.stages = 2, .rate = 1}),
                      .standby_life = Erlang({.stages = 2, .rate = 0.02}),
                      .switch_success = 0.9,
                      .common_cause_rate = 1e-3};
    const ListedProcess levels = listed_plant(plant, false);
    const SignedChain chain(*levels.graph,
                            {fitted(plant.life, 3), fitted(Erlang({.stages = 2, .rate = 0.02}), 2),
                             fitted(Erlang({.stages = 2, .rate = 1}), 2), SignedPhases::exponential(1e-3)});
    const ExactChain exact = plant_chain(plant, 6).value_or(ExactChain());
    for (const double shift : {1e-12, 0.5}) {
        SweepAccount account{1, 1e9};
        const std::vector<double> times = SignedResolvent(chain, shift, 1e-13, account).solve(chain.start(), 1);
        const Resolvent truth(exact.chain, shift, exact.start);
        for (std::size_t level = 0; level < 6; ++level) {
            const auto& groups = exact.chain.groups();
            const Observable share{groups[level], std::vector<double>(groups[level + 1] - groups[level], 1)};
            CHECK(std::abs(chain.share(level, level + 1)(times) / share(truth.times()) - 1) < 1e-8);
        }
    }
}

TEST_CASE("two out of three ageing pumps") {
    const RedundantSystem pumps({.units = 3,
                                 .life = Weibull({.shape = 2, .scale = 1000}),
                                 .repair = Deterministic({.value = 24}),
                                 .required = 2});
    const Estimate early = pumps.unreliability({2000}, {.rtol = 1e-5})[0];
    CHECK(early.method == "reduced_phases");
    CHECK(std::abs(early.value - 0.24229464957) <= early.error + 1e-9);
}
