#include "simulation/estimators/tails.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <stdexcept>

#include "distributions/search.hpp"
#include "simulation/random/rescaled.hpp"
#include "support/by_kind.hpp"
#include "support/parallel.hpp"
#include "system/decision_diagram.hpp"
#include "system/diagram.hpp"
#include "system/net.hpp"
#include "system/plant_rules.hpp"
#include "system/upkeep.hpp"

namespace standfast::detail {
namespace {

/// With probability 1 - e^-3 = 95%, N draws include one from a tail of probability 3 / N.
constexpr double surely_seen = 3;
/// Beyond these unseen shares a question is refused. The allowance for a mean holds at any share, and is merely useless
/// beyond a half; that for the long run is of first order.
constexpr double most_unseen_of_mean = 0.5;
constexpr double most_unseen_of_long_run = 0.1;
/// Beyond the time at which its survival function is p, an exponential distribution has the fraction p of its mean. A
/// tail that is no heavier shows in the sample variance, and gets no allowance. This is an empirical margin over that
/// p.
constexpr double heavier_than_exponential = 1.1;

/// Lifetimes that make a run long if all of them are long, and how many lifetimes a run draws from that distribution.
struct LongLives {
    FirstFailure end;
    double per_run;

    /// What a run adds if `end.units` of its lives are longer than x. That has probability at most
    /// (per_run * sf(x))^units, and x is chosen to make this 1 / runs.
    [[nodiscard]] double unseen(int power, double runs) const {
        const double level = std::min(std::pow(runs, -1.0 / end.units) / per_run, 0.5);
        return end.excess(end.law->isf(level), power, level);
    }
};

double longest_survival(std::span<const Law> laws, double time) {
    double longest = 0;
    for (const Law& law : laws) longest = std::max(longest, law->sf(time));
    return longest;
}

/// The lifetime of a diagram whose blocks each last as long as the longest of their lives, without repair. A long
/// history needs such a stretch. It supplies what FirstFailure asks of a distribution.
class UnrepairedLifetime : public Distribution {
  public:
    explicit UnrepairedLifetime(Diagram diagram) : diagram_(std::move(diagram)) {}

    [[nodiscard]] double pdf(double /*x*/) const override { return 0; }
    [[nodiscard]] double cdf(double x) const override { return 1 - sf(x); }
    [[nodiscard]] double ppf(double p) const override { return p > 0 ? isf(1 - p) : 0; }
    [[nodiscard]] double isf(double q) const override {
        return least_where([&](double x) { return sf(x) <= q; }, 0, std::numeric_limits<double>::max());
    }

    [[nodiscard]] double sf(double x) const override {
        const auto of_pool = [x](const Pool& pool) { return longest_survival(independent_lives(pool), x); };
        std::vector<Probabilities> blocks;
        for (const Diagram::Block& block : diagram_.blocks) {
            const double up = by_kind(
                *block.component,
                [x](const SingleUnit& unit) {
                    return std::max(unit.life->sf(x), unit.life->sf(unit.age + x) / unit.life->sf(unit.age));
                },
                [](const FixedChance& fixed) { return 1 - fixed.failure; },
                [x](const Plant& plant) {
                    return std::pow(plant.life->sf(x), plant.required) * std::exp(-plant.common_cause_rate * x);
                },
                of_pool, [](const Priority&) { return 0.0; },
                [x](const Net& net) { return longest_survival(net.delays, x); });
            blocks.push_back({1 - up, up});
        }
        std::vector<double> chances;
        return diagram_.logic->decisions()->chance(blocks, false, chances);
    }

  private:
    Diagram diagram_;
};

std::vector<LongLives> long_lives(const Mechanics& mechanics, Measure measure, double events_per_run) {
    using List = std::vector<LongLives>;
    const auto of_plant = [&](const Plant& plant) {
        const bool idle = measure == Measure::total_idle_time || measure == Measure::expected_idle_time;
        return List{{{plant.life, idle ? plant.active : plant.required, plant.common_cause_rate}, events_per_run}};
    };
    // Joint distributions, and so the priority system, have exponential tails.
    const auto of_pool = [](const Pool& pool) {
        List list;
        std::map<const Distribution*, std::size_t> positions;
        for (const Law& law : independent_lives(pool)) {
            const auto [entry, is_new] = positions.emplace(&*law, list.size());
            if (is_new) list.push_back({{law}, 0});
            ++list[entry->second].per_run;
        }
        return list;
    };
    const auto of_diagram = [&](const Diagram& diagram) {
        if (diagram.logic->decisions() == nullptr) return List();
        return List{{{UnrepairedLifetime(diagram)},
                     std::max(events_per_run / static_cast<double>(diagram.blocks.size()), 1.0)}};
    };
    const auto of_net = [&](const Net& net) {
        const std::vector<SpeedRange> speeds = speed_ranges(net, {});
        const double per_run = std::max(events_per_run / static_cast<double>(speeds.size()), 1.0);
        List list;
        for (std::size_t kind = 0; kind < speeds.size(); ++kind) {
            const double speed = speeds[kind].slowest;
            if (speed < infinity) list.push_back({{Rescaled(net.delays[kind], 1 / speed)}, per_run});
        }
        return list;
    };
    return by_kind(mechanics, of_plant, of_pool, [](const Priority&) { return List(); }, of_diagram, of_net);
}

/// Times from one distribution that recur in the steady state.
struct Recurring {
    std::string name;
    FirstFailure end;
    double whole;     ///< the mean time of which its unseen part is a share
    double cycle;     ///< between two of them on one unit
    double units;     ///< that draw them side by side
    double failures;  ///< if units seem to fail too often by some share, the system does by at most this many times it
    bool is_outage;   ///< whether the system may be down throughout one

    /// The fraction of the steady state taken up by those that are too long to be sampled in a simulation of length
    /// `time`.
    [[nodiscard]] double unseen_share(double time, const std::optional<WarmUp>& warm_up) const {
        const double level = std::min(surely_seen * cycle / (time * units), 0.5);
        const double reach = std::min(end.law->isf(level), warm_up && warm_up->cut_short ? warm_up->length : infinity);
        const double part = std::isinf(whole) ? 1 : end.excess(reach) / whole;
        return part > heavier_than_exponential * level ? part : 0;
    }
};

/// Preventive maintenance truncates the lifetime. A failure occurs about once in 1 / cdf(period) maintenance periods.
void add_maintained(const SingleUnit& unit, const PlannedWork& work, double copies, std::vector<Recurring>& all) {
    const double period = std::min(period_of(work), unit.life->mean());
    if (work.duration) {
        const double cycle = period + (*work.duration)->mean();
        all.push_back({"duration of planned work", {*work.duration}, cycle, cycle, 1, copies, true});
    }
    if (const double chance = unit.life->cdf(period_of(work)); unit.repair && chance > 0) {
        const double cycle = period / chance + (*unit.repair)->mean();
        all.push_back({"repair distribution", {*unit.repair}, cycle, cycle, 1, copies, true});
    }
}

/// Neither a pool, which has no long run, nor the exponential tails of the priority system leave anything unseen.
void add_recurring(const Mechanics& system, double copies, double net_cycle, std::vector<Recurring>& all) {
    const auto of_plant = [&](const Plant& plant) {
        if (!plant.repair) return;
        const FirstFailure life{plant.life, 1, plant.common_cause_rate};
        const double mean_life = life.shock_rate > 0 ? life.excess(0) : plant.life->mean();
        const double repair = (*plant.repair)->mean();
        const double cycle = mean_running_time(plant) + repair;
        const double failures = copies * fatal_failures(plant);
        all.push_back({"life distribution", life, mean_life, cycle, 1.0 * plant.active, failures, false});
        all.push_back(
            {"repair distribution", {*plant.repair}, mean_life + repair, cycle, 1.0 * plant.active, failures, true});
    };
    const auto of_diagram = [&](const Diagram& diagram) {
        const Kinds kinds(diagram);
        std::vector<double> uses(kinds.components.size());
        for (const std::size_t kind : kinds.of_block) ++uses[kind];
        for (std::size_t kind = 0; kind < uses.size(); ++kind) {
            if (const PlannedWork* work = planned_work_of(*kinds.components[kind])) {
                add_maintained(*unit_in(*kinds.components[kind]), *work, uses[kind], all);
            } else if (const auto own = system_of(*kinds.components[kind])) {
                add_recurring(*own, uses[kind], net_cycle, all);
            }
        }
        for (const SpareParts& stock : diagram.stocks) {
            const double cycle = std::max(net_cycle, stock.lead_time->mean());
            all.push_back({"lead time", {stock.lead_time}, cycle, cycle, 1, stock.held + 1.0, true});
        }
    };
    const auto of_net = [&](const Net& net) {
        constexpr double failures = 3;  // stands for the number that it takes, which only its markings could tell
        const std::vector<SpeedRange> speeds = speed_ranges(net, {Measure::availability});
        const std::vector<ClockKind> kinds = process_of(net).kinds;
        for (std::size_t kind = 0; kind < speeds.size(); ++kind) {
            const double speed = speeds[kind].slowest;
            if (speed == infinity) continue;
            const double cycle = std::max(net_cycle, net.delays[kind]->mean() / speed);
            const FirstFailure end{Rescaled(net.delays[kind], 1 / speed)};
            all.push_back({"delay of " + quoted_name(kinds[kind].name), end, cycle, cycle, 1, copies * failures, true});
        }
    };
    by_kind(system, of_plant, [](const Pool&) {}, [](const Priority&) {}, of_diagram, of_net);
}

std::vector<Recurring> recurring_times(const Subject& subject) {
    std::vector<Recurring> all;
    add_recurring(subject.mechanics, 1, subject.states.cycle, all);
    return all;
}

int power_of(Measure measure) { return measure == Measure::lifetime_std ? 2 : 1; }

[[noreturn]] void refuse_tail(Measure measure, const std::string& law, double share) {
    throw std::invalid_argument(
        std::string(traits(measure).name) + " cannot be simulated: the " + law + " is so wide that " +
        text(100 * std::min(share, 1.0), 3) +
        "% of the answer rests on times too rare for any run to draw. Use a solver if one applies, or ask "
        "for a probability at a given time, or for the reliable_life");
}

}  // namespace

// The trapezoidal rule in log u for the integral of power u^(power - 1) P(Y > time + u). It goes on until the survival
// function underflows, since a mixture may hide its mean in a far component.
double FirstFailure::excess(double time, int power, double level) const {
    constexpr double largest = std::numeric_limits<double>::max();
    const double width = std::max({time - law->ppf(0), law->ppf(0.5) - time, epsilon * time, 1e-300});
    double sum = 0;
    for (double u = width / 256; time + u < largest; u *= 2) {
        const double survival = std::pow(law->sf(time + u) / level, units) * std::exp(-shock_rate * (time + u));
        if (std::isnan(survival) || survival <= 0) break;
        sum += survival * u * (power == 2 ? 2 * u : 1);
    }
    poll_interrupt();
    return std::numbers::ln2 * sum;
}

double unseen_contribution(const Mechanics& mechanics, Measure measure, double runs, double events, double horizon) {
    double sum = 0;
    for (LongLives& lives : long_lives(mechanics, measure, std::max(events / runs, 1.0))) {
        lives.end.shock_rate += 1 / horizon;  // cuts the lives off at about that time
        sum += lives.unseen(power_of(measure), runs);
    }
    return sum;
}

UnseenBias unseen_bias(const Subject& subject, double cycles) {
    UnseenBias bias;
    for (const Recurring& times : recurring_times(subject)) {
        const double share = times.unseen_share(cycles * subject.states.cycle, subject.warm_up);
        bias.relative += times.failures * share;
        // A repair that outlasts the warm-up may keep the system down throughout, whichever unit it is of.
        if (times.is_outage && subject.warm_up->cut_short)
            bias.share_of_time += std::max(times.units, times.failures) * share;
    }
    return bias;
}

void refuse_unseen_tails(const Subject& subject, Measure measure, double most_runs) {
    using enum Measure;
    const Mechanics& mechanics = subject.mechanics;
    const bool steady = traits(measure).horizon == Horizon::steady;
    for (const Recurring& times : steady ? recurring_times(subject) : std::vector<Recurring>()) {
        const double share = times.unseen_share(most_runs * subject.states.cycle, subject.warm_up);
        if (share > most_unseen_of_long_run) refuse_tail(measure, times.name, share);
    }
    if (measure != mttf && measure != lifetime_std && measure != total_idle_time) return;
    double unseen = 0;
    double whole = 0;
    for (const LongLives& lives : long_lives(mechanics, measure, 1)) {
        unseen += lives.unseen(power_of(measure), most_runs) / most_runs;
        whole += lives.per_run * lives.end.excess(0, power_of(measure));
    }
    if (unseen > most_unseen_of_mean * whole || std::isinf(unseen)) {
        refuse_tail(measure, has_net(mechanics) ? "distribution of a delay" : "life distribution",
                    std::isinf(unseen) ? 1 : unseen / whole);
    }
}

}  // namespace standfast::detail
