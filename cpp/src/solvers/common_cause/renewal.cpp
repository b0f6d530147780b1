// CommonCauseParallel by renewal equations in time. It is the solver for repair distributions with point masses or
// kinks, being exact at the jumps and kinks that these put into the curves. It is slow for smooth distributions; it
// resolves only hundreds of kinks; and it computes a covariance over many events as the difference of two large
// moments.
#include <algorithm>
#include <cmath>

#include "solvers/common_cause/equations.hpp"
#include "solvers/common_cause/pairs.hpp"
#include "solvers/common_cause/time_domain.hpp"
#include "solvers/plant_measures.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

using enum Measure;

/// The relative error that the distribution's table leaves in a curve: ten times what tabulate_density asks of each
/// panel.
constexpr double table_accuracy = 1e-12;
/// The tables' grading towards 0 stops at a finite depth, which leaves this absolute error in a dimensionless measure.
/// Empirical, from comparing the three solvers at very early times.
constexpr double ungraded_error = 1e-27;

bool is_mean(Measure measure) { return measure == mean_availability || measure == mean_unavailability; }

bool is_integral(Measure measure) {
    return measure == unreliability || is_mean(measure) || measure == accumulated_reward || measure == count_mean ||
           measure == expected_failures;
}

/// One column of a measure. Availability is left as its complement, and with `bound` the rewards lose their signs.
double read(const CommonCause& system, const Sources& sources, const Query& query, int column, double t, bool bound) {
    const auto state = [&](int failed) { return sources.state(system, failed, t); };
    switch (query.measure) {
        case reliability:
            return state(0) + state(1);
        case unreliability:
        case failure_density:
            return sources.rate(system, Event::system_failure, t);
        case event_rate:
            return sources.rate(system, query.first, t);
        case expected_failures:
        case count_mean:
            return sources.rate(system, query.first, t) - (bound ? 0 : system.uncounted(query.first));
        case state_probabilities:
            return state(column);
        case reward:
        case accumulated_reward: {
            double sum = 0;
            for (int failed = 0; failed < 3; ++failed) {
                const double rate = query.rewards[static_cast<std::size_t>(failed)];
                sum += (bound ? std::abs(rate) : rate) * state(failed);
            }
            return sum;
        }
        default:
            return state(2) / (is_mean(query.measure) ? t : 1);
    }
}

Solution one_time(const CommonCauseEquations& equations, const Query& query, double rtol) {
    const CommonCause& system = equations.system();
    const bool outages = traits(query.measure).horizon != Horizon::lifetime;
    TimeDomainSolution solved = solve_in_time(
        system, {system.starts_one_down, outages, marching_times(system, query.t), rtol, query.shared_budget});
    if (is_integral(query.measure) && solved.reached > 0) {
        solved.values = solved.values.integrated(solved.reached);
        solved.errors = solved.errors.integrated(solved.reached);
    }
    const std::size_t columns = traits(query.measure).per_state() ? 3 : 1;
    const bool complement = query.measure == availability || query.measure == mean_availability;
    const double negligible = traits(query.measure).floor > 0 ? ungraded_error : 0;
    Solution result = Solution::unreached(query.rows() * columns, 0, solved.limit);
    for (std::size_t index = 0; index < result.size() && query.t[index / columns] < solved.reached; ++index) {
        poll_interrupt();
        const double t = query.t[index / columns];
        const auto column = static_cast<int>(index % columns);
        const double value = read(system, solved.values, query, column, t, false);
        result.value[index] = complement ? 1 - value : value;
        const double error = std::abs(read(system, solved.errors, query, column, t, true)) +
                             (table_accuracy + solved.relative_shift) * std::abs(value);
        result.error[index] = std::isinf(value) ? 0 : error + (complement ? epsilon : negligible);
        if (traits(query.measure).range == Range::density) {
            result.floor[index] = equations.density_floor(query, index);
        }
    }
    return result;
}

class CommonCauseRenewal final : public Solver {
  public:
    explicit CommonCauseRenewal(const Plant& plant)
        : equations_(std::make_shared<const CommonCauseEquations>(plant)),
          long_run_(common_cause_transform_of(equations_)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        // By the renewal theorem, these are ratios of the transforms at 0.
        if (traits(query.measure).times == 0) return long_run_->solve(query, rtol);
        const bool pairs = traits(query.measure).times == 2 || query.measure == count_covariance || is_long_run(query);
        Solution result = pairs ? convolved_pairs(*equations_, query, std::max(rtol / 1e4, 1e-13))
                                : one_time(*equations_, query, std::max(rtol / 300, 1e-13));
        equations_->system().bound_density(query, result);
        return result;
    }

  private:
    std::shared_ptr<const CommonCauseEquations> equations_;
    SharedSolver long_run_;
};

}  // namespace

Declaration common_cause_renewal() { return common_cause_declaration("renewal", made_from<Plant, CommonCauseRenewal>); }

}  // namespace standfast::detail
