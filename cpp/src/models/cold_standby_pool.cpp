#include "standfast/models/cold_standby_pool.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "distributions/traits.hpp"
#include "models/analysis.hpp"
#include "models/best_order.hpp"
#include "models/weibull_match.hpp"
#include "solvers/unrepaired/unit_sequence.hpp"
#include "support/by_kind.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast {
namespace {

std::shared_ptr<const detail::Analysis> analyse_pool(const ColdStandbyPool::Parameters& parameters) {
    detail::between("active", parameters.active, 1, ColdStandbyPool::max_units);
    const auto check_lives = [](const std::vector<Law>& lives) {
        detail::between("the number of lives", std::ssize(lives), 1, ColdStandbyPool::max_units);
        for (std::size_t k = 0; k < lives.size(); ++k) detail::life_law("lives[" + std::to_string(k) + "]", lives[k]);
    };
    detail::by_kind(parameters.lives, check_lives, [](const Downton&) {}, [](const MarshallOlkin&) {});
    const detail::Pool pool{parameters.lives, parameters.active};
    return std::make_shared<const detail::Analysis>(pool);
}

}  // namespace

ColdStandbyPool::ColdStandbyPool(const Parameters& parameters) : Model(analyse_pool(parameters)) {}

std::size_t ColdStandbyPool::units() const {
    return detail::by_kind(
        detail::mechanics_of<detail::Pool>(*this).lives, [](const std::vector<Law>& lives) { return lives.size(); },
        [](const Downton&) { return std::size_t{2}; }, [](const MarshallOlkin&) { return std::size_t{2}; });
}

std::vector<std::size_t> ColdStandbyPool::best_order(std::optional<double> t) const {
    if (t) detail::non_negative("t", *t);
    const detail::Pool& pool = detail::mechanics_of<detail::Pool>(*this);
    // The sum and the longer of two lives are the same in either order.
    return detail::by_kind(
        pool.lives, [&](const std::vector<Law>&) { return detail::best_order(detail::sequence_of(pool), t); },
        [](const Downton&) { return detail::Order{0, 1}; }, [](const MarshallOlkin&) { return detail::Order{0, 1}; });
}

Weibull ColdStandbyPool::weibull_approximation(WeibullMatch match, std::string* warning) const {
    std::string doubts;
    const Weibull law = detail::matched_weibull(*this, match, doubts);
    if (warning != nullptr) *warning = doubts;
    return law;
}

std::vector<double> ColdStandbyPool::lifetimes_from(std::span<const double> unit_lifetimes) const {
    const std::size_t count = units();
    if (unit_lifetimes.size() % count != 0) {
        throw std::invalid_argument("unit_lifetimes must hold whole rows of " + std::to_string(count) + " lives, got " +
                                    std::to_string(unit_lifetimes.size()) + " numbers");
    }
    for (const double life : unit_lifetimes) {
        if (!(life >= 0)) detail::reject("unit_lifetimes", "at least 0", life);
    }
    std::vector<double> failure_times(
        std::min(count, static_cast<std::size_t>(detail::mechanics_of<detail::Pool>(*this).active)));
    std::vector<double> lifetimes(unit_lifetimes.size() / count);
    const std::size_t rows_per_poll = 1 + 100'000 / (count * failure_times.size());
    for (std::size_t row = 0; row < lifetimes.size(); ++row) {
        if (row % rows_per_poll == 0) detail::poll_interrupt();
        std::ranges::fill(failure_times, 0);
        for (const double life : unit_lifetimes.subspan(row * count, count))
            detail::start_next_unit(failure_times, life);
        lifetimes[row] = failure_times.back();
    }
    return lifetimes;
}

}  // namespace standfast
