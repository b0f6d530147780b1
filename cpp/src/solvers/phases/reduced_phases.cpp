// Any plant whose lives have densities, as a chain of a few signed phases for each law. emphasis.hpp says what each law
// must be right about, and reduced_orders.hpp finds the orders and the error. It fails by size, and converges slowly
// for lives with jumps or narrow peaks.
#include "solvers/phases/reduced_phases.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/attempts.hpp"
#include "numerics/times.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/phases/earliest_times.hpp"
#include "solvers/phases/emphasis.hpp"
#include "solvers/phases/plant_chain.hpp"
#include "solvers/phases/reduced_orders.hpp"
#include "solvers/plant_measures.hpp"
#include "solvers/registry.hpp"
#include "standfast/detail/once.hpp"

namespace standfast::detail {
namespace {

/// The work of one question, as far as its budget goes: usually, and for a tolerance that it would bring within reach.
constexpr double usual_work = 1.5e9;
constexpr double most_work = 1e10;
/// The share of a budget that it takes. The rest is for the simulation of the rows that it leaves open.
constexpr double solver_share = 0.75;
/// Enough for a small chain, when the budget has been spent.
constexpr double least_work = 2e7;
/// A looser tolerance than this is better left to simulation than chased.
constexpr double beyond_simulation = 1e-4;
constexpr std::size_t most_reduced_levels = 201;

/// How the clocks of one plant can keep a curve oscillating.
class PlantOscillations {
  public:
    explicit PlantOscillations(Plant plant) : plant_(std::move(plant)) {}

    /// A crew that is kept busy oscillates for long. Its first repairs leave only kinks, which the orders show.
    [[nodiscard]] double frequency(double time) const {
        return std::max(life_bound().highest(time), time > kinks_outlasted * repair_ ? crew_frequency(time) : 0);
    }

    [[nodiscard]] double longest_clock() const { return std::max(typical_duration(plant_.life), repair_); }

    [[nodiscard]] double crew_frequency(double time) const {
        constexpr double faint = 1e-7;  // a random first failure smooths what is left by ten times and more
        if (time == infinity) return 0;
        double highest = 0;
        for (const Oscillation oscillation : crew_bound().oscillations(time)) {
            if (oscillation.amplitude > faint) highest = std::max(highest, oscillation.frequency);
        }
        return highest;
    }

    /// Lives with many narrow peaks keep units in step, so that they fail together more often than any smooth law
    /// shows. No order that misses such an oscillation can reveal it, so its amplitude is taken as a relative error. It
    /// counts at the time asked, or in the first lives, whose failures every later value holds.
    [[nodiscard]] double missed_oscillations(const SignedPhases& phases, double time) const {
        if (!fine_structure_.get([this] { return has_fine_structure(plant_.life); })) return 0;
        const double life = typical_duration(plant_.life);
        double missed = 0;
        for (const Oscillation oscillation : life_bound().oscillations(time > 0 ? std::min(time, life) : life)) {
            const Complex s(0, oscillation.frequency);
            const Complex truth = plant_.life->laplace(s);
            constexpr double sidebands = 2;  // the poles at plus and minus its frequency
            if (std::abs(phases.laplace(s) - truth) > std::abs(truth) / 4) missed += sidebands * oscillation.amplitude;
        }
        return missed;
    }

  private:
    [[nodiscard]] const FrequencyBound& life_bound() const {
        return life_bound_.get(
            [this] { return exponential_rate(plant_.life) ? FrequencyBound() : cycle_bound({plant_.life}); });
    }

    [[nodiscard]] const FrequencyBound& crew_bound() const {
        return crew_bound_.get([this] {
            if (!plant_.repair || exponential_rate(*plant_.repair)) return FrequencyBound();
            const double rate = plant_.active / typical_duration(plant_.life) + plant_.common_cause_rate;
            // Under a heavy load a queue builds up, and the crew rests only when every unit of it is back.
            const bool queues = 2 * rate * typical_duration(*plant_.repair) > plant_.crews;
            return detail::crew_bound(*plant_.repair, queues ? rate * plant_.units : rate, rate);
        });
    }

    Plant plant_;
    double repair_ = typical_duration(plant_.repair.value_or(plant_.life));
    Once<bool> fine_structure_;
    Once<FrequencyBound> crew_bound_;
    Once<FrequencyBound> life_bound_;
};

class ReducedPhasesSolver : public Solver {
  public:
    explicit ReducedPhasesSolver(ClockedSystem system)
        : system_(std::move(system)), oscillations_(system_.plants.begin(), system_.plants.end()) {}

    /// Times that are far apart need different things of the laws, and share the budget.
    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        const Budget& budget = query.budget();
        const double start = budget.spent;
        const double available = std::max(solver_share * budget.left(), least_work);
        const WorkLimits whole{cheap_work - start, std::min(usual_work, available),
                               std::min(rtol < beyond_simulation ? most_work : usual_work, available)};
        if (traits(query.measure).times != 1) return solve_rows(query, rtol, whole);
        const std::size_t columns = columns_of(query, system_.plants[0]);
        const double closest = std::min(rtol, default_solver_rtol);
        Solution solution = earliest_rows(system_, query, closest);
        const auto windows = windows_of(query, solution.size() / columns);
        solution.append(Solution::unreached(query.rows() * columns - solution.size()));
        for (std::size_t left = windows.size(); const auto& [first, end] : windows) {
            Query part = query;
            part.t.assign(query.t.begin() + static_cast<std::ptrdiff_t>(first),
                          query.t.begin() + static_cast<std::ptrdiff_t>(end));
            const double fraction = 2 / static_cast<double>(left + 1);  // the later windows have the most times
            const auto share = [&](double limit) {
                return fraction * std::max(limit - (budget.spent - start), limit / 4);
            };
            // The later windows may have cost so much that the bound now suffices.
            Solution found = earliest_rows(system_, part, budget.relaxed(closest));
            if (found.size() < part.rows() * columns)
                found = solve_rows(
                    part, rtol,
                    {(cheap_work - budget.spent) / static_cast<double>(left), share(whole.usual), share(whole.most)});
            for (std::size_t i = 0; i < found.size(); ++i) solution.take(first * columns + i, found, i);
            if (found.worst_relative_error() > rtol && !found.limit.empty()) solution.limit = found.limit;
            --left;
        }
        keep_within_early_bounds(system_, query, solution);
        solution.shortfall = Status::out_of_budget;
        return solution;
    }

  private:
    /// From the row `first` on, the latest first.
    [[nodiscard]] std::vector<std::pair<std::size_t, std::size_t>> windows_of(const Query& query,
                                                                              std::size_t first) const {
        constexpr double young = 1e-4;  // the chance of a life so short that its fit needs care of its own
        const std::span<const double> times = query.t;
        double early = 0;
        for (const Plant& plant : system_.plants) {
            const std::vector<double> kinks = plant.repair ? (*plant.repair)->breakpoints() : std::vector<double>();
            early = std::max({early, kinks.empty() ? 0 : kinks_outlasted * kinks.back(),
                              plant.life->ppf(young) > query.reference_row.time ? plant.life->ppf(young) : 0});
        }
        const std::size_t smooth = std::max(first, index_of(times, early));
        std::vector<std::pair<std::size_t, std::size_t>> windows;
        const auto add = [&](std::size_t from, std::size_t to, double ratio) {
            for_windows(times.subspan(from, to - from), ratio,
                        [&](std::size_t begin, std::size_t end) { windows.emplace_back(from + begin, from + end); });
        };
        add(smooth, times.size(), widest_window);
        add(first, smooth, kinks_outlasted);
        return windows;
    }

    template <class Member, class... Arguments>
    [[nodiscard]] double greatest(Member member, Arguments... arguments) const {
        double found = 0;
        for (const PlantOscillations& plant : oscillations_) found = std::max(found, (plant.*member)(arguments...));
        return found;
    }

    [[nodiscard]] Solution solve_rows(const Query& query, double rtol, WorkLimits limits) const {
        const ClockProcess process = system_.process(query.measure);
        const auto frequency = [this](double time) { return greatest(&PlantOscillations::frequency, time); };
        const double longest = greatest(&PlantOscillations::longest_clock);
        const double crew_frequency = greatest(&PlantOscillations::crew_frequency, span_of(query).first);
        const std::size_t columns = columns_of(query, system_.plants[0]);
        auto [solution, phases] = solve_by_rising_orders(
            {process, query, longest, frequency, quiet_until(system_, query)},
            reduced_laws(system_.plants, query, crew_frequency), query.rows() * columns, rtol, limits);
        double missed = 0;
        for (std::size_t i = 0; i < solution.size(); ++i) {
            const double time = traits(query.measure).times == 0 ? 0 : query.t[i / columns];
            if (i % columns == 0) missed = 0;
            for (std::size_t k = 0; i % columns == 0 && k < oscillations_.size(); ++k) {
                missed += oscillations_[k].missed_oscillations(phases[plant_clock_kinds * k + life_clock], time);
            }
            solution.error[i] =
                missed < 1 ? solution.error[i] + missed * std::max(std::abs(solution.value[i]), solution.floor[i])
                           : infinity;
            if (missed > rtol) solution.limit = "the life has peaks that are too narrow for its phases";
        }
        solution.shortfall = Status::out_of_budget;
        return solution;
    }

    ClockedSystem system_;
    std::vector<PlantOscillations> oscillations_;
};

Reasons law_limits(const Plant& plant, const Query& query) {
    if (plant.standby_life && !(*plant.standby_life)->atoms().empty()) return {"it needs a standby_life without atoms"};
    if (plant.repair && (*plant.repair)->sf(0) == 0) return {"it needs repairs that take time"};
    if (exponential_rate(plant.life) == 0.0) return {"it needs lives that end"};
    if (traits(query.measure).times == 0) {
        if (!plant.repair && is_long_run(query)) return {"it needs a repair law for the long run"};
        const bool second = query.measure == Measure::lifetime_std;
        if (std::isinf(second ? plant.life->var() : plant.life->mean())) return {"it needs a life with finite moments"};
        if (Reasons endless = plant.repair ? finite_repair_limits(plant, query) : Reasons(); !endless.empty())
            return endless;
    }
    return {};
}

ClockedSystem clocked_plant(const Plant& given) {
    const auto plant = std::make_shared<const Plant>(given);
    return {{given}, [plant](Measure measure) { return plant_process(*plant, levels_for(*plant, measure)); }};
}

Reasons reduced_plant_limits(const Plant& plant, const Query& query) {
    if (levels_for(plant, query.measure) <= most_reduced_levels) return reduced_limits(clocked_plant(plant), query);
    return {"it follows at most " + std::to_string(most_reduced_levels - 1) + " failed units"};
}

}  // namespace

Reasons reduced_limits(const ClockedSystem& system, const Query& query) {
    std::vector<bool> ageing;
    for (const Plant& plant : system.plants) {
        if (Reasons reasons = law_limits(plant, query); !reasons.empty()) return reasons;
        for (const std::optional<Law>& law : clock_laws(plant)) ageing.push_back(law && !exponential_rate(*law));
    }
    if (is_affordable(system.process(query.measure), ageing, query.measure, usual_work)) return {};
    return {"so many ageing units and repairs would make its chain too large"};
}

SharedSolver reduced_solver(ClockedSystem system) {
    return std::make_shared<const ReducedPhasesSolver>(std::move(system));
}

Declaration reduced_phases() {
    return {.name = "reduced_phases",
            .scope = "small groups, lives with a density",
            .measures = plant_measures,
            .allows = clocked_features,
            .limits = for_plant<reduced_plant_limits>,
            .make = [](const Mechanics& system) { return reduced_solver(clocked_plant(std::get<Plant>(system))); }};
}

}  // namespace standfast::detail
