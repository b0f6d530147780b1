#include "solvers/phases/deviation_measures.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "numerics/linear/basis.hpp"
#include "numerics/panels/legendre.hpp"
#include "numerics/panels/lifetime_moments.hpp"
#include "solvers/phases/chain_measures.hpp"
#include "solvers/plant_measures.hpp"

namespace standfast::detail {
namespace {

/// The survival function is integrated until its remainder is this share of the tolerance.
constexpr double spent_share = 0.01;

/// Whether it has deviations, and all of its ageing clocks may have one at once.
bool is_last_degree(const DeviationModel& model) {
    const double terms = deviation_terms(model.deviating, model.degree);
    return terms > 1 && terms == deviation_terms(model.deviating, model.degree + 1);
}

class DeviationMeasures {
  public:
    DeviationMeasures(const DeviationQuestion& question, const DeviationModel& model, SweepAccount& account)
        : question_(question),
          query_(question.query),
          graph_(model.graph),
          rule_(radau_rule(model.points)),
          is_last_degree_(is_last_degree(model)),
          steps_(model, account) {}

    std::optional<Solution> solve() {
        if (traits(query_.measure).times == 0) return is_long_run(query_) ? long_run() : moment();
        // The observables weigh the probabilities of the modes, which are followed by the rate of the counted events.
        const ChainView view{
            .graph = graph_,
            .share = [](std::size_t first,
                        std::size_t end) { return Observable{first, std::vector<double>(end - first, 1)}; },
            .rate = [this] { return Observable{graph_.size(), {1}}; },
            .transient = [this](const Curves& curves, auto times) { return transient(curves, times); }};
        Solution found = chain_curve(view, query_, question_.tolerance);
        return has_failed_ ? std::nullopt : std::optional(std::move(found));
    }

    [[nodiscard]] double time_survived() const { return time_survived_; }

  private:
    /// Moves on to the next panel, in which this share of the answer is still at stake.
    bool advance(double share) {
        constexpr double loosest_tolerance = 1e-3;
        left_ = right_;
        right_ = question_.edges[++panel_];
        for (const std::size_t kind : question_.calendar.kinds_at(left_)) steps_.pass_date(kind);
        times_.clear();
        for (const double point : rule_.points) times_.push_back(left_ + (right_ - left_) * point);
        precision_ += steps_.advance(right_ - left_, times_,
                                     std::min(question_.tolerance / std::min(share, 1.0), loosest_tolerance));
        has_failed_ = right_ > 1e290 || precision_ == infinity;
        return !has_failed_;
    }

    /// A panel that is far too wide for the mass leaves it small at its points, with changing signs.
    [[nodiscard]] double mass_left() const { return absolute_sum(std::span(steps_.mass()).last(2)); }

    Solution transient(const Curves& curves, std::span<const double> times) {
        const std::size_t columns = curves.observables.size();
        Solution found(times.size() * columns, curves.floor);
        std::vector<double> integrals(columns);
        std::vector<double> integral_errors(columns);
        double survival = 1;  // if the first failure ends it
        for (std::size_t first = 0; first < times.size();) {
            const bool is_spent = survival < spent_share * question_.tolerance;
            if (!is_spent && !advance(survival / traits(Measure::reliability).floor)) return found;
            const auto end = is_spent
                                 ? times.size()
                                 : static_cast<std::size_t>(std::ranges::upper_bound(times, right_) - times.begin());
            for (std::size_t column = 0; column < columns; ++column) {
                const Observable& observable = curves.observables[column];
                std::vector<double> values(rule_.size());
                for (std::size_t k = 0; k < observable.weights.size() && !is_spent; ++k)
                    add_multiple(values, observable.weights[k], steps_.observed().row(observable.first + k));
                std::vector<double> series = rule_.expand(values);
                if (observable.integrated) {
                    std::vector<double> integral(series.size() + 1);
                    integral[0] = integrals[column];
                    add_legendre_integral(series, right_ - left_, integral);
                    integrals[column] += (right_ - left_) * series[0];
                    integral_errors[column] += precision_ * (right_ - left_) * std::abs(series[0]);
                    series = std::move(integral);
                }
                for (std::size_t row = first; row < end; ++row) {
                    const double value =
                        legendre_sum(series, std::min(2 * (times[row] - left_) / (right_ - left_) - 1, 1.0));
                    found.value[row * columns + column] = value;
                    const double error = precision_ * std::abs(value);
                    found.error[row * columns + column] =
                        (observable.integrated ? std::min(error, integral_errors[column]) : error) +
                        (is_spent ? survival * std::pow(right_, traits(query_.measure).dimension) : 0);
                }
            }
            first = end;
            if (is_spent || !is_until_failure(query_)) continue;
            survival = mass_left();
            time_survived_ += question_.time_scale * moments_of_panel().mean.value;
        }
        return found;
    }

    /// Integrals over some panels, with times in the unit of the time scale.
    struct Moments {
        Approximate mean;    ///< of the chance of survival
        Approximate square;  ///< of that times 2 t
        double failures = 0;

        void add(const Moments& other) {
            mean = {mean.value + other.mean.value, mean.error + other.mean.error};
            square = {square.value + other.square.value, square.error + other.square.error};
            failures += other.failures;
        }
    };

    [[nodiscard]] Moments moments_of_panel() const {
        Moments sums;
        for (std::size_t k = 0; k < rule_.size(); ++k) {
            const double weight = (right_ - left_) * rule_.weights[k];
            const double share = weight / question_.time_scale * steps_.mass()[k];
            const double moment = 2 * share * times_[k] / question_.time_scale;
            sums.add({{share, precision_ * std::abs(share)},
                      {moment, precision_ * std::abs(moment)},
                      weight * steps_.observed()(graph_.size(), k)});
        }
        return sums;
    }

    [[nodiscard]] Approximate measure_of(const Moments& sums) const {
        const auto [value, error] =
            query_.measure == Measure::mttf ? sums.mean : deviation_from(sums.mean, sums.square);
        return {question_.time_scale * value, question_.time_scale * error};
    }

    /// Once the rates are constant, Radau's rule gives both moments exactly on panels of any width.
    std::optional<Solution> moment() {
        const PanelEdges& edges = question_.edges;
        Moments sums;
        for (double left_over = 1; left_over > spent_share * question_.tolerance;) {
            if (edges.period > 0 && panel_ + edges.in_period + 1 == edges.first.size()) return periodic_moment(sums);
            if (!advance(left_over)) return {};
            sums.add(moments_of_panel());
            const double later = std::max(right_ / question_.time_scale, 1.0) / std::abs(sums.mean.value);
            left_over = mass_left() * std::pow(later, query_.measure == Measure::mttf ? 1 : 2);
        }
        const auto [value, error] = measure_of(sums);
        return Solution::scalar(value, error + 2 * spent_share * question_.tolerance * std::abs(value));
    }

    /// In the end each period loses the same share of the mass, and the later ones add up to a geometric series. That
    /// is taken after 1, 2, 4, ... periods, until three such sums agree.
    std::optional<Solution> periodic_moment(Moments sums) {
        const double period = question_.edges.period / question_.time_scale;
        std::vector<double> earlier;
        for (std::size_t periods = 1;; ++periods) {
            const double mass = steps_.mass().back();
            Moments last;
            for (std::size_t k = 0; k < question_.edges.in_period; ++k) {
                if (!advance(1)) return {};
                last.add(moments_of_panel());
            }
            Moments whole = sums;
            sums.add(last);
            const bool is_spent = mass_left() < spent_share * question_.tolerance;
            if (!std::has_single_bit(periods) && !is_spent) continue;
            const double repeats = mass / last.failures;
            const Approximate mean{repeats * last.mean.value, 3 * repeats * last.mean.error};
            const double square = repeats * last.square.value + 2 * period * (repeats - 1) * mean.value;
            whole.add({mean, {square, 5 * precision_ * square}});
            const auto [value, error] = measure_of(is_spent ? sums : whole);
            if (!std::isfinite(value)) return {};
            double change = earlier.size() < 2
                                ? infinity
                                : std::abs(value - earlier.end()[-1]) + std::abs(value - earlier.end()[-2]);
            if (is_spent) change = question_.tolerance * std::abs(value);
            if (change <= std::max(question_.tolerance * std::abs(value), error))
                return Solution::scalar(value, error + change);
            earlier.push_back(value);
        }
    }

    /// The steady state, by one backward Euler step so long that the initial state no longer matters.
    std::optional<Solution> long_run_within(double tolerance) {
        constexpr double step = 1e80;            // this and the next are in typical lives
        constexpr double longest_memory = 1e30;  // far past any that a double could resolve
        precision_ = steps_.advance(step * question_.time_scale, std::array{infinity}, tolerance);
        if (precision_ == infinity) return {};
        // A further step would keep the error that an earlier one has left in the mass.
        std::vector<double> observed(steps_.observed().entries().begin(), steps_.observed().entries().end());
        scale(observed, (1 - graph_.lost_at_start()) / steps_.mass()[0]);
        const auto down_modes = static_cast<int>(graph_.size() - graph_.up_modes);
        Solution solution = steady_solution(
            values_from_shares(down_modes, query_, {observed.begin(), observed.end() - 1}, observed.back()),
            precision_);
        solution.error[0] += longest_memory / step * std::pow(question_.time_scale, traits(query_.measure).dimension);
        return solution;
    }

    /// A residual in a term of high degree can move the answer by thousands of times its own size. That shows as a
    /// change from one degree to the next, which counts as an error unless the degree is the last. There the iteration
    /// is taken further until the answer stands still.
    std::optional<Solution> long_run() {
        constexpr double reduction = 100;             // of the residual in each further round
        constexpr double magnified_rounding = 1e-11;  // the most that was seen, for lives whose hazard falls 200-fold
        if (!is_last_degree_) return long_run_within(question_.tolerance);
        const double allowed_change = 10 * question_.tolerance;
        std::optional<Solution> found = long_run_within(allowed_change);
        for (bool goes_on = true; found && goes_on;) {
            const double earlier = found->value[0];
            const double residual = steps_.residual();
            found = long_run_within(residual / reduction);
            if (!found) break;
            found->error[0] += std::abs(found->value[0] - earlier) + magnified_rounding * std::abs(earlier);
            goes_on = found->relative_error(0) > allowed_change && steps_.residual() < residual / 2;
        }
        return found;
    }

    const DeviationQuestion& question_;
    const Query& query_;
    const ModeGraph& graph_;
    const RadauRule& rule_;
    bool is_last_degree_;
    DeviationSteps steps_;
    std::size_t panel_ = 0;
    double left_ = 0;
    double right_ = 0;
    std::vector<double> times_;
    double precision_ = 0;  ///< the relative error that the iterations so far have left in the states
    double time_survived_ = 0;
    bool has_failed_ = false;
};

}  // namespace

std::optional<DeviationAnswer> deviation_measure(const DeviationQuestion& question, const DeviationModel& model,
                                                 SweepAccount& account) {
    DeviationMeasures measures(question, model, account);
    std::optional<Solution> found = measures.solve();
    if (!found) return {};
    return DeviationAnswer{std::move(*found), measures.time_survived()};
}

}  // namespace standfast::detail
