// The production loss and the distribution of a diagram's capacity, from the state probabilities of its independent
// parts at each instant.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "numerics/linear/basis.hpp"
#include "solvers/diagram/averages.hpp"
#include "solvers/diagram/output_parts.hpp"
#include "solvers/plant_measures.hpp"
#include "system/diagram.hpp"

namespace standfast::detail {
namespace {

const std::string too_many_cases = "it has too many levels of capacity, or blocks that several structures share";

/// Two approximations to the distribution of the flow, each with fewer capacity levels. Every mean loss is too high
/// under `spread`, and too low under `merged`.
struct OutputBounds {
    CapacityTable spread;
    CapacityTable merged;
    double left_out = 0;
};

Solution mean_loss(const OutputBounds& bounds, double demand, double floor) {
    CapacityRow high{0, 0, 0};
    double low = 0;
    double rounding = 0;
    for (const auto [flow, chance, most] : bounds.spread) {
        const double lost = lost_share(flow, demand);
        high = {0, high.chance + lost * chance, high.most + lost * most};
        rounding += lost > 0 ? same_flow * flow / demand * most : 0;
    }
    for (const auto [flow, chance, most] : bounds.merged) low += lost_share(flow, demand) * chance;
    Solution found =
        Solution::scalar((high.chance + low) / 2,
                         std::abs(high.chance - low) / 2 + (high.most - high.chance) + rounding + bounds.left_out);
    found.floor[0] = floor;
    return found;
}

/// The probability of capacity level c is a second difference in c of the mean shortfall E max(c - flow, 0), which lies
/// between its two bounds.
Solution chances_of_levels(const OutputBounds& bounds, std::span<const double> levels) {
    const auto rounded = [&](const CapacityTable& table, double CapacityRow::* column) {
        std::vector<double> chances(levels.size());
        for (const CapacityRow& row : table) {
            const auto [lower, upper_share] = Rounded(row.flow, levels);
            chances[lower] += (1 - upper_share) * row.*column;
            if (upper_share > 0) chances[lower + 1] += upper_share * row.*column;
        }
        return chances;
    };
    const std::vector<double> spread = rounded(bounds.spread, &CapacityRow::chance);
    const std::vector<double> most = rounded(bounds.spread, &CapacityRow::most);
    const std::vector<double> merged = rounded(bounds.merged, &CapacityRow::chance);
    Solution found(levels.size(), traits(Measure::capacity_distribution).floor);
    double gap = 0;  // between the bounds on the mean shortfall below this level
    double slope = 0;
    for (std::size_t k = 0; k < levels.size(); ++k) {
        found.value[k] = (spread[k] + merged[k]) / 2;
        found.error[k] += most[k] - spread[k] + bounds.left_out + same_flow * spread[k];
        if (k + 1 == levels.size() || levels[k + 1] == infinity) continue;
        slope += spread[k] - merged[k];
        const double step = levels[k + 1] - levels[k];
        const double next_gap = gap + slope * step;
        const double doubt = (std::abs(gap) + std::abs(next_gap)) / (2 * step);
        found.error[k] += doubt;
        found.error[k + 1] += doubt;
        gap = next_gap;
    }
    // If levels were merged, the tolerance is relative to the largest probability.
    if (spread != merged) std::ranges::fill(found.floor, std::ranges::max(found.value));
    return found;
}

/// The answer to one question at any instants.
class OutputCurves {
  public:
    OutputCurves(const OutputParts& parts, const Query& query, PartQuestions& questions)
        : parts_(parts), query_(query), questions_(questions) {}

    [[nodiscard]] Solution losses(DiagramCurves& curves, std::span<const Instant> instants) {
        return curves.combined(instants, [&](std::size_t /*point*/, std::span<const PartCurves::Reading> readings) {
            const Solution found = at(readings, instants.size());
            return Approximate{found.value[0], found.error[0]};
        });
    }

    /// The weighted sum over the instants, for each level.
    [[nodiscard]] Solution levels(DiagramCurves& curves, const Quadrature& rule) {
        Solution total(query_.rewards.size());
        const auto add = [&](std::size_t point, std::span<const PartCurves::Reading> readings) {
            const Solution found = at(readings, rule.instants.size());
            if (found.size() != total.size()) return Approximate{0, infinity};
            add_multiple(total.value, rule.weights[point], found.value);
            add_multiple(total.error, rule.weights[point], found.error);
            total.floor = found.floor;
            return Approximate{0, found.error[0]};
        };
        const bool is_known = std::ranges::max(curves.combined(rule.instants, add).error) < infinity;
        return is_known ? total : Solution::unreached(total.size());
    }

  private:
    [[nodiscard]] static TableResolution resolution_at(int level, double most_work) {
        constexpr int finest = 6;  // a million levels, which take 100 MB
        constexpr int last = 16;
        return {std::size_t{256} << 2 * std::min(level, finest), level < last ? std::pow(0.01, level + 1.5) : 0,
                most_work};
    }

    [[nodiscard]] std::vector<OutputTable> tables_of(std::span<const PartCurves::Reading> readings) const {
        std::vector<OutputTable> tables(parts_.sources.size());
        for (std::size_t source = 0; source < tables.size(); ++source) {
            const std::vector<std::size_t>& steps = parts_.steps[source];
            for (std::size_t k = 0; k <= steps.size(); ++k) {
                const PartCurves::Reading before = k > 0 ? readings[steps[k - 1]] : PartCurves::Reading{{0, 1}};
                const PartCurves::Reading next = k < steps.size() ? readings[steps[k]] : PartCurves::Reading{{1, 0}};
                const auto [low, high] = before.probabilities.down < 0.5
                                             ? std::pair(before.probabilities.down, next.probabilities.down)
                                             : std::pair(next.probabilities.up, before.probabilities.up);
                const double chance = std::max(high - low, 0.0);
                const double most = chance + before.error + next.error + epsilon * low;
                const Output output = parts_.sources[source].outputs[k];
                if (most > 0) tables[source].of(output.is_up).push_back({output.flow, chance, most});
            }
        }
        return tables;
    }

    /// None if the work would exceed the limit in `resolution`. That also receives the work done and what was merged or
    /// left out.
    std::optional<Solution> solve(std::span<const OutputTable> tables, TableResolution& resolution) {
        std::optional<Solution> found;
        try {
            OutputBounds bounds;
            bounds.merged = bounds.spread = parts_.law.table(tables, resolution).joined();
            if (resolution.has_merged) {
                resolution.merging = Merging::into_means;
                bounds.merged = parts_.law.table(tables, resolution).joined();
            }
            bounds.left_out = resolution.left_out;
            found = traits(query_.measure).per_level()
                        ? chances_of_levels(bounds, query_.rewards)
                        : mean_loss(bounds, parts_.parts.diagram.logic->gates().back().demand,
                                    is_long_run(query_) ? 0 : traits(Measure::production_loss).floor);
        } catch (const NoOutputLaw&) {
            found.reset();
        }
        questions_.budget().spent += resolution.work;
        return found;
    }

    /// The resolution never decreases from call to call. The first call is for the latest instant: it divides the
    /// budget among the `instants`, and its loss becomes the error floor of the earlier ones.
    Solution at(std::span<const PartCurves::Reading> readings, std::size_t instants) {
        constexpr double own_limit = 1e10;  // of work, for a call that has no budget
        constexpr double negligible_work = 1e5;
        constexpr double growth = 4;  // of the work from one resolution to the next
        const std::vector<OutputTable> tables = tables_of(readings);
        const Budget& budget = questions_.budget();
        const auto count = static_cast<double>(instants);
        const bool is_first = allowed_ == 0;
        if (is_first) allowed_ = std::max(std::min(budget.left() / 2, own_limit) / count, 10 * negligible_work);
        Solution best = Solution::unreached(1);
        for (int level = level_; !questions_.has(Status::unreached); ++level) {
            TableResolution resolution = resolution_at(level, level > level_ ? allowed_ : growth * allowed_);
            std::optional<Solution> found = solve(tables, resolution);
            if (!found && level == level_) questions_.give_up(too_many_cases);
            is_at_limit_ = is_at_limit_ || !found;
            if (!found) break;
            best = *std::move(found);
            level_ = level;
            best.floor[0] = std::max(best.floor[0], size_);
            const double rtol = budget.relaxed(questions_.quadrature_rtol, growth * resolution.work * count);
            if ((!resolution.has_merged && resolution.left_out == 0) ||
                (resolution.work > negligible_work && best.worst_relative_error() <= rtol))
                break;
            is_at_limit_ = is_at_limit_ || resolution.least_chance == 0 || growth * resolution.work > allowed_;
            if (is_at_limit_) break;
        }
        if (is_first && best.size() == 1) size_ = best.value[0];
        if (is_at_limit_) questions_.note_limit(too_many_cases);
        return best;
    }

    const OutputParts& parts_;
    const Query& query_;
    PartQuestions& questions_;
    int level_ = 0;  ///< of the resolution
    bool is_at_limit_ = false;
    double allowed_ = 0;  ///< of work, for each instant
    double size_ = 0;     ///< of the first loss
};

/// With scheduled dates, the long run is a mean over their common period, whose error is estimated by halving the
/// panels.
Solution capacity_chances(const OutputParts& parts, const Query& query, PartQuestions& questions) {
    OutputCurves output(parts, query, questions);
    DiagramCurves curves(parts.parts, query.t.empty() ? infinity : query.t[0], questions);
    if (!query.t.empty() || common_period(parts.parts.diagram) == 0)
        return output.levels(curves, {{{query.t.empty() ? 0 : query.t[0]}}, {1}});
    const auto down = [](DiagramCurves& own, std::span<const Instant> instants) {
        return own.combined(instants, [](std::size_t /*point*/, std::span<const PartCurves::Reading> readings) {
            Approximate sum;
            for (const auto& part : readings) sum = {sum.value + part.probabilities.down, sum.error + part.error};
            return sum;
        });
    };
    const std::vector<Subinterval> panels = long_run_average(parts.parts, down, questions, true).panels;
    if (questions.has(Status::unreached)) return Solution::unreached(query.rewards.size());
    std::vector<Subinterval> halves;
    for (const Subinterval& panel : panels)
        halves.insert(halves.end(), {{panel.left, panel.at(0)}, {panel.at(0), panel.right}});
    Solution fine = output.levels(curves, mean_over(halves));
    const Solution coarse = output.levels(curves, mean_over(panels));
    for (std::size_t k = 0; k < fine.size(); ++k) fine.error[k] += std::abs(fine.value[k] - coarse.value[k]);
    return fine;
}

Solution output_from_parts(const OutputParts& parts, const Query& query, PartQuestions& questions) {
    if (traits(query.measure).per_level()) return capacity_chances(parts, query, questions);
    OutputCurves output(parts, query, questions);
    const auto losses = [&](DiagramCurves& curves, auto instants) { return output.losses(curves, instants); };
    if (is_long_run(query)) return long_run_average(parts.parts, losses, questions).means;
    const double floor = traits(Measure::production_loss).floor;
    if (query.measure == Measure::reward) {
        DiagramCurves curves(parts.parts, query.t.back(), questions);
        Solution found = output.losses(curves, instants_at(query.t));
        std::ranges::fill(found.floor, floor);
        return found;
    }
    return times_the_time(mean_over_time(parts.parts, query.t, losses, floor, questions).means, query.t,
                          floor * query.t[0]);
}

class OutputSolver : public Solver {
  public:
    explicit OutputSolver(Diagram diagram) : diagram_(std::move(diagram)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        constexpr double solvers_share = 0.7;  // of the budget, if a simulation of the whole may follow
        const bool per_level = traits(query.measure).per_level();
        const std::optional<OutputParts>& parts = parts_[per_level ? 1 : 0].get(
            [&] { return OutputParts::of(diagram_, per_level ? infinity : diagram_.logic->gates().back().demand); });
        if (!parts) {
            return Solution::unreached(query.rows() * columns_of(query, diagram_), 0,
                                       "blocks that depend on each other have too many levels of capacity");
        }
        // One simulation of the whole shows all the outputs of a module, and all times.
        const bool simulates_parts =
            parts->parts.modules.systems.empty() && query.measure != Measure::accumulated_reward;
        const BudgetShare share(query.budget(), simulates_parts || !query.budget().has_fallback ? 1 : solvers_share);
        Query own = query;
        if (!simulates_parts) own.part_simulator = nullptr;
        Solution found = to_tolerance(
            own, rtol, 0, [&](PartQuestions& questions) { return output_from_parts(*parts, own, questions); });
        for (std::size_t row = 0; query.term == share_term && row < found.size(); ++row) {
            const double all = query.measure == Measure::accumulated_reward ? query.t[row] : 1;
            found.value[row] = all - found.value[row];
            found.error[row] += epsilon * all;
            found.floor[row] = all * traits(Measure::production_availability).floor;
        }
        return found;
    }

  private:
    Diagram diagram_;
    std::array<Once<std::optional<OutputParts>>, 2> parts_;  ///< for the loss, and for each level
};

Reasons output_limits(const Mechanics& system, const Query& query) {
    return output_obstacles(std::get<Diagram>(system), is_long_run(query));
}

}  // namespace

Declaration diagram_output() {
    return {.name = "block_diagram",
            .scope = "the capacities of independent blocks and modules",
            .measures = {Measure::reward, Measure::accumulated_reward, Measure::steady_reward,
                         Measure::capacity_distribution, Measure::steady_capacity_distribution},
            .needs = {Feature::diagram},
            .allows = any_upkeep_but_planned | Features{Feature::proof_tests, Feature::fixed_chance,
                                                        Feature::shared_crews, Feature::planned_work},
            .limits = output_limits,
            .make = made_from<Diagram, OutputSolver>};
}

}  // namespace standfast::detail
