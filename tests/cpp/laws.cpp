#include <doctest/doctest.h>

#include <cmath>
#include <complex>

#include "distributions/law_kernels.hpp"
#include "distributions/tabulated.hpp"
#include "distributions/traits.hpp"
#include "standfast/distributions/families.hpp"
#include "standfast/distributions/joint.hpp"
#include "standfast/distributions/renewal.hpp"
#include "support/checks.hpp"

using namespace standfast;
using namespace standfast::detail;

namespace {

bool near(Complex value, Complex truth, double rtol) { return std::abs(value - truth) <= rtol * std::abs(truth); }

/// All that a user must supply.
struct Bare : Distribution {
    explicit Bare(Law law) : source(std::move(law)) {}
    [[nodiscard]] double pdf(double x) const override { return source->pdf(x); }
    [[nodiscard]] double cdf(double x) const override { return source->cdf(x); }
    [[nodiscard]] std::vector<double> breakpoints() const override { return source->breakpoints(); }
    [[nodiscard]] std::vector<Atom> atoms() const override { return source->atoms(); }
    Law source;
};

struct Lomax : Distribution {
    explicit Lomax(double tail_index) : index(tail_index) {}
    [[nodiscard]] double pdf(double x) const override { return x < 0 ? 0 : index * std::pow(1 + x, -index - 1); }
    [[nodiscard]] double cdf(double x) const override { return x < 0 ? 0 : -std::expm1(-index * std::log1p(x)); }
    double index;
};

void check_same(const Law& law, const Law& truth) {
    INFO(truth->describe());
    CHECK(near(law->mean(), truth->mean(), 1e-12));
    CHECK(std::abs(law->var() - truth->var()) <= 1e-11 * truth->var());
    for (const double level : {0.0, 1e-15, 0.3}) {
        CHECK(near(law->ppf(level), truth->ppf(level), 1e-10));
        CHECK((law->isf(level) == truth->isf(level) || near(law->isf(level), truth->isf(level), 1e-10)));
    }
    const double x = truth->ppf(0.3) * 0.99;
    CHECK(near(law->hazard(x), truth->hazard(x), 1e-12));
    for (const Complex s : {Complex(1e-7), Complex(0.5, 3), Complex(0, 20)}) {
        CHECK(std::abs(law->laplace(s) - truth->laplace(s)) < 1e-13);
        CHECK(near(law->sf_laplace(s), truth->sf_laplace(s), 1e-12));
    }
    CHECK(scale_edges(law).back() >= truth->isf(1e-16));
}

}  // namespace

TEST_CASE("a law with only pdf and cdf gets all the rest") {
    std::vector<double> samples;
    for (int k = 0; k < 99; ++k) samples.push_back(std::sqrt(k));
    for (const Law& truth :
         std::vector<Law>{Exponential({.mean = 2}), Erlang({.stages = 3, .rate = 2}), Gamma({.shape = 0.5, .scale = 2}),
                          Weibull({.shape = 7, .scale = 1}), LogNormal({.median = 1, .sigma = 0.5}),
                          Normal({.mean = 2, .std = 1}), Uniform({.low = 1, .high = 2}), Deterministic({.value = 0.3}),
                          Empirical({.samples = samples}), ExponentialMixture({.weights = {2, -1}, .rates = {1, 2}}),
                          PhaseType({.initial = {0.5, 0.5}, .generator = {{-3, 1}, {2, -2}}}),
                          Shifted({.law = Gamma({.shape = 1.5, .rate = 1}), .shift = 0.7}),
                          Shifted({.law = Empirical({.samples = {0.1, 0.2}}), .shift = 0.7})}) {
        check_same(Bare(truth), truth);
    }
}

TEST_CASE("a user's heavy tail has the right moments") {
    CHECK(std::isinf(Lomax(1).mean()));
    CHECK(near(Lomax(1.1).mean(), 10, 1e-11));
    CHECK(std::isinf(Lomax(2).var()));
    CHECK(near(Lomax(2).sf(1e70), 1e-140, 1e-10));
}

TEST_CASE("the kernels of very wide laws hold all of the mass and the mean, or say what they lost") {
    for (const double scale : {1e-150, 1.0, 1e150}) {
        for (const Law& law :
             std::vector<Law>{LogNormal({.median = scale, .sigma = 15}), Weibull({.shape = 0.02, .scale = scale})}) {
            INFO(law->describe());
            CHECK(near(law_kernel(law).density.integral(), 1, 1e-13));
            const Piecewise survival = survival_kernel(law).density;
            CHECK(near(survival.integral(), law->mean(), scale > 1 ? 1e-9 : 1e-12));
            CHECK(survival.panels() < 2000);
        }
    }
    const Piecewise cut_short = survival_kernel(Lomax(1.01)).density;
    CHECK(near(cut_short.integral() + cut_short.error(), 100, 1e-9));
    const Piecewise density = law_kernel(Lomax(0.1)).density;
    CHECK(near(density.integral() + density.error(), 1, 1e-12));
    const Law wide = LogNormal({.median = 1, .sigma = 15});
    CHECK(near(Bare(wide).mean(), wide->mean(), 1e-11));
    CHECK(near(Bare(wide).var(), wide->var(), 0.2));
}

TEST_CASE("a user's law whose pdf and cdf disagree is refused") {
    struct Halved : Lomax {
        using Lomax::Lomax;
        [[nodiscard]] double pdf(double x) const override { return Lomax::pdf(x) / 2; }
    };
    CHECK_THROWS_AS((void)Halved(3).mean(), std::invalid_argument);
}

TEST_CASE("a table finds its kinks") {
    const Law truth = IndependentSum({.laws = {Uniform({.low = 0, .high = 1}), Exponential({.rate = 1})}});
    const auto pdf = [](double x) { return x < 1 ? -std::expm1(-x) : std::expm1(1) * std::exp(-x); };
    const Law law = Tabulated(
        tabulate_law(batch_of(pdf), batch_of([&](double x) { return truth->cdf(x); }), 0, infinity, {0.1, 0.5, 2, 5}),
        "table");
    REQUIRE(law->breakpoints().size() == 1);
    CHECK(near(law->breakpoints()[0], 1, 1e-11));
    check_same(law, truth);
}

TEST_CASE("exponential laws are known under any name") {
    for (const Law& law : std::vector<Law>{Weibull({.shape = 1, .scale = 0.5}), Gamma({.shape = 1, .rate = 2}),
                                           ExponentialMixture({.weights = {0.5, 0.5}, .rates = {2, 2}})}) {
        CHECK(exponential_rate(law) == 2);
        CHECK(law->sample(3, 1).size() == 3);
    }
    CHECK_FALSE(exponential_rate(Erlang({.stages = 2, .rate = 1})));
    CHECK(exponential_rate(exponential_life(0)) == 0);
    CHECK_THROWS_AS(Downton({.alpha = 1, .beta = 1, .r = 1}), std::invalid_argument);
    CHECK_THROWS_AS(ExponentialMixture({.weights = {2.9, -5.9, 4}, .rates = {1, 2, 3}}), std::invalid_argument);
}
