// A first-order estimate. A measure is a sum over histories, or a ratio of such sums over one cycle, and each term is
// linear in the distribution of each random time. As a function of one such time X it is some E w(X), whose relative
// error weighted_table_error gives. The weight functions w are not known, so the steepest that the system can have are
// used:
//
// - a life counts by its mean, up to the time asked for;
// - a failure needs `failures` lives to end before that time, and within one repair, which weights short lives and
//   long repairs;
// - a small chance of surviving rests on lives that outlast the time asked for.
//
// The relative errors of the times in one cycle add up. Over many cycles they build up as `cycle_gain` says.
#include "solvers/law_error.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <variant>
#include <vector>

#include "distributions/table_error.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"
#include "system/process/failure_paths.hpp"

namespace standfast::detail {
namespace {

/// A system's distributions, grouped by role.
struct LawRoles {
    std::vector<Law> lives;  ///< the first stands for all where there is a repair
    std::optional<Law> repair = {};
    double draws = 1;     ///< the most samples of each distribution in one cycle
    double failures = 1;  ///< the number of unit failures that bring the system down
    double active = 1;

    /// How many lives follow one another in a slot while the given number of units fail.
    [[nodiscard]] double in_sequence(double count) const { return std::ceil(count / active); }
};

LawRoles roles_of(const Plant& plant) {
    // Every field is named, so that adding a distribution to Plant is a compile error here.
    const auto& [units, required, active, crews, life, repair, standby_life, switch_success, common_cause_rate,
                 initially_failed] = plant;
    LawRoles roles{{life}, repair, 1.0 * units, units - required + 1.0, 1.0 * active};
    if (standby_life) roles.lives.push_back(*standby_life);
    return roles;
}

LawRoles roles_of(const Pool& pool) {
    const auto& [any_lives, active] = pool;
    const std::span<const Law> lives = independent_lives(pool);
    return {{lives.begin(), lives.end()}, {}, 1, static_cast<double>(lives.size()), 1.0 * active};
}

LawRoles roles_of(const Priority& /*system*/) { return {}; }

/// A diagram's solvers add these errors part by part.
LawRoles roles_of(const Diagram& /*diagram*/) { return {}; }

/// A net's solvers add these errors through its ListedProcess.
LawRoles roles_of(const Net& /*net*/) { return {}; }

/// The sum over all distributions of the relative errors of E w(X), for times up to `horizon`.
double cycle_error(const LawRoles& roles, Measure measure, double horizon) {
    const double further = roles.failures - 1;  // the failures within one repair
    double sum = 0;
    for (const Law& life : roles.lives) {
        if (!is_tabulated(life)) continue;
        const auto in_time = [&](double x) {
            if (roles.in_sequence(roles.failures) * x > horizon) return -infinity;
            return roles.repair && further > 0 ? std::log((*roles.repair)->sf(roles.in_sequence(further) * x)) : 0;
        };
        sum += moment_error(life, traits(measure).second_moment ? 2 : 1, horizon) +
               weighted_table_error(life, Tail::lower, in_time);
    }
    if (!roles.repair || !is_tabulated(*roles.repair)) return sum;

    // The probability of a further failure within a repair of length x is the life's cdf for a new unit, and
    // proportional to x for an old one. Measures that continue past the first system failure also weight the outage's
    // length.
    const Law& life = roles.lives.front();
    const double typical_life = life->isf(0.1);
    const int lengths = traits(measure).horizon == Horizon::lifetime ? 0 : traits(measure).second_moment ? 2 : 1;
    const auto error_if = [&](const auto& fails_within) {
        return weighted_table_error(*roles.repair, Tail::upper, [&](double x) {
            x = std::min(x, horizon);
            const double chance = further > 0 ? fails_within(x / roles.in_sequence(further)) : 1;
            return further * std::log(chance) + lengths * std::log(x);
        });
    };
    sum += std::max(error_if([&](double x) { return life->cdf(x); }),
                    error_if([&](double x) { return std::min(x, typical_life); }));
    const auto ended = [&](double x) { return x > horizon && traits(measure).counts_repairs ? -infinity : 0; };
    return sum + weighted_table_error(*roles.repair, Tail::lower, ended);
}

void refuse_overflow(const std::vector<Law>& laws, const Query& query, const Solution& solution) {
    if (!traits(query.measure).second_moment || std::ranges::find(solution.value, infinity) == solution.value.end())
        return;
    for (const Law& law : laws) (void)checked_variance(law);
}

void add_errors(const LawRoles& roles, const Query& query, Solution& solution) {
    std::vector<Law> laws = roles.lives;
    if (roles.repair) laws.push_back(*roles.repair);
    refuse_overflow(laws, query, solution);
    if (std::ranges::none_of(laws, is_tabulated) || solution.size() == 0) return;

    const MeasureTraits& measure = traits(query.measure);
    const bool density = measure.range == Range::density;
    const bool probability = measure.range == Range::probability;
    const bool falls_with_lives = density ? !roles.repair : probability && measure.at_zero != 0.0;
    double cycle = laws.front()->ppf(0.5);
    double width = central_width(laws.front());
    if (roles.repair) {
        cycle += (*roles.repair)->ppf(0.5);
        width = std::max(width, central_width(*roles.repair));
    }
    std::erase_if(laws, [](const Law& law) { return !is_tabulated(law); });
    ErrorsByHorizon cycle_errors([&](double horizon) { return cycle_error(roles, query.measure, horizon); });
    const std::size_t columns = solution.size() / query.rows();
    const double before = solution.worst_relative_error();
    for (std::size_t i = 0; i < solution.size(); ++i) {
        poll_interrupt();
        const double value = std::abs(solution.value[i]);
        if (!std::isfinite(value) || !std::isfinite(solution.error[i])) continue;
        const std::size_t row = i / columns;
        const double t = query.t.empty() ? 0 : query.t[row] + (query.lag.empty() ? 0 : query.lag[row]);
        const bool timed = measure.times > 0 && measure.horizon != Horizon::steady;
        const double size = probability ? std::min(value, std::abs(1 - value) + epsilon) : value;
        // A value that has decayed by e^-x has x times the relative error of its rate of decay.
        const double decay = probability && value > 0 ? std::max(0.0, -std::log(value)) : 0;
        const double gain = roles.draws * (roles.repair ? cycle_gain(cycle, width, t) : 1) + decay;
        const double scale = measure.range == Range::any ? std::max(size, solution.floor[i]) : size;
        double error = scale > 0 ? scale * gain * cycle_errors(timed ? t : 0) : 0;
        for (const Law& law : laws) {
            if (t > 0 && density) error += roles.draws * density_error(law, t, value);
            if (t == 0 || !falls_with_lives) continue;
            const double unit = density ? 1 / width : 1;
            error += roles.draws * unit * survival_error(law, t, value / unit);
        }
        solution.error[i] += std::min(error, 1e300);
    }
    if (solution.worst_relative_error() > 2 * before) solution.limit = table_limit;
}

}  // namespace

void add_law_errors(const Mechanics& mechanics, const Query& query, Solution& solution) {
    add_errors(std::visit([](const auto& system) { return roles_of(system); }, mechanics), query, solution);
}

/// Adds the errors once for each repair distribution, combined with all the life distributions.
void add_law_errors(const ListedProcess& process, const Query& query, Solution& solution) {
    if (std::ranges::none_of(process.kinds, [](const ClockKind& kind) { return is_tabulated(*kind.law); })) return;
    const FailurePaths paths(process);
    LawRoles roles{{}, {}, 1, 1.0 * paths.failures, 1.0 * paths.running};
    std::vector<Law> repairs;
    for (std::size_t kind = 0; kind < process.kinds.size(); ++kind) {
        if (paths.kinds[kind].most_clocks == 0) continue;
        (paths.kinds[kind].is_failure ? roles.lives : repairs).push_back(process.law(kind));
        roles.draws = std::max({roles.draws, roles.failures, static_cast<double>(paths.kinds[kind].most_clocks)});
    }
    if (roles.lives.empty()) roles.lives = repairs;
    if (roles.lives.empty()) return;
    if (repairs.empty()) return add_errors(roles, query, solution);
    for (const Law& repair : repairs) {
        roles.repair = repair;
        add_errors(roles, query, solution);
    }
}

}  // namespace standfast::detail
