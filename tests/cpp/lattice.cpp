#include "renewal/lattice.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

#include "numerics/halving.hpp"
#include "numerics/linear/fft.hpp"

using namespace standfast;
using namespace standfast::detail;

TEST_CASE("series multiply and invert") {
    for (const std::size_t count : {5U, 150U, 190U, 1000U}) {
        const std::vector<double> ones(count, 1);
        const std::vector<double> ramp = convolve(ones, ones, count);
        const std::vector<double> difference = reciprocal_series(ones, count);
        for (std::size_t k = 0; k < count; ++k) {
            CHECK(std::abs(ramp[k] - static_cast<double>(k + 1)) < 1e-11);
            CHECK(std::abs(difference[k] - (k == 0) + (k == 1)) < 1e-12);
        }
    }
}

TEST_CASE("a common unit is found where there is one") {
    CHECK(common_unit(std::vector{0.0, 0.3, 24.5, 1.2}, 1e-6).value_or(0) == doctest::Approx(0.1));
    CHECK(common_unit(std::vector{std::numbers::pi / 3, std::numbers::pi / 2}, 1e-6).value_or(0) ==
          doctest::Approx(std::numbers::pi / 6));
    CHECK_FALSE(common_unit(std::vector{1.0, std::numbers::sqrt2}, 1e-6));
}

TEST_CASE("extrapolation is honest, also with the wrong powers") {
    for (const double power : {2.0, 1.3, 0.4}) {
        std::vector<double> values;
        for (int level = 2; level < 8; ++level) values.push_back(std::exp(std::pow(0.5, level * power)));
        const Approximate limit = extrapolate(values, std::vector{2.0, 4.0, 6.0}, 1e-16);
        CHECK(std::abs(limit.value - 1) <= limit.error);
        CHECK(limit.error < (power == 2 ? 1e-10 : 1));
    }
}
