#include "solvers/phases/reduced_measures.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <utility>

#include "numerics/times.hpp"
#include "solvers/phases/chain_measures.hpp"
#include "solvers/plant_measures.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

/// The residuals of the solves, as shares of the tolerance. A Krylov model magnifies them some hundred times.
constexpr double constant_residual = 1e-3;
constexpr double curve_residual = 1e-5;
constexpr double krylov_bytes = 3e8;
/// The errors of a Krylov model's vectors add up with a distribution's coordinates in it, whose Euclidean length is at
/// most about this: 1 for true probabilities, and more for signed phases.
constexpr double longest_coordinates = 2;

class ReducedMeasures {
  public:
    ReducedMeasures(const ReducedQuestion& question, const std::vector<SignedPhases>& phases, double rtol,
                    SweepAccount& account)
        : question_(question),
          query_(question.query),
          phases_(phases),
          chain_(question.graph, phases),
          up_(question.graph.up_modes),
          rtol_(rtol),
          account_(account) {}

    [[nodiscard]] Solution solve() const {
        const MeasureTraits& measure = traits(query_.measure);
        if (measure.times == 0) return is_long_run(query_) ? long_run() : moment();
        if (measure.times == 2) return interval_reliability();
        const std::vector<double> start = chain_.start();
        const ChainView view{.graph = question_.graph,
                             .share = [this](std::size_t first, std::size_t end) { return chain_.share(first, end); },
                             .rate = [this] { return counted_rate(); },
                             .transient =
                                 [&](Curves curves, auto times) {
                                     curves.frequency = question_.frequency;
                                     return solve_by_rational_krylov(krylov(chain_, curves, start), times);
                                 }};
        return chain_curve(view, query_, rtol_);
    }

  private:
    [[nodiscard]] Observable counted_rate() const {
        return is_event_count(query_.measure) ? chain_.earning_rate() : chain_.leaving_rate(up_);
    }

    /// The phases of a delay have fast poles that lie near the imaginary axis, and outlive the first time.
    [[nodiscard]] double lasting_frequency() const {
        constexpr double died_out = 40;
        double highest = 0;
        const double first = std::ranges::min(query_.t);
        for (const SignedPhases& law : phases_) {
            for (const Complex pole : law.poles) {
                if (pole.imag() > -2 * pole.real() && -pole.real() * first < died_out)
                    highest = std::max(highest, pole.imag());
            }
        }
        return highest;
    }

    [[nodiscard]] KrylovProblem krylov(const SignedChain& chain, const Curves& curves,
                                       const std::vector<double>& start) const {
        const auto inverse = [this, &chain](double shift) {
            return std::make_shared<SignedResolvent>(chain, shift, curve_residual * rtol_, account_);
        };
        const double fit = krylov_bytes / static_cast<double>(sizeof(double) * start.size());
        return {curves,
                start,
                inverse,
                curves.rtol,
                widest_window,
                static_cast<std::size_t>(std::min(fit, 120.0)),
                lasting_frequency()};
    }

    /// With N the expected times, E[T] = start · N · 1 and E[T²] = 2 start · N² · 1.
    [[nodiscard]] Solution moment() const {
        SignedResolvent resolvent(chain_, 0, constant_residual * rtol_, account_);
        const Observable all = chain_.share(0, up_);
        std::vector<double> times = resolvent.solve(chain_.start(), 1);
        const double mean = all(times);
        if (!(mean > 0)) return Solution::unreached(1);
        if (query_.measure == Measure::mttf) return Solution::scalar(mean, resolvent.precision() * mean);
        scale(times, 1 / mean);
        const double ratio = 2 * all(resolvent.solve(times, 1)) / mean;  // E[T²] / E[T]²
        return deviation_from_moments(mean, ratio, resolvent.precision());
    }

    /// The steady state, as the state distribution at an exponential time so late that the initial state no longer
    /// matters.
    [[nodiscard]] Solution long_run() const {
        constexpr double forgotten = 1e-150;
        const double shift = forgotten / question_.time_scale;
        SignedResolvent resolvent(chain_, shift, constant_residual * rtol_, account_);
        std::vector<double> law = resolvent.solve(chain_.start(), 1);
        scale(law, shift);
        std::vector<double> shares(chain_.modes());
        for (std::size_t mode = 0; mode < shares.size(); ++mode) shares[mode] = chain_.share(mode, mode + 1)(law);
        const bool is_rate = traits(query_.measure).dimension < 0;
        const double failures = is_rate ? counted_rate()(law) : 0;
        Solution solution = steady_solution(
            values_from_shares(static_cast<int>(shares.size() - up_), query_, shares, failures), resolvent.precision());
        // The start leaves a trace: the shift, times the time for which it is felt.
        constexpr double longest_memory = 1e30;  // in typical lives, far past any that a double could resolve
        const double unit = is_rate ? 1 / question_.time_scale : 1;
        for (double& error : solution.error) error += longest_memory * forgotten * unit;
        if (traits(query_.measure).per_state()) {
            // A crew that is overloaded reaches the low levels by repairs so short that no phases resolve them.
            const auto likeliest = std::ranges::max_element(shares) - shares.begin();
            std::ranges::fill(solution.floor, traits(Measure::unavailability).floor);
            std::fill_n(solution.floor.begin(), likeliest, traits(Measure::state_probabilities).floor);
        }
        return solution;
    }

    /// Interval reliability is linear in the state distribution at t, so each vector of the Krylov model is followed
    /// through the durations in turn.
    [[nodiscard]] Solution interval_reliability() const {
        const ModeGraph until_failure = question_.graph.until_failure();
        const SignedChain working(until_failure, phases_);
        const double floor = traits(query_.measure).floor;
        const Curves survival{{working.share(0, up_)}, rtol_ / 8, 1, 0, question_.frequency};
        const std::vector<double> lags = distinct_times(query_.lag);
        const std::size_t instant = lags[0] == 0 ? 1 : 0;
        std::map<double, std::shared_ptr<ShiftedInverse>> inverses;
        std::vector<double> later_errors(lags.size());
        const auto survives = [&](const std::vector<double>& law) {
            const std::vector<double> up(law.begin(), law.begin() + static_cast<std::ptrdiff_t>(chain_.groups()[up_]));
            KrylovProblem problem = krylov(working, survival, up);
            problem.inverse = [&, make = problem.inverse](double shift) {
                return inverses[shift] ? inverses[shift] : inverses[shift] = make(shift);
            };
            Solution found = solve_by_rational_krylov(problem, std::span(lags).subspan(instant));
            for (std::size_t k = 0; k < found.size(); ++k) {
                later_errors[instant + k] = std::hypot(later_errors[instant + k], found.error[k]);
            }
            found.value.insert(found.value.begin(), instant, survival.observables[0](up));
            return found.value;
        };
        const std::vector<double> start = chain_.start();
        std::vector<double> times = distinct_times(query_.t);
        const bool from_new = times[0] == 0;
        const Curves curves{std::vector<Observable>(lags.size()), rtol_ / 2, floor, 0, question_.frequency};
        KrylovProblem problem = krylov(chain_, curves, start);
        problem.observe = survives;
        Solution table(from_new ? lags.size() : 0, floor);
        const Solution later = solve_by_rational_krylov(problem, std::span(times).subspan(from_new ? 1 : 0));
        inverses.clear();
        if (from_new) table.value = survives(start);
        table.append(later);
        Solution result(query_.rows(), floor);
        for (std::size_t row = 0; row < query_.rows(); ++row) {
            const std::size_t lag = index_of(lags, query_.lag[row]);
            result.take(row, table, index_of(times, query_.t[row]) * lags.size() + lag);
            result.error[row] += longest_coordinates * later_errors[lag] + 16 * epsilon;
        }
        return result;
    }

    const ReducedQuestion& question_;
    const Query& query_;
    const std::vector<SignedPhases>& phases_;
    SignedChain chain_;
    std::size_t up_;
    double rtol_;
    SweepAccount& account_;
};

}  // namespace

Solution reduced_measure(const ReducedQuestion& question, const std::vector<SignedPhases>& phases, double rtol,
                         SweepAccount& account) {
    return ReducedMeasures(question, phases, rtol, account).solve();
}

}  // namespace standfast::detail
