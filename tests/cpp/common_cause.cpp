#include <doctest/doctest.h>

#include <cmath>
#include <functional>
#include <stdexcept>
#include <vector>

#include "standfast/distributions/families.hpp"
#include "standfast/models/common_cause_parallel.hpp"

using namespace standfast;
using enum Event;

namespace {

using Question = std::function<Estimates(const CommonCauseParallel&, const Options&)>;

std::vector<Question> questions() {
    return {
        [](const auto& pair, const auto& how) { return pair.unreliability({0.7, 2.6}, how); },
        [](const auto& pair, const auto& how) { return pair.state_probabilities({0.7, 2.6}, how); },
        [](const auto& pair, const auto& how) { return pair.steady_state_probabilities(how); },
        [](const auto& pair, const auto& how) { return pair.event_rate(all_up, {0.7, 2.6}, how); },
        [](const auto& pair, const auto& how) { return pair.count_mean(one_down, {2.6}, how); },
        [](const auto& pair, const auto& how) { return pair.interval_reliability({0, 1.4}, {0.3, 0.3}, how); },
        [](const auto& pair, const auto& how) { return pair.joint_availability({1.4}, {2.7}, how); },
        [](const auto& pair, const auto& how) {
            return pair.count_covariance(all_up, system_failure, {0.7, 7.5}, how);
        },
        [](const auto& pair, const auto& how) { return pair.steady_count_variance(system_failure, {2.6}, how); },
        [](const auto& pair, const auto& how) {
            return pair.product_density(system_failure, all_up, {1.4}, {2.7}, how);
        },
        [](const auto& pair, const auto& how) {
            return pair.steady_product_density(system_failure, one_down, {1.3}, how);
        },
    };
}

void check_agreement(const Law& repair, const char* other) {
    const CommonCauseParallel pair({0.3, 0.07, repair, CommonCauseParallel::Start::one_down});
    for (const Question& question : questions()) {
        const Estimates inverted = question(pair, {.method = "transform", .rtol = 1e-4});
        const Estimates checked = question(pair, {.method = other, .rtol = 1e-4});
        for (std::size_t k = 0; k < checked.size(); ++k) {
            CHECK(std::abs(inverted.value[k] - checked.value[k]) <= inverted.error[k] + checked.error[k]);
            CHECK(inverted.error[k] < 1e-3);
        }
    }
}

}  // namespace

TEST_CASE("the routes of the common-cause model agree") {
    check_agreement(Erlang({.stages = 2, .rate = 2}), "markov_chain");
    check_agreement(Exponential({.rate = 1}), "renewal");
    check_agreement(Deterministic({.value = 1}), "renewal");
}

TEST_CASE("the common-cause model rejects times in the wrong order") {
    const CommonCauseParallel pair({0.3, 0.07, Exponential({.rate = 1})});
    CHECK_THROWS_WITH_AS((void)pair.joint_availability({2}, {1}), doctest::Contains("t2"), std::invalid_argument);
}
