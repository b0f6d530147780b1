#include "solvers/phases/fit_weighting.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/traits.hpp"
#include "renewal/oscillation.hpp"

namespace standfast::detail {
namespace {

/// A chance under this is lost in the rounding of a transform.
constexpr double least_resolved = 1e-11;
/// Phases follow a life that starts with a delay no more closely than this.
constexpr double least_after_delay = 1e-2;
/// A value at time t is sensitive to the details of a distribution down to the time scale detail_share · t.
constexpr double detail_share = 0.3;

/// If two clocks start together, and the distribution function of one rises as t^p, an error in the other's transform
/// has the weight ω^-p. An integer p is no singularity. With p under `least_falloff`, the samples would span too many
/// decades.
double falloff_beside(const Law& other) {
    constexpr double least_falloff = 0.5;
    const double early = other->ppf(1e-9);
    if (other->ppf(0) > 0 || has_atoms(other) || !(early > 0)) return infinity;
    const double power = early * other->pdf(early) / other->cdf(early);
    return std::abs(power - std::max(std::round(power), 1.0)) < 1e-3 ? infinity : std::max(power, least_falloff);
}

/// Times are those of the system here, and are turned into a clock's own at the end.
class Needs {
  public:
    Needs(const ListedProcess& process, const FailurePaths& paths, const Query& query)
        : process_(process),
          paths_(paths),
          measure_(traits(query.measure)),
          is_relative_(rests_on_small_chance(query)),
          floor_(query.measure == Measure::reward ? query.floor() : measure_.floor),
          span_(span_of(query)),
          relative_from_(std::max(span_.first, query.reference_row.time)) {
        double longest = 0;
        for (std::size_t kind = 0; kind < paths.kinds.size(); ++kind) {
            const FailurePaths::Kind& use = paths.kinds[kind];
            if (use.most_clocks == 0) continue;
            longest = std::max(longest, use.longest_time());
            (use.is_failure ? shortest_life_ : shortest_repair_) =
                std::min(use.is_failure ? shortest_life_ : shortest_repair_, use.shortest_time());
            if (!use.is_failure) continue;
            life_width_ = std::min(life_width_, interquartile_range(process.law(kind)) / use.fastest);
            if (process.kinds[kind].role != ClockRole::shock)
                longest_life_ = std::max(longest_life_, use.longest_time());
        }
        if (longest_life_ == 0) shortest_life_ = longest_life_ = longest;
        shortest_repair_ = std::min(shortest_repair_, shortest_life_);
    }

    /// The chance that a life ends within a repair's time shows in every answer, however short that is.
    [[nodiscard]] FitWeighting of_life(std::size_t kind) const {
        const FailurePaths::Kind& use = paths_.kinds[kind];
        double falloff = 1;
        double least_chance = chance_by_first_time(kind);
        for (const FailurePaths::Spare& spare : paths_.spares) {
            if (spare.life != kind) continue;
            least_chance = std::min(least_chance, chance_within_repair(spare));
            falloff = std::min(falloff, falloff_beside(process_.law(spare.repair)));
        }
        return {.shortest = use.slowest *
                            std::min({detail_share * span_.first, shortest_repair_, detail_share * shortest_life_}),
                .falloff = falloff,
                .least_chance = least_chance,
                .horizon = use.fastest * std::min(span_.last, use.cut_off),
                .moments = measure_.measure == Measure::lifetime_std ? 2.0 : 1.0,
                .adds_error = true};
    }

    /// The rest of the system is smooth during a repair, unless another one runs beside it. The probability of k
    /// failures during a repair is proportional to the repair's k-th moment.
    [[nodiscard]] FitWeighting of_repair(std::size_t kind, double crew_frequency) const {
        const FailurePaths::Kind& use = paths_.kinds[kind];
        const double repair = repair_time(kind);
        const bool overlap = paths_.most_repairs > 1;
        const double between_failures = spacing_after(0);
        const int moments =
            std::max(paths_.failures - (until_failure() ? 1 : 0), use.runs_at_start || use.leads_to_failure ? 1 : 0);
        // Each further crew takes one unit off the queue. The chance of one counts once for each failure in the span.
        const auto queue = static_cast<std::size_t>(std::max(moments - std::max(paths_.repairs_on_path - 1, 0), 0));
        const double failures = until_failure() ? std::max(1.0, span_.last / between_failures) : 1;
        const bool is_outlasted = until_failure() && process_.kinds[kind].role == ClockRole::repair;
        // Where early values need no digits of their own, the repair's shape shows most at about its own length.
        const double matters_from = measure_.floor < traits(Measure::reliability).floor ? relative_from_ : span_.last;
        const double first = std::max(span_.first, std::min(repair, matters_from));
        FitWeighting weighting{
            .shortest =
                use.slowest * std::min({detail_share * first, overlap ? repair / 2 : repair, between_failures / 4}),
            .falloff = overlap ? 1.5 : 2,
            .waves = std::max({overlap ? 8 / repair : 0, 4 / life_width_, crew_frequency, kinks_outlasted / first}) /
                     use.slowest,
            .horizon = use.fastest * std::min(span_.last, is_outlasted ? 30 * longest_life_ : use.cut_off),
            .moments = 1.0 * moments,
            .moments_to = use.fastest * between_failures,
            .queue = queue,
            .queue_spacing = use.fastest * queue_spacing(queue),
            .least_queue_chance = is_relative_ ? 0 : 1 / failures};
        for (const FailurePaths::Spare& spare : paths_.spares) {
            if (spare.repair != kind || lives_in_turn() == 0 || exponential_rate(process_.law(spare.life))) continue;
            weighting.falloff = std::min(weighting.falloff, falloff_beside(process_.law(spare.life)));
            const auto [chance, length] = lives_within_repair(spare);
            const double share = std::min(chance / chance_within_repair(spare), 1.0);
            if (!(share > weighting.spare_failure.share) || lives_in_turn() * length > span_.last) continue;
            // Near that length, the life's distribution function is this power of the time.
            const Law& life = process_.law(spare.life);
            const double age = length * paths_.kinds[spare.life].fastest;
            const double power = lives_in_turn() * age * life->pdf(age) / life->cdf(age);
            constexpr double most_ticks = 24;
            constexpr double reach = 3;  // the Poisson chance follows that power up to this many times the length
            const double ticks = std::clamp(std::round(power), 1.0, most_ticks);
            weighting.spare_failure = {static_cast<std::size_t>(ticks),
                                       ticks / (reach * lives_in_turn() * length * use.slowest), share};
        }
        return weighting;
    }

  private:
    [[nodiscard]] bool until_failure() const { return measure_.horizon == Horizon::lifetime; }

    /// Whether the answer may be very small and needs relative accuracy. That excludes a reward or a count that starts
    /// to accrue by the first failure or its repair.
    [[nodiscard]] bool rests_on_small_chance(const Query& query) const {
        for (std::size_t k = 0; k < std::min<std::size_t>(2, paths_.path.size()); ++k) {
            if (!query.rewards.empty() && query.rewards[paths_.path[k]] > 0) return false;
            for (const ClockMove& move : process_.graph->modes[paths_.path[k]].moves) {
                if (move.earned > 0 && (k == 0 || !paths_.kinds[move.expired].is_failure)) return false;
            }
        }
        return measure_.floor < traits(Measure::reliability).floor && measure_.measure != Measure::steady_availability;
    }

    /// Typical, and no longer than a life.
    [[nodiscard]] double repair_time(std::size_t kind) const {
        return std::min(paths_.kinds[kind].shortest_time(), longest_life_);
    }

    [[nodiscard]] double spacing_after(std::size_t failures) const {
        return std::min(1 / paths_.rate(failures), longest_life_);
    }

    /// The chance of k further failures within a short repair is in proportion to the product of their rates, which
    /// fall as units run out. So their geometric mean stands for them.
    [[nodiscard]] double queue_spacing(std::size_t queue) const {
        double logarithm = 0;
        for (std::size_t failed = 1; failed <= queue; ++failed) logarithm += std::log(spacing_after(failed));
        return queue > 0 ? std::exp(logarithm / static_cast<double>(queue)) : spacing_after(0);
    }

    /// A spare that starts with a repair may fail within it. That matters beside the other ways to fail so soon.
    [[nodiscard]] double chance_within_repair(const FailurePaths::Spare& spare) const {
        const double repair = repair_time(spare.repair);
        const double life = paths_.kinds[spare.life].shortest_time();
        const bool adds_up = until_failure() || measure_.range == Range::non_negative;  // over the cycles
        const auto [chance, length] = lives_within_repair(spare);
        const double outage = std::max(repair, length);  // one that a long repair causes may last about as long
        const double at_floor = measure_.times > 0 ? floor_ * life / (adds_up ? span_.last : outage) : 0;
        if (!is_relative_ && measure_.floor < traits(Measure::reliability).floor) return 1;
        // A chance that rounding hides is not raised: the misfit then says that no phases can give the answer.
        return std::clamp(std::max({spare.other_rate * repair + spare.other_chance, at_floor, chance}), 1e-100, 1.0);
    }

    [[nodiscard]] double lives_in_turn() const { return std::ceil((paths_.failures - 1.0) / paths_.running); }

    struct ShortLife {
        double chance;
        double length;
    };
    /// Each of the lives that must end one after another within a repair, at the repair length that counts most.
    [[nodiscard]] ShortLife lives_within_repair(const FailurePaths::Spare& spare) const {
        const double lives = lives_in_turn();
        ShortLife likeliest{0, 0};
        for (int digits = 0; digits < 16; ++digits) {
            const double longer = std::pow(10.0, -digits) / 2;
            const double length = process_.law(spare.repair)->isf(longer) / paths_.kinds[spare.repair].slowest / lives;
            const double chance =
                std::pow(longer, 1 / lives) * process_.law(spare.life)->cdf(length * paths_.kinds[spare.life].fastest);
            if (chance > likeliest.chance) likeliest = {chance, length};
        }
        return likeliest;
    }

    [[nodiscard]] double chance_by_first_time(std::size_t kind) const {
        const FailurePaths::Kind& use = paths_.kinds[kind];
        if (!is_relative_ || relative_from_ >= use.longest_time()) return 1;
        const int together = std::min(paths_.failures, paths_.running);
        if (process_.law(kind)->ppf(0) > 0) return least_after_delay;
        return std::max(process_.law(kind)->cdf(use.slowest * relative_from_ / 2),
                        std::pow(least_resolved, 1.0 / together));
    }

    const ListedProcess& process_;
    const FailurePaths& paths_;
    const MeasureTraits& measure_;
    bool is_relative_;
    double floor_;
    TimeSpan span_;
    double relative_from_;  ///< the first time at which relative accuracy matters
    // Typical times over all kinds, which each clock runs against.
    double shortest_life_ = infinity;
    double longest_life_ = 0;
    double life_width_ = infinity;
    double shortest_repair_ = infinity;
};

}  // namespace

TimeSpan span_of(const Query& query) {
    TimeSpan span{infinity, 0};
    for (std::size_t row = 0; row < query.t.size(); ++row) {
        const double end = query.t[row] + (query.lag.empty() ? 0 : query.lag[row]);
        if (end > 0) span = {std::min(span.first, query.t[row] > 0 ? query.t[row] : end), std::max(span.last, end)};
    }
    return span.last > 0 ? span : TimeSpan();
}

std::vector<ReducedLaw> reduced_laws(const ListedProcess& process, const FailurePaths& paths, const Query& query,
                                     double crew_frequency) {
    const Needs needs(process, paths, query);
    std::vector<ReducedLaw> laws;
    for (std::size_t kind = 0; kind < process.kinds.size(); ++kind) {
        const FailurePaths::Kind& use = paths.kinds[kind];
        const Law law = use.most_clocks > 0 ? process.law(kind) : exponential_life(1 / use.typical);
        laws.emplace_back(law, exponential_rate(law) ? FitWeighting{use.typical}
                               : use.is_failure      ? needs.of_life(kind)
                                                     : needs.of_repair(kind, crew_frequency));
    }
    return laws;
}

}  // namespace standfast::detail
