// Replacement at the age T (Barlow and Proschan 1965, "Mathematical Theory of Reliability", chapter 4).
//
// Let Z be the unavailability, or an expected count, at a time after the unit was new, and V and W the same after the
// start of a repair G and of preventive maintenance H. With F_T the life's distribution up to T,
//
//     Z = F_T * V + (1 - F(T)) W(t - T),     V = v + G * Z,     W = w + H * Z,
//
// where v and w are 1 - G and 1 - H for the downtime, and the weights for a count. The long run is a ratio of means
// over one cycle. Most units take the quicker way of age_cycle.hpp, which leaves only their earliest times to this.
#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "distributions/law_kernels.hpp"
#include "distributions/traits.hpp"
#include "numerics/integral/volterra.hpp"
#include "numerics/times.hpp"
#include "renewal/age_cycle.hpp"
#include "renewal/oscillation.hpp"
#include "renewal/replaced_unit.hpp"
#include "standfast/distributions/families.hpp"

namespace standfast::detail {
namespace {

/// The same as for an unavailability.
constexpr double least_chance_followed = 1e-12;
constexpr double poor_accuracy = 1e-6;

/// Without weights, the equations are those of the unavailability.
class AgeEquations {
  public:
    AgeEquations(const Replacement& unit, std::optional<EventWeights> weights) {
        const bool is_new = starts_new(unit);
        const bool is_overdue = unit.first == 0;
        // The first unknown is the answer.
        std::size_t count = is_new || is_overdue ? 0 : 1;
        if (is_overdue) planned_ = count++;
        const std::size_t renewed = count++;
        failed_ = count++;
        if (!is_overdue && unit.period < infinity) planned_ = count++;
        problem.forcing.resize(count);
        problem.cycle = std::min(typical_duration(unit.life), unit.period);
        problem.negligible = 3 * negligible_kernel_mass;  // of the three distributions
        add_life(renewed, unit.life, unit.period);
        if (!is_new && !is_overdue) add_life(0, unit.first_life, unit.first);
        add_work(failed_, renewed, unit.repair, weights ? std::optional(weights->failure) : std::nullopt);
        if (unit.period == infinity) return;
        add_work(planned_, renewed, unit.duration.value_or(Deterministic({.value = 0})),
                 weights ? std::optional(weights->planned) : std::nullopt);
    }

    Volterra problem;

  private:
    void add_features(const Law& law, double limit = infinity) {
        const auto is_kept = [limit](double time) { return time <= limit; };
        std::ranges::copy_if(law->breakpoints(), std::back_inserter(problem.delays), is_kept);
        std::ranges::copy_if(peak_times(law), std::back_inserter(problem.peaks), is_kept);
    }

    void add_life(std::size_t row, const Law& life, double limit) {
        problem.terms.push_back({row, failed_, kernel_until(life, limit)});
        add_features(life, limit);
        if (survival_to(life, limit) == 0) return;
        problem.terms.push_back({row, planned_, {{}, {{limit, survival_to(life, limit)}}}});
        problem.delays.push_back(limit);
        problem.peaks.push_back(limit);
    }

    void add_work(std::size_t row, std::size_t renewed, const std::optional<Law>& law, std::optional<double> weight) {
        problem.forcing[row] = batch_of([law, weight](double t) { return weight ? *weight : law ? (*law)->sf(t) : 1; });
        if (!law) return;
        problem.terms.push_back({row, renewed, law_kernel(*law)});
        add_features(*law);
    }

    std::size_t failed_ = 0;
    std::size_t planned_ = 0;
};

class AgeReplacement final : public ReplacedUnit {
  public:
    AgeReplacement(Replacement unit, ReplacementGoal goal) : unit_(std::move(unit)), goal_(goal) {}

    Solution down(std::span<const Instant> instants) override {
        if (!goal_.is_long_run) return read({}, instants);
        Solution found(instants.size());
        const Approximate share = per_cycle(mean_downtime());
        std::ranges::fill(found.value, share.value);
        std::ranges::fill(found.error, share.error);
        return found;
    }

    Solution count(EventWeights weights, std::span<const Instant> instants) override { return read(weights, instants); }

    Approximate rate(EventWeights weights) override {
        return per_cycle(weights.failure * failure_by(unit_.life, unit_.period) +
                         weights.planned * survival_to(unit_.life, unit_.period));
    }

    /// After preventive maintenance come a geometric number of further cycles.
    Approximate mean_life() override {
        const Approximate first = limited_mean(unit_.first_life, unit_.first);
        const double goes_on = survival_to(unit_.first_life, unit_.first);
        const double ends = failure_by(unit_.life, unit_.period);
        if (goes_on == 0) return first;
        if (ends == 0) return {infinity, 0};
        const Approximate running = limited_mean(unit_.life, unit_.period);
        const double value = first.value + goes_on * (running.value + mean_duration()) / ends;
        return {value, first.error + goes_on * running.error / ends + roundings * epsilon * value};
    }

    std::optional<std::vector<double>> edges(double until, std::size_t most) override {
        if (goal_.is_long_run) return std::vector<double>();
        const Periodic& own = periodic({}, until);
        const double shift = own.equation && own.table.value.panels() > 0 ? own.equation->shift : 0;
        const Piecewise& values =
            (own.table.value.panels() > 0 ? own.table : marched_table({}, until, goal_.horizon)).value;
        if (values.panels() == 0 || values.edges().back() < until + shift || values.panels() > most) return {};
        std::vector<double> times = own.equation ? own.equation->edges_of_first_cycle : std::vector<double>();
        for (const double edge : values.edges()) times.push_back(std::max(edge - shift, 0.0));
        return distinct_times(std::move(times));
    }

  private:
    static constexpr double roundings = 64;  // a distribution's probabilities and mean are good to some tens

    [[nodiscard]] double mean_duration() const { return unit_.duration ? (*unit_.duration)->mean() : 0; }

    /// In one cycle.
    [[nodiscard]] double mean_downtime() const {
        const double fails = failure_by(unit_.life, unit_.period);
        return (fails > 0 ? fails * unit_.repair.value()->mean() : 0) +
               survival_to(unit_.life, unit_.period) * mean_duration();
    }

    Approximate per_cycle(double amount) {
        if (!running_) running_ = limited_mean(unit_.life, unit_.period);
        const double cycle = running_->value + mean_downtime();
        if (std::isinf(cycle)) return {std::isinf(amount) ? 1.0 : 0.0, 0};
        return {amount / cycle, amount / cycle * (running_->error / cycle + roundings * epsilon)};
    }

    static double floor_for(std::optional<EventWeights> weights) {
        return least_chance_followed * (weights ? std::max(weights->failure, weights->planned) : 1);
    }

    struct Periodic {
        double tried = -1;  ///< the time up to which
        std::optional<CycleEquation> equation;
        CurveTable table;  ///< empty if that way is not open
    };

    const Periodic& periodic(std::optional<EventWeights> weights, double until) {
        Periodic& own = periodic_[weights];
        if (until <= own.tried) return own;
        if (own.tried < 0) own.equation = cycle_equation(unit_, weights);
        own.tried = std::max(until, goal_.horizon);
        if (!own.equation) return own;
        PeriodicRenewal& problem = own.equation->problem;
        problem.usual_size = std::max(problem.usual_size, floor_for(weights));
        if (auto found = solve(problem, own.tried + own.equation->shift, goal_.rtol, or_unlimited(goal_.budget)))
            own.table = *std::move(found);
        return own;
    }

    const CurveTable& marched_table(std::optional<EventWeights> weights, double until, double horizon) {
        auto& [tried, table] = marched_tables_[weights];
        if (until <= tried) return table;
        tried = std::max(until, horizon);
        Volterra problem = AgeEquations(unit_, weights).problem;
        problem.everywhere = true;
        problem.floor = floor_for(weights);
        problem.budget = goal_.budget;
        // It goes on past a jump at the last time.
        const double end = tried + std::min(tried > 0 ? tried : infinity, problem.cycle) / 8;
        Marched marched = march(problem, std::array{end}, goal_.rtol);
        if (!marched.values.empty()) table = {std::move(marched.values[0]), std::move(marched.errors[0])};
        limit = marched.solution.limit;
        return table;
    }

    Solution read(std::optional<EventWeights> weights, std::span<const Instant> instants) {
        Solution found = Solution::unreached(instants.size());
        const auto improve_by = [&](const CurveTable& table, const CycleEquation& equation) {
            for (std::size_t k = 0; k < instants.size(); ++k) {
                const auto [time, side, within] = instants[k];
                const double shift = equation.shift;
                if (time > 0 && (table.value.panels() == 0 || time + shift >= table.value.edges().back())) break;
                const Approximate first =
                    time > 0 ? equation.of_first_cycle(sided_time(instants[k])) : at_start(weights);
                // Its time is off by the step to one side.
                const double slip =
                    time > 0 ? std::abs(first.value - equation.of_first_cycle(2 * sided_time(instants[k]) - time).value)
                             : 0;
                const Approximate later =
                    time > 0 ? read_at(table.value, table.error, {time + shift, side, within + shift}) : Approximate();
                if (!(first.error + 2 * slip + later.error < found.error[k])) continue;
                found.value[k] = first.value + later.value;
                found.error[k] = first.error + 2 * slip + later.error;
            }
        };
        if (const Periodic& own = periodic(weights, instants.back().time); own.equation)
            improve_by(own.table, *own.equation);
        // Over many periods the general march is slow, and gains only where the periodic one does badly.
        const double later_rtol = std::max(goal_.rtol, poor_accuracy);
        for (std::size_t k = instants.size(); k-- > 0;) {
            const bool is_early = instants[k].time < unit_.period && found.error[k] < infinity;
            const double size = std::max(std::abs(found.value[k]), floor_for(weights));
            if (found.error[k] <= (is_early ? goal_.rtol : later_rtol) * size) continue;
            improve_by(marched_table(weights, instants[k].time, is_early ? 0 : goal_.horizon), {});
            break;
        }
        if (limit.empty()) limit = "the solution has too many kinks to follow";
        return found;
    }

    [[nodiscard]] Approximate at_start(std::optional<EventWeights> weights) const {
        if (unit_.first > 0) return {};
        return {weights ? weights->planned : unit_.duration ? (*unit_.duration)->sf(0) : 0, 0};
    }

    struct Marching {
        double tried = -1;  ///< the time up to which
        CurveTable table;
    };

    Replacement unit_;
    ReplacementGoal goal_;
    std::optional<Approximate> running_;  ///< in one cycle
    std::map<std::optional<EventWeights>, Periodic> periodic_;
    std::map<std::optional<EventWeights>, Marching> marched_tables_;
};

}  // namespace

std::unique_ptr<ReplacedUnit> replaced_by_age(Replacement unit, ReplacementGoal goal) {
    return std::make_unique<AgeReplacement>(std::move(unit), goal);
}

}  // namespace standfast::detail
