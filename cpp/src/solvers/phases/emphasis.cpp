#include "solvers/phases/emphasis.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/traits.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/phases/plant_chain.hpp"
#include "system/plant_rules.hpp"

namespace standfast::detail {
namespace {

/// A chance under this is lost in the rounding of a transform.
constexpr double least_resolved = 1e-11;
/// Phases follow a life that starts with a delay no more closely than this.
constexpr double least_after_delay = 1e-2;
/// A curve at one time feels the detail of a law down to this share of it.
constexpr double detail_share = 0.3;

/// The shortest times of all the plants in a system, which each plant's clocks run against.
struct Pace {
    explicit Pace(const std::vector<Plant>& plants) {
        for (const Plant& plant : plants) {
            life = std::min(life, typical_duration(plant.life));
            life_width = std::min(life_width, interquartile_range(plant.life));
            if (plant.repair) repair = std::min(repair, typical_duration(*plant.repair));
        }
        repair = std::min(repair, life);
    }

    double life = infinity;
    double life_width = infinity;
    double repair = infinity;
};

class Needs {
  public:
    Needs(const Plant& plant, const Pace& pace, const Query& query)
        : plant_(plant),
          pace_(pace),
          measure_(traits(query.measure)),
          span_(span_of(query)),
          relative_from_(std::max(span_.first, query.reference_row.time)),
          life_(typical_duration(plant.life)),
          repair_(plant.repair ? std::min(typical_duration(*plant.repair), life_) : life_) {}

    /// The chance that a life ends within a repair's time shows in every answer, however short that is.
    [[nodiscard]] Emphasis of_life() const {
        return {.shortest = std::min({detail_share * span_.first, pace_.repair, detail_share * pace_.life}),
                .falloff = 1,
                .least_chance = std::min(chance_within_repair(), chance_by_first_time()),
                .horizon = span_.last,
                .moments = measure_.measure == Measure::lifetime_std ? 2.0 : 1.0,
                .adds_error = true};
    }

    /// A wait ends when the standby is called.
    [[nodiscard]] Emphasis of_standby() const {
        Emphasis emphasis = of_life();
        emphasis.horizon = std::min(span_.last, 100 * life_);
        emphasis.moments = 1;
        return emphasis;
    }

    /// The rest of the plant is smooth during a repair, unless another one runs beside it. So many failures within one
    /// repair rest on as many of its moments.
    [[nodiscard]] Emphasis of_repair(double crew_frequency) const {
        const bool overlap = Roles(plant_, levels_for(plant_, measure_.measure) - 1).repairing > 1;
        const double between_failures = pace_.life / plant_.active;
        const int moments = fatal_failures(plant_) - (until_failure() ? 1 : 0);
        // Each further crew takes one unit off the queue. The chance of one counts once for each failure in the span.
        const int queue = plant_.repair ? std::max(moments - (plant_.crews - 1), 0) : 0;
        const double failures = until_failure() ? std::max(1.0, span_.last / between_failures) : 1;
        Emphasis emphasis{
            .shortest = std::min({detail_share * span_.first, overlap ? repair_ / 2 : repair_, between_failures / 4}),
            .falloff = overlap ? 1.5 : 2,
            .waves = std::max(
                {overlap ? 8 / repair_ : 0, 4 / pace_.life_width, crew_frequency, kinks_outlasted / span_.first}),
            .horizon = std::min(span_.last, until_failure() ? 30 * life_ : infinity),
            .moments = 1.0 * moments,
            .moments_to = between_failures,
            .queue = static_cast<std::size_t>(queue),
            .queue_spacing = queue_spacing(static_cast<std::size_t>(queue)),
            .least_queue_chance = is_relative() ? 0 : 1 / failures};
        if (!plant_.repair || !has_spares() || lives_in_turn() == 0 || exponential_rate(plant_.life)) return emphasis;
        const auto [chance, life] = lives_within_repair();
        if (!(chance > 0) || lives_in_turn() * life > span_.last) return emphasis;
        // Near that length, the life's distribution function is this power of the time.
        const double power = lives_in_turn() * life * plant_.life->pdf(life) / plant_.life->cdf(life);
        constexpr double most_ticks = 24;
        constexpr double reach = 3;  // the Poisson chance follows that power up to so many times the length
        const double ticks = std::clamp(std::round(power), 1.0, most_ticks);
        emphasis.spare_failure = {static_cast<std::size_t>(ticks), ticks / (reach * lives_in_turn() * life),
                                  std::min(chance / chance_within_repair(), 1.0)};
        return emphasis;
    }

    [[nodiscard]] Law unused() const { return exponential_life(1 / life_); }

  private:
    [[nodiscard]] bool until_failure() const { return measure_.horizon == Horizon::lifetime; }
    [[nodiscard]] bool has_spares() const { return plant_.active < plant_.units; }
    /// Whether the answer rests on a small chance of failure, and keeps its digits.
    [[nodiscard]] bool is_relative() const {
        return measure_.floor < traits(Measure::reliability).floor &&
               measure_.measure != Measure::steady_availability && measure_.measure != Measure::steady_reward;
    }

    /// The chance of k further failures within a short repair is in proportion to the product of their rates, which
    /// fall as units run out. So their geometric mean stands for them.
    [[nodiscard]] double queue_spacing(std::size_t queue) const {
        double logarithm = 0;
        for (std::size_t failed = 1; failed <= queue; ++failed)
            logarithm += std::log(std::max(1.0, static_cast<double>(Roles(plant_, failed).running)));
        return pace_.life / (queue > 0 ? std::exp(logarithm / static_cast<double>(queue)) : plant_.active);
    }

    /// A spare that starts with a repair may fail within it. That matters beside the other ways to fail so soon.
    [[nodiscard]] double chance_within_repair() const {
        if (!plant_.repair || !has_spares()) return 1;
        const double in_standby = plant_.standby_life ? repair_ / typical_duration(*plant_.standby_life) : 0;
        const double other_ways = (plant_.active - 1) * repair_ / life_ + 1 - plant_.switch_success +
                                  plant_.common_cause_rate * repair_ + in_standby;
        const bool adds_up = until_failure() || measure_.measure == Measure::expected_failures;  // over the cycles
        const auto [chance, length] = lives_within_repair();
        const double outage = std::max(repair_, length);  // one that a long repair causes may last about as long
        const double at_floor = measure_.times > 0 ? measure_.floor * life_ / (adds_up ? span_.last : outage)
                                : is_relative()    ? 0
                                                   : 1;
        // A chance that rounding hides is not raised: the misfit then says that no phases can give the answer.
        return std::clamp(std::max({other_ways, at_floor, chance}), 1e-100, 1.0);
    }

    [[nodiscard]] double lives_in_turn() const { return std::ceil((fatal_failures(plant_) - 1.0) / plant_.active); }

    struct ShortLife {
        double chance;
        double length;
    };
    /// Each of the lives that must end one after another within a repair, at the repair length that counts most.
    [[nodiscard]] ShortLife lives_within_repair() const {
        const double lives = lives_in_turn();
        ShortLife likeliest{0, 0};
        for (int digits = 0; digits < 16; ++digits) {
            const double longer = std::pow(10.0, -digits) / 2;
            const double length = plant_.repair.value()->isf(longer) / lives;
            const double chance = std::pow(longer, 1 / lives) * plant_.life->cdf(length);
            if (chance > likeliest.chance) likeliest = {chance, length};
        }
        return likeliest;
    }

    [[nodiscard]] double chance_by_first_time() const {
        if (!is_relative() || relative_from_ >= life_) return 1;
        const int together = std::min(fatal_failures(plant_), plant_.active);
        if (plant_.life->ppf(0) > 0) return least_after_delay;
        return std::max(plant_.life->cdf(relative_from_ / 2), std::pow(least_resolved, 1.0 / together));
    }

    const Plant& plant_;
    const Pace& pace_;
    const MeasureTraits& measure_;
    TimeSpan span_;
    double relative_from_;  ///< the first time whose own digits matter
    double life_;           ///< typical
    double repair_;         ///< typical, and no longer than that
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

std::vector<ReducedLaw> reduced_laws(const std::vector<Plant>& plants, const Query& query, double crew_frequency) {
    const Pace pace(plants);
    std::vector<ReducedLaw> laws;
    for (const Plant& plant : plants) {
        const Needs needs(plant, pace, query);
        laws.emplace_back(plant.life, needs.of_life());
        laws.emplace_back(plant.standby_life.value_or(needs.unused()), needs.of_standby());
        laws.emplace_back(plant.repair.value_or(needs.unused()), needs.of_repair(crew_frequency));
    }
    return laws;
}

}  // namespace standfast::detail
