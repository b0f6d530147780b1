#include "simulation/estimators/warm_up.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "distributions/traits.hpp"
#include "renewal/oscillation.hpp"
#include "simulation/estimators/detours.hpp"
#include "simulation/estimators/scattered_start.hpp"
#include "simulation/estimators/tails.hpp"
#include "support/parallel.hpp"
#include "system/diagram.hpp"
#include "system/net.hpp"

namespace standfast::detail {
namespace {

constexpr double relaxations = 10;         // time constants: the initial transient decays to e^-10
constexpr double negligible_share = 3e-4;  // of all time: under a third of the default tolerance
// Limits on the cost.
constexpr double most_warm_up_cycles = 3e4;
constexpr double warm_up_pilot_share = 0.3;  // of the budget
// The events to simulate for each value of T. The larger number is for distributions with several point masses or
// peaks, whose units may be synchronised on a fine grid, and for a difference once it has been seen.
constexpr double stage_events = 2e4;
constexpr double close_stage_events = 3e5;
/// A transient affects the answer for about this many times as long as the pilot can detect it.
constexpr double fading_margin = 4;
constexpr std::size_t most_pilot_paths = 4096;
constexpr double too_few_events = 200;  // in all those histories: the process then hardly leaves its first mode

// Two means differ if they are `significant_errors` standard errors apart, which happens by chance in about one stage
// in ten, and also `least_difference` standard deviations. A smaller difference fades in the remaining three quarters.
constexpr double significant_errors = 4.5;
constexpr double lasting_errors = 3;  // once they have differed
constexpr double least_difference = 0.005;
/// They agree only if their standard error is under this fraction of the standard deviation. A drift, or a random walk
/// without bounds, makes a difference of half a standard deviation or more.
constexpr double largest_error = 0.075;

/// With few units, chance may leave several histories of the scattered start in step.
std::size_t fewest_pilot_paths(const Subject& subject) { return subject.process.first_clocks < 16 ? 16 : 8; }

/// The time x beyond which the tail is negligible: both x P(X > x) and E max(X - x, 0) are at most `negligible_share`
/// of the mean. It is at least `relaxations` means.
double tail_time(const Law& law) {
    const double mean = law->mean();
    const double negligible = negligible_share * mean;
    for (int octave = 10; octave < 60 && mean < infinity; ++octave) {
        const double mass = std::ldexp(1.0, -octave);
        const double time = law->isf(mass);
        if (mass * time <= negligible && FirstFailure{law}.excess(time) <= negligible) {
            return std::max(time, relaxations * mean);
        }
    }
    return infinity;
}

/// An exponential clock that runs from the start is stationary at once. What it sets off in a net shows in the
/// detours.
double memory_of_laws(const Subject& subject, const ClockSurvey& survey) {
    double memory = std::isfinite(subject.states.sojourn) && !subject.process.is_declared()
                        ? relaxations * subject.states.sojourn
                        : 0;
    if (!subject.process.is_declared() || subject.states.has_net)
        memory = std::max(memory, relaxations * subject.states.cycle);
    std::vector<std::optional<double>> tails(subject.prepared()->samplers.size());
    for (std::size_t kind = 0; kind < survey.kinds.size(); ++kind) {
        const auto& [role, law, dates, name, block, is_late, rest, runs_once] = subject.process.kinds[kind];
        if (dates) memory = std::max(memory, dates->first + relaxations * dates->interval);
        const ClockSurvey::Kind& seen = survey.kinds[kind];
        if (!law || (*law)->sf(0) == 0 ||
            (exponential_rate(*law) && (is_failure(role) || (seen.runs_at_start && role != ClockRole::repair))))
            continue;
        std::optional<double>& tail = tails[subject.prepared()->sampler_of_kind[kind]];
        if (!tail) tail = tail_time(*law);
        // How fast the units of a standby age is left to `time_to_renew_standbys`.
        const double speed = role == ClockRole::transition ? seen.speed : 1;
        memory = std::max(memory, std::min(*tail / speed, relaxations * seen.until_dropped));
    }
    return memory;
}

/// A unit that seldom runs keeps its age for long, and no pilot would see it change. So one history is followed until
/// each such unit has been renewed often, or for the `longest` time.
double time_to_renew_standbys(Subject& subject, double longest, Seed seed) {
    constexpr double fewest_renewals = 3;  // for a warm-up that is cut short
    const std::vector<ClockKind>& kinds = subject.process.kinds;
    std::vector<std::size_t> open;
    for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
        if (kinds[kind].rest == Rest::at_any_age && !exponential_rate(*kinds[kind].law)) open.push_back(kind);
    }
    if (open.empty()) return 0;
    const auto walk = std::make_unique<Walk>(*subject.prepared(), seed);
    std::vector<double> expired(kinds.size());
    const auto renewals = [&](std::size_t kind) { return expired[kind] + walk->dropped(kind); };
    const double end = subject.spent + warm_up_pilot_share * subject.budget;
    double now = 0;
    for (walk->start(); !open.empty() && walk->next_time() <= longest && subject.spent < end;) {
        poll_interrupt();
        now = walk->next_time();
        ++expired[walk->step()];
        subject.spent += subject.process.event_cost;
        while (!open.empty() && renewals(open.back()) >= relaxations) open.pop_back();
    }
    for (const std::size_t kind : open) {
        if (renewals(kind) >= fewest_renewals) continue;
        throw std::invalid_argument("the long run cannot be simulated: the block " + quoted_name(kinds[kind].name) +
                                    " runs so seldom that it has hardly aged after " +
                                    text(std::ceil(now / subject.states.cycle), 2) +
                                    " cycles; use a solver if one applies, or ask for a value at or up to a time");
    }
    return open.empty() ? now : infinity;
}

/// Sums over the events of one history in one stretch of time. The first quantities are whether the time since the last
/// event is under each power of 4. The others are sums of the numbers that describe the mode, read at some events.
struct Stretch {
    static constexpr std::size_t gap_bins = 32;
    static constexpr std::size_t mode_sums = 8;
    static constexpr std::size_t quantities = gap_bins + mode_sums;

    [[nodiscard]] double count(std::size_t quantity) const { return quantity < gap_bins ? events : readings; }

    std::array<double, quantities> sums{};
    std::array<double, quantities> squares{};
    double events = 0;
    double readings = 0;
};
using Stretches = std::vector<Stretch>;

enum class Agreement : std::uint8_t { agree, unclear, differ };

/// The largest significant difference that each quantity has shown.
using Differences = std::array<double, Stretch::quantities>;

/// Paired comparison of two observation periods. They differ if some mean differs by `errors` standard errors. A
/// difference that was `seen` before has gone only when it is clearly under half of that, and not when it is merely
/// lost in the noise.
Agreement compare(const Stretches& first, const Stretches& second, double errors, Differences& seen) {
    Agreement verdict = Agreement::agree;
    for (std::size_t quantity = 0; quantity < Stretch::quantities; ++quantity) {
        std::array<double, 2> counts{};
        std::array<double, 2> means{};
        double variance = 0;
        for (std::size_t side = 0; side < 2; ++side) {
            double square = 0;
            for (const Stretch& stretch : side == 0 ? first : second) {
                counts[side] += stretch.count(quantity);
                means[side] += stretch.sums[quantity];
                square += stretch.squares[quantity];
            }
            if (counts[side] == 0) return Agreement::unclear;
            means[side] /= counts[side];
            variance += std::max(square / counts[side] - means[side] * means[side], 0.0) / 2;
        }
        double squared_error = 0;
        for (std::size_t path = 0; path < first.size(); ++path) {
            const auto residual = [&](const Stretch& stretch, std::size_t side) {
                return (stretch.sums[quantity] - means[side] * stretch.count(quantity)) / counts[side];
            };
            squared_error += std::pow(residual(first[path], 0) - residual(second[path], 1), 2);
        }
        const double error = std::sqrt(squared_error);
        const double deviation = std::sqrt(variance) + 1e-7 * std::abs(means[0]);  // that much is rounding
        const double difference = std::abs(means[0] - means[1]);
        const double least = least_difference * deviation;
        if (difference > std::max(errors * error, least)) {
            verdict = Agreement::differ;
            seen[quantity] = std::max(seen[quantity], difference);
        }
        const bool may_remain = seen[quantity] > 0 && difference + 2 * error > seen[quantity] / 2 + least;
        if (verdict == Agreement::agree && (may_remain || error > largest_error * deviation))
            verdict = Agreement::unclear;
    }
    return verdict;
}

class WarmUpPilot {
  public:
    WarmUpPilot(Subject& subject, const ClockSurvey& survey, Seed seed)
        : subject_(subject),
          uniform_(Sampler(), seed[0]),
          usual_(*subject.prepared(), seed[1]),
          scatter_(*subject.prepared(), survey, seed[2]) {
        // A scattered start could change the chances with which a net ends in each of its classes.
        if (!scatter_.is_useful() || (subject.states.has_net && subject.states.keeps_start)) return;
        scattered_.emplace(*subject.prepared(), seed[3]);
        scattered_->alter_draws(std::bind_front(&ScatteredStart::altered, &scatter_), scatter_.until());
    }

    struct Stage {
        Agreement over_time = Agreement::agree;
        Agreement of_starts = Agreement::agree;
        bool is_recurrent = true;
        double cost = 0;

        [[nodiscard]] bool differs() const { return over_time == Agreement::differ || of_starts == Agreement::differ; }
        [[nodiscard]] bool has_settled() const {
            return over_time == Agreement::agree && of_starts == Agreement::agree && is_recurrent;
        }
    };

    Stage run(double quarter, double wanted_events, double errors) {
        Stage stage;
        Stretches early;
        Stretches late;
        Stretches scattered;
        double seen = 0;
        events_ = 0;
        while (early.size() < fewest_pilot_paths(subject_) ||
               (events_ < wanted_events && early.size() < most_pilot_paths)) {
            // At random times, so that a periodic process shows all its phases.
            const double unit = quarter * (0.75 + uniform_.next() / 4);
            begin(usual_);
            follow(usual_, unit, nullptr);
            stage.is_recurrent = stage.is_recurrent && usual_.mode().is_recurrent();
            follow(usual_, 2 * unit, &early.emplace_back());
            follow(usual_, 4 * unit, &late.emplace_back());
            seen += early.back().events + late.back().events;
            if (!scattered_) continue;
            begin(*scattered_);
            follow(*scattered_, 2 * unit, nullptr);
            follow(*scattered_, 4 * unit, &scattered.emplace_back());
        }
        stage.cost = events_ * subject_.process.event_cost;
        if (seen < too_few_events) return stage;
        Differences over_time{};
        stage.over_time = compare(early, late, errors, over_time);
        if (scattered_) stage.of_starts = compare(late, scattered, errors, of_starts_);
        if (stage.of_starts == Agreement::differ && !std::exchange(has_sought_pinned_, true)) {
            stage.cost += scatter_.spare_pinned_blocks() * subject_.process.event_cost;
            of_starts_ = {};
        }
        return stage;
    }

    /// At the end of the last history.
    [[nodiscard]] const Mode& last_mode() const { return usual_.mode(); }

  private:
    void begin(Walk& walk) {
        walk.start();
        now_ = 0;
        events_ += static_cast<double>(subject_.process.first_clocks) / 2;
    }

    void follow(Walk& walk, double until, Stretch* stretch) {
        constexpr double numbers_per_event = 16;  // of the mode, that are read on average
        const double read_share = numbers_per_event / static_cast<double>(subject_.process.mode_size + 1);
        for (std::size_t steps = 1; walk.next_time() <= until; ++steps) {
            if (steps % 4096 == 0) look(walk);
            // The delay of a late event grows with the time, and would look like a drift.
            const double gap = walk.next_time() > just_after(just_after(now_)) ? walk.next_time() - now_ : 0;
            now_ = std::max(now_, walk.next_time());
            walk.step();
            ++events_;
            if (stretch == nullptr) continue;
            constexpr int bins_above_cycle = 4;
            const int bin =
                gap > 0 ? (2 * bins_above_cycle - std::ilogb(gap / subject_.states.cycle)) / 2 : Stretch::gap_bins;
            const auto own = static_cast<std::size_t>(std::clamp<int>(bin, 0, Stretch::gap_bins - 1));
            ++stretch->sums[own];
            ++stretch->events;
            if (read_share >= 1 || uniform_.next() < read_share) read(walk.mode(), *stretch);
        }
        double shorter = 0;
        for (std::size_t bin = Stretch::gap_bins; stretch != nullptr && bin-- > 0;)
            stretch->sums[bin] = stretch->squares[bin] = shorter += stretch->sums[bin];
    }

    void look(Walk& walk) {
        poll_interrupt();
        events_ += static_cast<double>(std::exchange(walk.extra_work, 0)) / subject_.process.event_cost;
        if (events_ * subject_.process.event_cost > 2 * subject_.budget) throw Stalled();
    }

    void read(const Mode& mode, Stretch& stretch) {
        numbers_.clear();
        mode.describe(numbers_);
        std::array<double, Stretch::mode_sums> sums{};
        for (std::size_t k = 0; k < numbers_.size(); ++k) sums[k % (sums.size() - 1)] += numbers_[k];
        sums.back() = mode.failed;
        for (std::size_t k = 0; k < sums.size(); ++k) {
            stretch.sums[Stretch::gap_bins + k] += sums[k];
            stretch.squares[Stretch::gap_bins + k] += sums[k] * sums[k];
        }
        ++stretch.readings;
    }

    Subject& subject_;
    Variates uniform_;
    Walk usual_;
    ScatteredStart scatter_;
    std::optional<Walk> scattered_;
    Differences of_starts_{};
    std::vector<double> numbers_;
    bool has_sought_pinned_ = false;
    double now_ = 0;
    double events_ = 0;
};

void refuse_unsettled(const Subject& subject, const WarmUpPilot& pilot, const WarmUpPilot::Stage& last,
                      bool starts_differ, double length) {
    const std::string after = text(std::ceil(length / subject.states.cycle), 2) + " cycles";
    const std::string advice = "; use a solver if one applies, or ask for a value at or up to a time";
    const Net* net = std::get_if<Net>(&subject.mechanics);
    const bool may_grow = net != nullptr && !markings_of(*net).graph && last.over_time != Agreement::agree;
    if (const auto place = may_grow ? most_grown_place(*net, subject.query, pilot.last_mode()) : std::nullopt) {
        throw std::invalid_argument("the net has no long run that simulation can find: the tokens in place " +
                                    quoted_name(*place) + " have not settled after " + after +
                                    ", and grow without end or settle too slowly" + advice);
    }
    if (!last.is_recurrent) {
        throw std::invalid_argument(
            "the long run cannot be simulated: the net is still in markings that it will leave "
            "for good after " +
            after + advice);
    }
    if (starts_differ) {
        throw std::invalid_argument(
            "the long run cannot be simulated: units that start together stay in step for over " + after +
            ", too long to wait out" + advice);
    }
}

}  // namespace

double least_warm_up(const Subject& subject) { return memory_of_laws(subject, ClockSurvey(*subject.prepared())); }

WarmUp measure_warm_up(Subject& subject, Seed seed) {
    const ClockSurvey survey(*subject.prepared());
    const double longest = most_warm_up_cycles * subject.states.cycle;
    const double memory = std::max(memory_of_laws(subject, survey), time_to_renew_standbys(subject, longest, seed[5]));
    WarmUp found{std::min(memory, longest), memory > longest};
    const double first_cost = static_cast<double>(fewest_pilot_paths(subject)) * found.length * survey.event_rate *
                              subject.process.event_cost;
    if (subject.may_give_up && first_cost > subject.budget) throw Stalled();
    const auto pilot = std::make_unique<WarmUpPilot>(subject, survey, seed);
    const auto is_fine = [](const ClockKind& kind) {
        return kind.law && kind.role != ClockRole::repair && !is_simple_family(**kind.law) &&
               has_fine_structure(*kind.law);
    };
    bool looks_closely = std::ranges::any_of(subject.process.kinds, is_fine);
    bool has_looked_again = false;
    bool differed = false;
    double starts_differed_until = 0;
    double spent = 0;
    // A pilot that would cost more than the whole answer could show little that the estimator's own check does not.
    while (found.length > 0 && first_cost < subject.budget / 2) {
        const WarmUpPilot::Stage stage = pilot->run(found.length / 4, looks_closely ? close_stage_events : stage_events,
                                                    differed ? lasting_errors : significant_errors);
        spent += stage.cost;
        subject.spent += stage.cost;
        const double needed = (differed ? fading_margin : 1) * found.length;
        if (stage.has_settled() && needed <= longest) {
            found.length = needed;
            break;
        }
        // The first difference may be chance, or that of a block which was wrongly scattered.
        looks_closely = looks_closely || stage.differs();
        if (stage.differs() && !std::exchange(has_looked_again, true)) continue;
        differed = differed || stage.differs();
        if (stage.of_starts == Agreement::differ) starts_differed_until = found.length;
        if (needed >= longest || spent + 2 * stage.cost > warm_up_pilot_share * subject.budget) {
            const bool starts_differ = starts_differed_until > 0 && (stage.of_starts != Agreement::agree ||
                                                                     2 * starts_differed_until >= found.length);
            refuse_unsettled(subject, *pilot, stage, starts_differ, found.length);
            found = {std::min(needed, longest), true};
            break;
        }
        found.length = std::min(2 * found.length, longest);
    }
    if (first_cost < subject.budget / 2) {
        constexpr double stays = 3;  // the longest of some thirty is about three means, so this gives the `relaxations`
        const double stay = check_detours(subject, found.length, longest / stays, seed[4]);
        found.length = std::max(found.length, stays * stay);
        subject.states.sojourn = std::max(subject.states.sojourn, stay);
    }
    // A stretch then starts at any phase of the tests alike.
    const Diagram* diagram = std::get_if<Diagram>(&subject.mechanics);
    const double period = diagram != nullptr ? common_period(*diagram).value_or(0) : 0;
    if (period > 0) found.length = std::ceil(found.length / period) * period;
    return found;
}

}  // namespace standfast::detail
