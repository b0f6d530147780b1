#include "simulation/rare/forcing.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "distributions/traits.hpp"
#include "support/checks.hpp"
#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

/// Of tabulated exposures. Their differences and slopes are then good to about 1e-6, far below any simulation's error.
constexpr double exposure_rtol = 1e-9;

void advance(PlantState& state, double time) {
    state.now += time;
    state.since += time;
    for (auto& ages : state.ages) {
        for (double& age : ages) age += time;
    }
    for (double& left : state.repairs) left -= time;
}

double sum(const std::array<double, 3>& by_cause) { return by_cause[0] + by_cause[1] + by_cause[2]; }

void remove(std::vector<double>& ages, std::size_t index) {
    ages[index] = ages.back();
    ages.pop_back();
}

}  // namespace

Ageing::Ageing(const std::optional<Law>& law) : law_(law) {
    if (!law) return;
    if (const auto rate = exponential_rate(*law)) {
        rate_ = *rate;
    } else {
        table_.emplace(*law, 24);
        const double oldest = std::clamp((*law)->isf(1e-20), 1e-300, 1e300);
        exposures_.emplace([this](double age) { return exact_exposure(age); }, oldest, 40, exposure_rtol);
    }
}

double Ageing::exposure(double age) const {
    const double found = exposures_->value(age);
    return found >= 0 ? found : exact_exposure(age);
}

double Ageing::exact_exposure(double age) const {
    if (age == 0 || age == infinity) return age;
    const double survival = (*law_)->sf(age);
    return survival < 0.99 ? -std::log(survival) : -std::log1p(-(*law_)->cdf(age));
}

double Ageing::exposure_ahead(double age, double accrued, double span) const {
    // Below this share of the age, a difference of exposures has lost half its digits, and the midpoint rule none.
    constexpr double brief = 1e-8;
    if (span < brief * age) return hazard(age + span / 2) * span;
    return std::max(exposure(age + span) - accrued, 0.0);
}

double Ageing::age_at(double exposure) const {
    return exposure < 0.7 ? table_->ppf(-std::expm1(-exposure)) : table_->isf(std::exp(-exposure));
}

double Ageing::hazard(double age) const {
    if (const double slope = exposures_->slope(age); slope > 0) return slope;
    const double value = (*law_)->hazard(age);
    return value < 1e290 ? value : 1e290;  // it is infinite or undefined at the end of a bounded life
}

RareLaws::RareLaws(const Plant& plant) : lives{Ageing(plant.life), Ageing(plant.standby_life)} {
    if (!plant.repair) return;
    const Law& law = *plant.repair;
    repair.emplace(law, law->isf(0) < infinity ? 12 : 40);
    // A failure needs every repair under way to last, but their likelihood ratios multiply.
    const int at_once = std::max(1, std::min(plant.crews, plant.units - plant.required));
    if (law->var() > 0) tilted_share = 0.5 / at_once;
}

Forcing::Forcing(const Plant& plant, const RareLaws& laws, double tilt_depth, Seed seed)
    : plant_(plant),
      laws_(laws),
      tilt_depth_(tilt_depth),
      draws_(seed),
      stuck_(3 * static_cast<std::size_t>(plant.units + 1)) {}

int Forcing::victims(int failed, Cause cause) const {
    return cause == Cause::shock ? static_cast<int>(Roles(plant_, failed).running) : 1;
}

PlantState Forcing::start(int failed) {
    PlantState state;
    state.failed = failed;
    fill_roles(state, false);
    return state;
}

Outlook Forcing::look_ahead(const PlantState& state, double limit) {
    const double span = state.repairs.empty() ? limit : std::min(limit, state.repairs.back());
    const Roles roles(plant_, state.failed);
    rates_ = {static_cast<double>(roles.running) * laws_.lives[0].rate(),
              static_cast<double>(roles.standby) * laws_.lives[1].rate(),
              roles.running > 0 ? plant_.common_cause_rate : 0};
    exposure_ = sum(rates_) > 0 ? sum(rates_) * span : 0;
    exposed_.clear();
    for (std::size_t group = 0; group < 2; ++group) {
        const Ageing& life = laws_.lives[group];
        for (const double age : state.ages[group]) {
            // Units that started together are neighbours, and share the work.
            if (!exposed_.empty() && exposed_.back().age == age && exposed_.back().life == &life) {
                exposed_.push_back(exposed_.back());
                exposure_ += exposed_.back().ahead;
                continue;
            }
            const double accrued = life.exposure(age);
            const double ahead = accrued < infinity ? life.exposure_ahead(age, accrued, span) : infinity;
            exposed_.push_back({&life, age, accrued, ahead});
            exposure_ += ahead;
        }
    }
    const double chance = -std::expm1(-exposure_);
    return {span, chance, exposure_ < 1 ? 1 - chance : std::exp(-exposure_)};
}

Failure Forcing::draw_failure(const Outlook& outlook, bool tilted) {
    Failure failure{.share = rates_};
    if (outlook.chance == 0) return {};
    const double level = tilted && !exposed_.empty() ? tilted_uniform(0.25, 20, failure.likelihood) : uniform();
    failure.delay = first_delay(outlook.span, std::min(-std::log1p(-level * outlook.chance), exposure_ * (1 - 1e-14)));
    const bool one_cause = sum(rates_) == 0 && exposed_.front().life == exposed_.back().life;
    for (const Exposed& unit : exposed_) {
        // The tiny term settles it if rounding has put the failure just where no unit has a hazard.
        const double hazard =
            one_cause ? 1 : unit.life->hazard(unit.age + failure.delay) + (unit.ahead > 0 ? 1e-300 : 0);
        failure.share[unit.life == laws_.lives.data() ? 0 : 1] += hazard;
    }
    const double total = sum(failure.share);
    for (double& share : failure.share) share /= total;
    return failure;
}

/// Each cause fails at the first point of a unit Poisson process within its own exposure. The exposures are laid end to
/// end, and `point` is the first point of all. The delay is the earliest among the causes that hold a point.
double Forcing::first_delay(double span, double point) {
    double delay = span;
    if (const double ahead = sum(rates_) > 0 ? sum(rates_) * span : 0; point < ahead) {
        delay = point / sum(rates_);
        point = exposed_.empty() ? 0 : draws_.exponential();
    } else {
        point -= ahead;
    }
    for (const Exposed& unit : exposed_) {
        if (point >= unit.ahead) {
            point -= unit.ahead;
            continue;
        }
        // Over a short span the hazard is constant, and the age would not resolve the delay.
        const bool brief = span < 1e-5 * unit.age && unit.ahead < 1e-3;
        const double own = brief ? span * point / unit.ahead : unit.life->age_at(unit.accrued + point) - unit.age;
        delay = std::min(delay, std::max(own, 0.0));
        point = draws_.exponential();
    }
    return delay;
}

const std::vector<double>& Forcing::stuck_switches(int failed, Cause cause) {
    std::vector<double>& chances = stuck_[3 * static_cast<std::size_t>(failed) + static_cast<std::size_t>(cause)];
    if (chances.empty()) {
        const auto vacancies = static_cast<std::size_t>(cause == Cause::standby ? 0 : victims(failed, cause));
        chances = false_starts(vacancies, Roles(plant_, failed).standby, plant_.switch_success);
    }
    return chances;
}

void Forcing::pass(PlantState& state, double span, bool tilted) {
    advance(state, span);
    if (state.repairs.empty() || state.repairs.back() > 0) return;
    state.repairs.pop_back();
    --state.failed;
    fill_roles(state, tilted);
}

void Forcing::fail(PlantState& state, double delay, Cause cause, int stuck, bool tilted) {
    advance(state, delay);
    if (cause == Cause::shock) {
        state.ages[0].clear();
    } else {
        const auto group = static_cast<std::size_t>(cause);
        state.weight *= remove_victim(state.ages[group], laws_.lives[group], tilted);
    }
    state.failed += victims(state.failed, cause) + stuck;
    fill_roles(state, tilted);
}

/// Picks the unit that fails by its hazard, or if `tilted` half the time regardless of it: losing a new unit may be far
/// less likely than losing a worn one, and as much more dangerous. Returns the likelihood ratio.
double Forcing::remove_victim(std::vector<double>& ages, const Ageing& life, bool tilted) {
    if (ages.size() <= 1) {
        ages.clear();
        return 1;
    }
    hazards_.clear();
    double total = 0;
    for (std::size_t k = 0; k < ages.size(); ++k) {
        hazards_.push_back(k > 0 && ages[k] == ages[k - 1] ? hazards_.back() : life.hazard(ages[k]) + 1e-300);
        total += hazards_.back();
    }
    const auto count = static_cast<double>(ages.size());
    const std::size_t victim =
        tilted && uniform() < 0.5 ? any_index(ages.size(), uniform()) : pick(hazards_, uniform() * total);
    remove(ages, victim);
    return tilted ? 2 * hazards_[victim] / (hazards_[victim] + total / count) : 1;
}

/// Brings the running units, standbys and repairs in line with the number failed.
void Forcing::fill_roles(PlantState& state, bool tilted) {
    const Roles roles(plant_, state.failed);
    if (laws_.lives[0].ages()) state.ages[0].resize(roles.running);
    if (laws_.lives[1].ages()) {
        std::vector<double>& ages = state.ages[1];
        while (ages.size() > roles.standby) remove(ages, any_index(ages.size(), uniform()));
        ages.resize(roles.standby);
    }
    while (state.repairs.size() < roles.repairing) {
        const double duration = draw_repair(state, tilted);
        state.repairs.insert(std::ranges::upper_bound(state.repairs, duration, std::greater()), duration);
    }
}

double Forcing::draw_repair(PlantState& state, bool tilted) {
    const double share = tilted ? laws_.tilted_share : 0;
    return laws_.repair->isf(share > 0 ? tilted_uniform(share, tilt_depth_, state.weight) : uniform());
}

/// A uniform variate with more mass near 0, whose likelihood ratio goes into `weight`. Its -log is exponential, or for
/// a `share` of the draws depth U².
double Forcing::tilted_uniform(double share, double depth, double& weight) {
    const double exposure = uniform() < share ? depth * std::pow(uniform(), 2) : draws_.exponential();
    const double result = std::exp(-exposure);
    weight /= 1 - share + (exposure < depth ? share / (2 * std::sqrt(exposure * depth) * result) : 0);
    return result;
}

}  // namespace standfast::detail
