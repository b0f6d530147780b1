// Replacement at the age T (Barlow and Proschan 1965, "Mathematical Theory of Reliability", chapter 4).
//
// Let Z be the chance of being down, or an expected count, at a time after the unit was new, and V and W the same after
// the start of a repair G and of planned work H. With F_T the life's law up to T,
//
//     Z = F_T * V + (1 - F(T)) W(t - T),     V = v + G * Z,     W = w + H * Z,
//
// where v and w are 1 - G and 1 - H for the downtime, and the weights for a count. The long run is a ratio of means
// over one cycle.
#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "distributions/law_kernels.hpp"
#include "distributions/traits.hpp"
#include "numerics/integral/volterra.hpp"
#include "numerics/times.hpp"
#include "renewal/oscillation.hpp"
#include "renewal/replaced_unit.hpp"
#include "standfast/distributions/families.hpp"

namespace standfast::detail {
namespace {

/// The same as for an unavailability.
constexpr double least_chance_followed = 1e-12;

/// A life that ends at the limit is a failure.
double survival_to(const Law& life, double limit) { return limit == infinity ? 0 : life->sf(limit * tie_factor(life)); }
double failure_by(const Law& life, double limit) { return limit == infinity ? 1 : life->cdf(limit * tie_factor(life)); }

Kernel kernel_until(const Law& life, double limit) {
    Kernel kernel = law_kernel(life);
    std::erase_if(kernel.atoms, [&](PointMass atom) { return atom.at > limit * (1 + same_instant); });
    const Piecewise whole = std::exchange(kernel.density, {});
    for (std::size_t panel = 0; panel < whole.panels() && whole.edges()[panel] < limit; ++panel) {
        const Subinterval kept{whole.edges()[panel], std::min(whole.edges()[panel + 1], limit)};
        std::vector<double> series(whole.coefficients(panel).begin(), whole.coefficients(panel).end());
        if (kept.right < whole.edges()[panel + 1]) {
            const GaussRule& rule = gauss_rule(series.size());
            std::vector<double> values;
            for (const double node : rule.nodes) values.push_back(whole.on_panel(panel, kept.at(node)));
            rule.expand(values.data(), series.data());
        }
        kernel.density.append(kept.right, series);
    }
    return kernel;
}

/// No weights stand for the downtime.
class AgeEquations {
  public:
    AgeEquations(const Replacement& unit, std::optional<EventWeights> weights) {
        const bool is_new = &*unit.first_life == &*unit.life && unit.first == unit.period;
        const bool is_overdue = unit.first == 0;
        // The first unknown is the answer.
        std::size_t count = is_new || is_overdue ? 0 : 1;
        if (is_overdue) planned_ = count++;
        const std::size_t renewed = count++;
        failed_ = count++;
        if (!is_overdue && unit.period < infinity) planned_ = count++;
        problem.forcing.resize(count);
        problem.cycle = std::min(typical_duration(unit.life), unit.period);
        problem.negligible = 3 * negligible_kernel_mass;  // of the three laws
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

    /// After planned work come a geometric number of further cycles.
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
        const Piecewise& values = table_to({}, until).value;
        if (values.panels() == 0 || values.edges().back() < until || values.panels() > most) return {};
        return values.edges();
    }

  private:
    static constexpr double roundings = 64;  // a law's chances and mean are good to some tens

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

    const CurveTable& table_to(std::optional<EventWeights> weights, double until) {
        auto& [tried, table] = tables_[weights];
        if (until <= tried) return table;
        tried = std::max(until, goal_.horizon);
        Volterra problem = AgeEquations(unit_, weights).problem;
        problem.everywhere = true;
        problem.floor = least_chance_followed * (weights ? std::max(weights->failure, weights->planned) : 1);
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
        const CurveTable& table = table_to(weights, instants.back().time);
        for (std::size_t k = 0; k < instants.size() && table.value.panels() > 0; ++k) {
            if (instants[k].time >= table.value.edges().back()) break;
            const auto [value, error] =
                instants[k].time > 0 ? read_at(table.value, table.error, instants[k]) : at_start(weights);
            found.value[k] = value;
            found.error[k] = error;
        }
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
    std::map<std::optional<EventWeights>, Marching> tables_;
};

}  // namespace

std::unique_ptr<ReplacedUnit> replaced_by_age(Replacement unit, ReplacementGoal goal) {
    return std::make_unique<AgeReplacement>(std::move(unit), goal);
}

}  // namespace standfast::detail
