// CommonCauseParallel by Laplace inversion. It is the solver for smooth repair distributions and for long times; at the
// kinks and jumps that a distribution's breakpoints put into the curves it converges slowly, and says so.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "numerics/laplace/double_inversion.hpp"
#include "numerics/laplace/inversion.hpp"
#include "solvers/common_cause/equations.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

Solution column(const Solution& rows, std::size_t index, std::size_t columns, double factor) {
    Solution result(rows.size() / columns);
    for (std::size_t row = 0; row < result.size(); ++row) {
        result.value[row] = factor * rows.value[row * columns + index];
        result.error[row] = factor * rows.error[row * columns + index];
    }
    result.limit = rows.limit;
    return result;
}

/// The covariance of two counts. Before about the first events it comes from the plain moments. After them the moments
/// are centred on their long-run trends, which would otherwise cancel.
class Covariance {
  public:
    Covariance(const CommonCauseEquations& equations, const Query& query)
        : equations_(equations),
          query_(query),
          first_rate_(equations.steady_rate(query.first)),
          second_rate_(equations.steady_rate(query.second)) {}

    [[nodiscard]] Solution operator()(double rtol) const {
        const std::span<const double> times = query_.t;
        const auto early = static_cast<std::size_t>(
            std::ranges::upper_bound(times, 1 / std::sqrt(first_rate_) / std::sqrt(second_rate_)) - times.begin());
        Solution result = to_tolerance(times.first(early), false, rtol);
        const Solution late = to_tolerance(times.subspan(early), true, rtol);
        result.append(late);
        if (late.worst_relative_error() > rtol) result.limit = late.limit;
        return result;
    }

  private:
    /// The moments are usually of the size of the covariance, but can be a hundred times its floor. A result that
    /// misses the tolerance by less than that factor is recomputed with more accurate moments.
    [[nodiscard]] Solution to_tolerance(std::span<const double> times, bool centred, double rtol) const {
        if (times.empty()) return {};
        const Solution result = from_moments(times, centred, rtol / 8);
        const double missed = result.worst_relative_error() / rtol;
        return missed > 1 && missed < 100 ? from_moments(times, centred, rtol / 16 / missed) : result;
    }

    /// With E[N] = Λ t + D(t), the term Λ Λ' t² cancels analytically, and all that is left grows like t.
    [[nodiscard]] Solution from_moments(std::span<const double> times, bool centred, double rtol) const {
        // D is multiplied by the other event's count. In these units the two weigh the same.
        const double balance = centred ? std::sqrt(first_rate_ / second_rate_) : 1;
        const auto transform = [&](std::span<const Complex> s, std::span<Complex> values) {
            for (std::size_t k = 0; k < s.size(); ++k) {
                poll_interrupt();
                equations_.count_moments(query_, centred, s[k], values.subspan(3 * k, 3));
                values[3 * k + 1] /= balance;
                values[3 * k + 2] *= balance;
            }
        };
        const Inversion problem{.transform = transform,
                                .columns = 3,
                                .rtol = rtol,
                                .floor = centred ? 1e-2 : traits(count_mean).floor,
                                .floor_fraction = centred ? 1e-2 : 0,
                                .precision = equations_.precision() / term_cancellation,
                                .max_terms = 1U << 12U,
                                .bound = equations_.oscillation(query_),
                                .monotone = true};
        const Solution moments = invert(problem, times).solution;
        const Solution first = column(moments, 1, 3, balance);
        const Solution second = column(moments, 2, 3, 1 / balance);
        Solution result = covariance_of(column(moments, 0, 3, 1), first, second);
        for (std::size_t row = 0; centred && row < times.size(); ++row) {
            const double first_trend = first_rate_ * times[row];
            const double second_trend = second_rate_ * times[row];
            const std::array cross{first_trend * second.value[row], second_trend * first.value[row]};
            result.value[row] -= cross[0] + cross[1];
            result.floor[row] = covariance_floor(first_trend + first.value[row], second_trend + second.value[row]);
            // The ratio by which the terms that cancel in the products may exceed the covariance. Empirical.
            constexpr double cancellation = 100;
            result.error[row] += first_trend * second.error[row] + second_trend * first.error[row] +
                                 equations_.precision() * (std::abs(cross[0]) + std::abs(cross[1]) +
                                                           cancellation * std::sqrt(first_trend * second_trend));
        }
        return result;
    }

    const CommonCauseEquations& equations_;
    const Query& query_;
    double first_rate_;
    double second_rate_;
};

class CommonCauseTransform final : public TransformSolver {
  public:
    explicit CommonCauseTransform(std::shared_ptr<const CommonCauseEquations> equations)
        : equations_(std::move(equations)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        const CommonCauseEquations& equations = *equations_;
        if (query.measure == Measure::count_covariance) return Covariance(equations, query)(rtol);
        Solution result =
            traits(query.measure).times == 2 ? two_times(query, rtol) : TransformSolver::solve(query, rtol);
        if (query.measure == steady_count_covariance) {
            const double rate = std::sqrt(equations.steady_rate(query.first) * equations.steady_rate(query.second));
            // The covariance is what is left of terms as large as the mean count. Each is a ratio of sums of products
            // of transforms, and so has a few times their precision.
            constexpr double term_roundings = 4;
            for (std::size_t row = 0; row < result.size(); ++row) {
                result.floor[row] = covariance_floor(rate * query.t[row], rate * query.t[row]);
                result.error[row] += term_roundings * equations.precision() * rate * query.t[row];
            }
        }
        equations.system().bound_density(query, result);
        return result;
    }

  private:
    [[nodiscard]] Solution two_times(const Query& query, double rtol) const {
        const CommonCause& system = equations_->system();
        const CommonCauseEquations& equations = *equations_;
        const bool density = query.measure == product_density;
        const DoubleInversion problem{
            .transform = [&](const auto& time,
                             const auto& lag) { return equations.double_transform(query, time, lag); },
            .gaps = {0, system.lone_rate},
            .rtol = rtol,
            .floor = density ? product_floor_share * system.rate_scale(query.first) * system.rate_scale(query.second)
                             : traits(query.measure).floor,
            .floor_fraction = density ? 1e-2 : 0,
            .frequency = [bound = equations.oscillation(query)](double time) { return bound.highest(time); }};
        Solution result = invert(problem, query.t, query.lag);
        // Over a repair's age the transform is a difference quotient, which loses a digit for each tenfold increase in
        // the number of β events.
        constexpr double loss_per_event = 1e-12;  // empirical: rounding, as the two inversions magnify it
        const double sequential_rate = density ? 0 : system.rate_scale(Event::sequential_failure);
        for (std::size_t row = 0; row < result.size(); ++row) {
            result.error[row] += loss_per_event * sequential_rate * std::min(query.t[row], query.lag[row]);
        }
        return result;
    }

    [[nodiscard]] std::shared_ptr<const Equations> equations(const Query& /*query*/, int /*digits*/) const override {
        return equations_;
    }

    [[nodiscard]] bool exact() const override { return true; }
    [[nodiscard]] std::size_t states() const override { return 3; }

    std::shared_ptr<const CommonCauseEquations> equations_;
};

Reasons instant_repair_limits(const Plant& plant, const Query& query) {
    if (!is_product_density(query.measure) || plant.repair.value()->cdf(0) == 0) return {};
    return {"repairs of zero length put a point mass at lag 0, which it cannot separate from the density"};
}

}  // namespace

SharedSolver common_cause_transform_of(std::shared_ptr<const CommonCauseEquations> equations) {
    return std::make_shared<const CommonCauseTransform>(std::move(equations));
}

Declaration common_cause_transform() {
    Declaration solver = common_cause_declaration("transform", [](const Mechanics& system) {
        return common_cause_transform_of(std::make_shared<const CommonCauseEquations>(std::get<Plant>(system)));
    });
    solver.limits = for_plant<instant_repair_limits>;
    return solver;
}

}  // namespace standfast::detail
