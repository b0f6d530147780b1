// Units that all run and have a crew each fail and are repaired independently, for any distributions. If each of n is
// down with probability U, the number down is binomial, and the system is down when more than n - k are. In the long
// run U = E[repair] / E[cycle], and the system fails whenever a unit does while exactly n - k of the others are down.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "distributions/search.hpp"
#include "numerics/binomial.hpp"
#include "renewal/alternation.hpp"
#include "solvers/plant_measures.hpp"
#include "solvers/registry.hpp"
#include "support/double_double.hpp"
#include "support/parallel.hpp"
#include "system/logic.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

constexpr double underflow = 1e-300;  // smaller binomial terms may be lost

Diagram diagram_of_units(const Plant& plant) {
    const auto units = static_cast<std::size_t>(plant.units);
    Gate vote{std::vector<std::size_t>(units), static_cast<std::size_t>(plant.required)};
    std::iota(vote.inputs.begin(), vote.inputs.end(), 0);
    const Diagram::Block unit{"", std::make_shared<const Component>(SingleUnit{plant.life, plant.repair})};
    return {std::vector(units, unit), {}, std::make_shared<const Logic>(units, std::vector{vote})};
}

class IndependentUnits : public Solver {
  public:
    explicit IndependentUnits(Plant plant) : plant_(std::move(plant)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        if (traits(query.measure).horizon == Horizon::steady) return steady(query);
        if (query.measure == expected_failures) return failures(query, rtol);
        // The measure magnifies the relative error of U. A small unavailability goes as U to the power spares + 1, and
        // the other measures change over the binomial's standard deviation. If this guess falls short, U is refined.
        const bool tiny = query.measure == unavailability || query.measure == mean_unavailability;
        const double unit_rtol = rtol / (2 * (tiny ? spares() + 1 : 2 * std::sqrt(plant_.units)));
        const double floor =
            tiny ? least_where(
                       [&](double down) { return measure(query, down, 1 - down)[0] >= traits(unavailability).floor; },
                       0, 1)
                 : 0.1 / plant_.units;
        const auto at = [&](double tolerance) {
            return query.measure == mean_availability || query.measure == mean_unavailability
                       ? average(query, tolerance, floor)
                       : curve(query, tolerance, floor);
        };
        auto [solution, unit_met] = at(unit_rtol);
        if (const double miss = solution.worst_relative_error() / rtol; miss > 1 && std::isfinite(miss) && unit_met) {
            Solution finer = at(unit_rtol / (8 * miss)).first;
            if (finer.worst_relative_error() < miss * rtol) return finer;
        }
        return std::move(solution);
    }

  private:
    [[nodiscard]] const Law& repair() const { return plant_.repair.value(); }
    [[nodiscard]] std::size_t units() const { return static_cast<std::size_t>(plant_.units); }
    [[nodiscard]] int spares() const { return plant_.units - plant_.required; }
    [[nodiscard]] double rounding() const { return 4 * epsilon * (2 + plant_.units); }

    /// The measure when each unit is down with this probability: one number, or one per state.
    [[nodiscard]] std::vector<double> measure(const Query& query, double down, double up) const {
        return values_from_shares(plant_.required, query, binomial(units(), down, up), 0);
    }

    [[nodiscard]] Solution steady(const Query& query) const {
        const double life = plant_.life->mean();
        const double repair_time = repair()->mean();
        const double down = 1 / (1 + life / repair_time);
        const double up = 1 / (1 + repair_time / life);
        Solution solution(traits(query.measure).per_state() ? units() + 1 : 1);
        solution.value = query.measure == failure_frequency
                             ? std::vector{plant_.units / (life + repair_time) *
                                           binomial(units() - 1, down, up)[static_cast<std::size_t>(spares())]}
                             : measure(query, down, up);
        // Empirical: the rounding error of a mean from a tabulated density, as a multiple of that of a binomial term.
        constexpr double mean_roundings = 16;
        for (std::size_t i = 0; i < solution.size(); ++i)
            solution.error[i] = mean_roundings * rounding() * std::abs(solution.value[i]) +
                                (down * up > 0 && solution.size() > 1 ? underflow : 0);
        return solution;
    }

    /// A group fails when a unit fails while it is critical, as in any block diagram.
    [[nodiscard]] Solution failures(const Query& query, double rtol) const {
        if (plant_.units == 1)
            return Alternation{plant_.life, repair(), query.shared_budget}.failures(query.t, rtol, query.floor());
        return as_diagram_.get([this] { return Solvers(diagram_of_units(plant_)); }).solve(query, rtol);
    }

    /// The measure at U, and how far it moves within U's error.
    [[nodiscard]] Solution with_error(const Query& query, double down, double error) const {
        const auto at = [&](double value) {
            return measure(query, std::clamp(value, 0.0, 1.0), std::clamp(1 - value, 0.0, 1.0));
        };
        const std::vector<double> low = at(down - error);
        const std::vector<double> high = at(down + error);
        Solution row(low.size(), traits(query.measure).floor);
        row.value = at(down);
        // A state's probability has a peak in U, at least about 1 / units wide. Unless the error is well under that,
        // the peak may lie between the three values, and nothing is claimed.
        constexpr double most_share_of_peak = 0.1;
        const bool wide = row.size() > 1 && error * plant_.units > most_share_of_peak;
        for (std::size_t i = 0; i < row.size(); ++i) {
            const double moved = std::max(std::abs(low[i] - row.value[i]), std::abs(high[i] - row.value[i]));
            row.error[i] = std::isinf(error)
                               ? infinity
                               : (wide ? 1 : moved) + rounding() * std::abs(row.value[i]) + (error > 0 ? underflow : 0);
        }
        return row;
    }

    /// `curve` and `average` also return whether U met its own tolerance, so that a tighter one could help.
    [[nodiscard]] std::pair<Solution, bool> curve(const Query& query, double rtol, double floor) const {
        const bool from_zero = query.t.front() == 0;
        const Solution unit = Alternation{plant_.life, repair(), query.shared_budget}.downtime(
            std::span(query.t).subspan(from_zero ? 1 : 0), rtol, floor);
        Solution solution = from_zero ? with_error(query, 0, 0) : Solution();
        for (std::size_t k = 0; k < unit.size(); ++k) {
            poll_interrupt();
            solution.append(with_error(query, unit.value[k], unit.error[k]));
        }
        solution.limit = unit.limit;
        return {std::move(solution), unit.worst_relative_error() <= rtol};
    }

    [[nodiscard]] std::pair<Solution, bool> average(const Query& query, double rtol, double floor) const {
        const CurveTable unit =
            Alternation{plant_.life, repair(), query.shared_budget}.downtime_table(query.t, rtol, floor);
        Solution solution = Solution::unreached(query.t.size(), traits(query.measure).floor, unit.limit);
        const auto at = [&](double t) {
            return measure(query, std::clamp(unit.value(t), 0.0, 1.0), std::clamp(1 - unit.value(t), 0.0, 1.0))[0];
        };
        DoubleDouble integral = 0;
        double error = 0;
        double from = 0;
        std::size_t row = 0;
        for (std::size_t panel = 0; panel < unit.value.panels() && row < solution.size();) {
            poll_interrupt();
            const double to = std::min(unit.value.edges()[panel + 1], query.t[row]);
            const auto series = unit.value.coefficients(panel);
            double moved = 0;
            for (const double coordinate :
                 series.size() == 1 ? std::vector{0.0} : std::vector{-1.0, -0.5, 0.0, 0.5, 1.0}) {
                moved = std::max(
                    moved,
                    with_error(query, legendre_sum(series, coordinate), unit.error.coefficients(panel)[0]).error[0]);
            }
            error += moved * (to - from);
            if (series.size() == 1) {
                integral += (to - from) * with_error(query, series[0], 0).value[0];
            } else if (to > from) {
                const double size = std::max(at(to), solution.floor[row]);
                const Piecewise part(at, std::array{from, to},
                                     {.negligible_mass = 1e-3 * rtol * size * (to - from), .max_panels = 64});
                integral += part.integral();
                error += part.error();
            }
            from = to;
            if (to == unit.value.edges()[panel + 1]) ++panel;
            if (to < query.t[row]) continue;
            solution.value[row] = integral.value() / to;
            solution.error[row] = error / to + 4 * epsilon * solution.value[row];
            ++row;
        }
        return {std::move(solution), true};
    }

    Plant plant_;
    Once<Solvers> as_diagram_;
};

Reasons independent_limits(const Plant& plant, const Query& query) {
    if (query.measure == expected_failures && plant.units > 1 && !plant.life->atoms().empty())
        return {"units with discrete lives, such as fixed or logged ones, may fail at the same instant"};
    if (!is_long_run(query)) return {};
    if (std::isinf(std::min(plant.life->mean(), plant.repair.value()->mean())))
        return {"it needs a finite mean life or repair"};
    if (plant.units > 1 && Alternation{plant.life, plant.repair.value()}.keeps_step(query.measure == failure_frequency))
        return {"units whose times are all multiples of one step stay synchronised for ever"};
    return {};
}

}  // namespace

Declaration independent_units() {
    return {.name = "renewal",
            .scope = "independent units",
            .measures = outage_curves | long_run_measures | Measures{expected_failures, reward},
            .needs = {Feature::repair},
            .allows = any_life | any_repair |
                      Features{Feature::active_redundancy, Feature::several_required, Feature::several_crews},
            .limits = for_plant<independent_limits>,
            .make = made_from<Plant, IndependentUnits>};
}

}  // namespace standfast::detail
