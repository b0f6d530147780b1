#include "simulation/estimators/scattered_start.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "distributions/traits.hpp"
#include "renewal/lattice.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr double rarest_slip = 1e-12;  // in one life
constexpr double finest_lag = 1e-9;    // of the longest

bool ages(const ClockKind& kind) { return kind.law && !exponential_rate(*kind.law) && (*kind.law)->sf(0) > 0; }

/// The greatest common divisor of the possible lags in a block whose distributions are all discrete. Which delays of a
/// net make a cycle is not known, so each counts as one.
double common_lag(std::span<const ClockKind> kinds) {
    std::vector<double> lags{0};
    for (const ClockKind& kind : kinds) {
        const std::vector<Atom> atoms = (*kind.law)->atoms();
        for (const Atom& atom : atoms) lags.push_back(atom.time - atoms[0].time);
        (kind.role == ClockRole::transition ? lags.emplace_back(0) : lags[0]) +=
            kind.role == ClockRole::standby_life ? 0 : atoms[0].time;
    }
    std::erase(lags, 0.0);
    return lags.empty() ? 0 : common_unit(lags, finest_lag * std::ranges::max(lags)).value_or(0);
}

}  // namespace

ScatteredStart::ScatteredStart(const PreparedProcess& prepared, const ClockSurvey& survey, Seed seed)
    : prepared_(prepared), kinds_(prepared.process.kinds), seed_(seed), uniform_(Sampler(), seed[0]) {
    const auto is_fixed = [](const ClockKind& kind) { return kind.dates || (kind.law && has_atoms(*kind.law)); };
    for (auto first = kinds_.begin(); first != kinds_.end();) {
        const std::span block(first, std::find_if(first, kinds_.end(),
                                                  [&](const ClockKind& kind) { return kind.block != first->block; }));
        const bool is_on_lattice =
            std::ranges::all_of(block, [](const ClockKind& kind) { return kind.law && is_discrete(*kind.law); });
        const bool has_density =
            std::ranges::any_of(block, [](const ClockKind& kind) { return kind.law && !is_discrete(*kind.law); });
        const double lag = is_on_lattice ? common_lag(block) : any_lag;
        may_be_pinned_.resize(first->block + 1);
        may_be_pinned_.back() = std::ranges::any_of(block, is_fixed);
        for (const ClockKind& kind : block) {
            if (ages(kind))
                longest_ = std::max(longest_, std::min(typical_time(kind), survey.kinds[lags_.size()].until_dropped));
            // An age limit is fixed, but failures shift it.
            const bool varies = kind.law && (kind.role == ClockRole::planned_work
                                                 ? has_density
                                                 : (*kind.law)->var() > 0 && !(has_density && is_discrete(*kind.law)));
            lags_.push_back(varies ? lag : no_lag);
        }
        first += std::ssize(block);
    }
}

bool ScatteredStart::is_useful() const {
    return longest_ > 0 && std::ranges::any_of(lags_, [](double lag) { return lag != no_lag; });
}

double ScatteredStart::altered(std::size_t kind, double drawn) {
    const double lag = lags_[kind];
    if (lag == no_lag) return drawn;
    const double delay = longest_ * uniform_.next();
    return drawn + (lag == any_lag ? delay : lag * std::round(delay / lag));
}

double ScatteredStart::compare_pair(Seed seed, std::vector<bool>& drifts) {
    // In the longest typical times: the draws that differ come after the start has fixed any phase, and well before
    // the end.
    constexpr double first_draw = 4;
    constexpr double last_draw = 6;
    constexpr double end = 20;
    const auto usual = std::make_unique<Walk>(prepared_, seed);
    const auto other = std::make_unique<Walk>(prepared_, seed);
    double now = 0;
    const auto from_tails = [&](std::size_t kind, double drawn) {
        if (now < first_draw * longest_) return drawn;
        const Law& law = *kinds_[kind].law;
        const double chance = std::pow(rarest_slip, uniform_.next()) / 2;
        return std::min(uniform_.next() < 0.5 ? law->ppf(chance) : law->isf(chance), drawn + longest_);
    };
    other->alter_draws(from_tails, last_draw * longest_);
    double events = 0;
    for (Walk* walk : {usual.get(), other.get()}) {
        now = 0;
        for (walk->start(); walk->next_time() <= end * longest_; ++events) {
            poll_interrupt();
            now = walk->next_time();
            walk->step();
        }
    }
    const auto is_same = [](double one, double another) {
        return std::abs(one - another) <= same_instant * one || one == another;
    };
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
        if (!ages(kinds_[kind])) continue;
        std::array expiries{usual->expiries(kind), other->expiries(kind)};
        for (std::vector<double>& times : expiries) std::ranges::sort(times);
        if (!std::ranges::equal(expiries[0], expiries[1], is_same)) drifts[kinds_[kind].block] = true;
    }
    return events;
}

double ScatteredStart::spare_pinned_blocks() {
    constexpr std::uint64_t pairs = 32;
    std::vector<bool> drifts = may_be_pinned_;
    drifts.flip();
    double events = 0;
    for (std::uint64_t pair = 1; pair <= pairs && std::ranges::count(drifts, false) > 0; ++pair)
        events += compare_pair(seed_[pair], drifts);
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
        if (!drifts[kinds_[kind].block]) lags_[kind] = no_lag;
    }
    return events;
}

}  // namespace standfast::detail
