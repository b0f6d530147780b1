// Two units in parallel by the Fredholm equation (11). It needs a lifetime distribution with a density, and takes any
// repair distribution. If that density jumps, the solution oscillates with s, and curves converge slowly over the first
// few lives.
//
// When the survivor fails at age v + x while its partner has run for x, the partner becomes the survivor, and its own
// partner has just failed. With the notation of operators.hpp that closes the equations:
//
//     b(x) = 2 f(x) + ∫ f(x + v) exp(-s v) k(v) dv.
//
// The kernel f(x + v) has a low numerical rank, so the histories are computed once for each of its few factors, and a
// value of s costs one small system.
#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/integral/low_rank.hpp"
#include "numerics/integral/nystrom.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/general_parallel/mesh.hpp"
#include "solvers/general_parallel/solvers.hpp"
#include "solvers/plant_measures.hpp"
#include "solvers/regenerative/interval_reliability.hpp"
#include "solvers/transform_solver.hpp"
#include "standfast/detail/once.hpp"
#include "support/cache.hpp"

namespace standfast::detail {
namespace {

/// f(x + v) as left(x) · right(v), in a norm that weighs each v by about the restarts there.
LowRank handover_kernel(const PairLaws& laws, const PairOperators& operators, const PairGoal& goal) {
    const Mesh& mesh = operators.mesh();
    Matrix<double> kernel;
    // A smooth density is simply sampled. One with jumps must be integrated across them, which costs more.
    if (laws.life->breakpoints().empty()) {
        kernel = Matrix<double>(mesh.size(), mesh.size());
        for (std::size_t n = 0; n < mesh.size(); ++n) {
            for (std::size_t m = 0; m <= n; ++m)
                kernel(n, m) = kernel(m, n) = laws.life->pdf(mesh.nodes()[n] + mesh.nodes()[m]);
        }
    } else {
        kernel = hankel_values(laws.life_kernel, mesh);
    }
    const double mean = std::min(laws.life->mean(), mesh.edges().back());
    std::vector<double> restarts(mesh.size());
    for (std::size_t n = 0; n < mesh.size(); ++n) {
        const double right = mesh.edges()[n / mesh.order() + 1];
        const double early = std::max(laws.life->cdf(right), goal.outages ? laws.repair->cdf(right) : 0);
        const double lateness = std::max(1.0, right / (mean + laws.life->var() / mean));  // for the second moment
        restarts[n] = std::max(early, mesh.width(n / mesh.order()) / laws.median_life * lateness);
    }
    return low_rank(std::move(kernel), mesh.weights(), restarts, goal.tolerance() / 2);
}

/// The histories from one of the two starts, and from the kernel's factors.
PairHistories from_start(PairHistories histories, std::size_t start) {
    for (auto* part : {&histories.restarts, &histories.failure, &histories.alive, &histories.one_down,
                       &histories.repairs, &histories.outage}) {
        if (part->rows() == 0) continue;
        Matrix<double> kept(part->rows(), part->columns() - 1);
        for (std::size_t n = 0; n < kept.rows(); ++n) {
            std::ranges::copy(part->row(n).subspan(1), kept.row(n).begin());
            kept(n, 0) = (*part)(n, start);
        }
        *part = std::move(kept);
    }
    return histories;
}

/// The transforms of the first-passage time from one initial state to the next system failure, at one s.
class Passage {
  public:
    Passage(const Matrix<double>& handover, const PairHistories& histories, std::span<const Complex> weights, Complex s)
        : weights_(weights), coefficients_(solve_reduced(handover, weights, histories.restarts, s.real() == 0)) {
        // When lives are long the system is nearly singular, and errors of the mesh change the size of the solution by
        // far more than its shape. The size follows from conservation instead: E exp(-s T) + s R*(s) = 1.
        failure = (*this)(histories.failure);
        survival = (*this)(histories.alive);
        total_ = failure + s * survival;
        failure /= total_;
        survival /= total_;
    }

    Complex operator()(const Matrix<double>& history) const {
        return weighted_sum(weights_, history, coefficients_) / total_;
    }

    Complex failure;   ///< E exp(-s T)
    Complex survival;  ///< R*(s), equation (12)

  private:
    std::span<const Complex> weights_;
    std::vector<Complex> coefficients_;
    Complex total_ = 1;
};

/// A unit's cycle of life and repair can oscillate, and so can the lives of the survivors. So can repairs that follow
/// one another without a break, which they do through outages as long as a new unit fails before its partner is back.
FrequencyBound pair_bound(const Law& life, const Law& repair, bool outages) {
    FrequencyBound bound = cycle_bound({life});
    const double width = bound.pulse_width;  // every event of the system waits for the end of a life
    bound.add(cycle_bound({life, repair}));
    if (outages) {
        const double unbroken = life->cdf(repair->ppf(0.9));
        FrequencyBound repairs = cycle_bound({repair}, [&](Complex s) { return unbroken * repair->laplace(s); });
        repairs.smooth_over(std::min(width, typical_duration(repair)));
        bound.add(repairs);
    }
    bound.pulse_width = width;
    return bound;
}

class PairEquations final : public Equations {
  public:
    PairEquations(const PairLaws& laws, const PairOperators& operators, const PairGoal& goal,
                  std::function<FrequencyBound()> bound)
        : mesh_(operators.mesh()),
          bound_(std::move(bound)),
          outages_(goal.outages),
          kinks_matter_(!goal.stretches.empty() && !laws.repair->breakpoints().empty()) {
        LowRank kernel = handover_kernel(laws, operators, goal);
        PairHistories histories = operators.histories(kernel.left, goal.outages);
        handover_ = std::move(kernel.right);
        if (goal.outages) after_outage_ = from_start(histories, PairOperators::after_outage);
        first_ = from_start(std::move(histories), goal.start);
    }

    void transform(const Query& query, Complex s, std::span<Complex> values) const override {
        const auto weights = mesh_.exponential_weights(s);
        const Passage first(handover_, first_, weights, s);
        switch (query.measure) {
            case Measure::reliability:
                values[0] = first.survival;
                return;
            case Measure::failure_density:
                values[0] = first.failure;
                return;
            case Measure::idle_probability:  // (14)
                values[0] = first.survival - first(first_.one_down);
                return;
            case Measure::expected_repairs:  // (16)
                values[0] = first(first_.repairs) / s;
                return;
            default:
                break;
        }
        // The first outage, and from its end a renewal process of cycles, each a passage and an outage.
        const Passage later(handover_, after_outage_, weights, s);
        const Complex first_outage = first(first_.outage);
        const Complex later_outage = later(after_outage_.outage);
        const Complex recoveries = (first.failure / s - first_outage) / (later.survival + later_outage);
        if (query.measure == Measure::event_rate) {
            values[0] = first.failure + recoveries * later.failure;
            return;
        }
        values.back() = query.measure == Measure::recovery_rate ? recoveries : first_outage + recoveries * later_outage;
        if (query.measure != Measure::state_probabilities) return;
        values[1] = first(first_.one_down) + recoveries * later(after_outage_.one_down);
        values[0] = first.survival + recoveries * later.survival - values[1];
    }

    [[nodiscard]] std::vector<double> steady(const Query& query) const override {
        const auto weights = mesh_.exponential_weights(0);
        const Passage cycle(handover_, after_outage_, weights, 0);
        const double one_down = cycle(after_outage_.one_down).real();
        const double down = cycle(after_outage_.outage).real();
        const double length = cycle.survival.real() + down;
        const std::vector shares{(cycle.survival.real() - one_down) / length, one_down / length, down / length};
        return values_from_shares(1, query, shares, 1 / length);
    }

    /// The part from the first survivor, which needs no transform and has a repair distribution's kinks at full
    /// strength.
    [[nodiscard]] Piecewise known_part(Measure measure, bool integrated, double last_time) const override {
        const bool idle = measure == Measure::idle_probability;
        if (!kinks_matter_ || measure == Measure::state_probabilities || measure == Measure::recovery_rate ||
            (idle && integrated))
            return {};
        const auto first_of = [](const Matrix<double>& history) {
            std::vector<double> values(history.rows());
            for (std::size_t n = 0; n < values.size(); ++n) values[n] = history(n, 0);
            return values;
        };
        const bool repairs = measure == Measure::expected_repairs;
        const bool survival = idle || measure == Measure::reliability;
        std::vector<double> values = first_of(repairs                              ? first_.repairs
                                              : measure == Measure::unavailability ? first_.outage
                                                                                   : first_.failure);
        double after = 0;  // beyond the mesh
        if (integrated || repairs || survival) {
            after =
                (survival ? -1 : 1) * std::inner_product(values.begin(), values.end(), mesh_.weights().begin(), 0.0);
            values = mesh_.running_integral(values);
        }
        for (std::size_t n = 0; survival && n < values.size(); ++n)
            values[n] = -values[n] - (idle ? first_.one_down(n, 0) : 0);
        Piecewise known;
        std::vector<double> series(mesh_.order());
        for (std::size_t panel = 0; panel < mesh_.panels(); ++panel) {
            mesh_.rule().expand(&values[panel * mesh_.order()], series.data());
            known.append(mesh_.edges()[panel + 1], series);
        }
        std::ranges::fill(series, 0);
        series[0] = after;
        known.append(100 * std::max(last_time, mesh_.edges().back()), series);
        return known;
    }

    [[nodiscard]] double precision() const override { return 32 * epsilon; }

    [[nodiscard]] FrequencyBound oscillation(const Query& /*query*/) const override { return bound_(); }
    [[nodiscard]] double cost() const override {
        return (outages_ ? 2 : 1) * nystrom_cost(mesh_.size(), handover_.rows());
    }

  private:
    Mesh mesh_;
    std::function<FrequencyBound()> bound_;  ///< only a curve needs it
    bool outages_;
    bool kinks_matter_;
    Matrix<double> handover_;
    PairHistories first_;
    PairHistories after_outage_;
};

/// A result is abandoned if more than this fraction of a moment or of the probability lies beyond the mesh. The bounds
/// on the resulting error are of low order, and hold only while it is small.
constexpr double most_lost_share = 0.1;

/// An upper bound on the share of E X^power, for a power of 1 or 2, that lies in the survival function beyond `start`.
double moment_share_beyond(const Law& law, double start, int power) {
    constexpr double ratio = 1.25;
    const double unit = power == 1 ? law->mean() : std::hypot(law->mean(), std::sqrt(law->var()));
    double share = 0;
    double term = 0;
    double decay = 0;
    for (double x = start; x < 1e300 && share < 1; x *= ratio) {
        const double surviving = law->sf(x);
        if (surviving < 1e-290) break;
        const double next = std::pow(std::pow(surviving, 1.0 / power) * x / unit, power) * (std::pow(ratio, power) - 1);
        decay = next / term;
        share += term = next;
        if (decay < 1 && term < epsilon * share * (1 - decay)) break;
    }
    // If the tail is a power of the time, the remaining terms are a geometric series.
    return decay < 1 ? share + term * decay / (1 - decay) : term < epsilon * epsilon ? share : infinity;
}

class PairNystrom final : public TransformSolver {
  public:
    explicit PairNystrom(Plant plant) : plant_(std::move(plant)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        if (query.measure == Measure::interval_reliability) {
            Plant recovered = plant_;
            recovered.initially_failed = 1;
            return solve_interval_reliability(plant_, *this, PairNystrom(recovered), query, rtol);
        }
        if (query.t.empty()) return with_lost_tails(query, rtol);
        Solution result;
        auto first = query.t.begin();
        if (query.measure == Measure::failure_density && *first == 0) {
            result = Solution::scalar(initial_density(), 0);
            ++first;
        }
        // A mesh that resolves the kinks of the repair distribution gives noisy transforms, which late times have no
        // need of.
        const bool kinked = !(*plant_.repair)->breakpoints().empty();
        const auto split = std::upper_bound(first, query.t.end(),
                                            kinked ? latest_resolved(laws(), goal(query, finest_level)) : infinity);
        for (const auto& [from, to] : {std::pair(first, split), std::pair(split, query.t.end())}) {
            if (from == to) continue;
            Query part = query;
            part.t.assign(from, to);
            const Solution found = with_lost_lives(part, TransformSolver::solve(part, rtol));
            result.append(found);
            if (result.limit.empty() || found.worst_relative_error() > rtol) result.limit = found.limit;
        }
        return result;
    }

  private:
    static constexpr std::string_view tail_limit = "a distribution's tail is too heavy for any mesh to reach its end";

    [[nodiscard]] const PairLaws& laws() const {
        return laws_.get([this] { return PairLaws(plant_.life, *plant_.repair); });
    }

    [[nodiscard]] PairGoal goal(const Query& query, int digits) const {
        return {laws(), query, plant_.initially_failed == 0 ? PairOperators::both_new : PairOperators::after_outage,
                digits};
    }

    [[nodiscard]] double mesh_end(const Law& law) const {
        return longest_reach * std::max(law->ppf(0.5), plant_.life->ppf(0.5));
    }

    /// For a time-independent measure. No mesh reaches the far end of a very heavy tail, and comparing refinement
    /// levels does not reveal the truncation error, which they all share. Such a measure depends on a mean at most
    /// through its square, as the MTTF of a pair with short repairs does, which bounds the effect of the share that is
    /// lost.
    [[nodiscard]] Solution with_lost_tails(const Query& query, double rtol) const {
        double share =
            moment_share_beyond(plant_.life, mesh_end(plant_.life), query.measure == Measure::lifetime_std ? 2 : 1);
        if (is_long_run(query)) share += moment_share_beyond(*plant_.repair, mesh_end(*plant_.repair), 1);
        if (share > most_lost_share)
            return Solution::unreached(traits(query.measure).per_state() ? states() : 1, 0, std::string(tail_limit));
        Solution solution = TransformSolver::solve(query, rtol);
        const double lost = share * (2 - share) / ((1 - share) * (1 - share));  // (1 - share)^-2 - 1
        for (std::size_t i = 0; i < solution.size(); ++i) solution.error[i] += lost * std::abs(solution.value[i]);
        if (lost > rtol / 100) solution.limit = tail_limit;
        // The share of time with both units up is a difference.
        if (traits(query.measure).per_state()) solution.error[0] += 64 * epsilon * solution.value[1];
        return solution;
    }

    /// At a time near the mesh's end, any of the lives and repairs begun so far may be one that outlasts it.
    [[nodiscard]] Solution with_lost_lives(const Query& query, Solution solution) const {
        const std::size_t columns = solution.size() / query.t.size();
        const bool outages = traits(query.measure).horizon != Horizon::lifetime;
        for (const Law& law : {plant_.life, outages ? *plant_.repair : plant_.life}) {
            const double end = mesh_end(law);
            constexpr double ages_seen = 10;  // the inversion at a time t weighs the ages up to about this many times t
            for (std::size_t i = 0; i < solution.size(); ++i) {
                if (query.t[i / columns] <= end / ages_seen || law->sf(end) == 0) continue;
                const double lost = law->sf(end) * query.t[i / columns] / plant_.life->ppf(0.5);
                solution.error[i] +=
                    lost > most_lost_share ? infinity : lost * std::max(std::abs(solution.value[i]), solution.floor[i]);
                if (lost > epsilon) solution.limit = tail_limit;
            }
        }
        return solution;
    }

    /// At first the chance of failure is F(t)², times the chance that the repair takes any time at all.
    [[nodiscard]] double initial_density() const {
        const double early = 1e-60 * plant_.life->ppf(0.5);
        const auto density = [&](double t) {
            return 2 * plant_.life->pdf(t) * plant_.life->cdf(t) * (*plant_.repair)->sf(0);
        };
        return limit_of_power({density(early * 1e-60), 0}, {density(early), 0}, 1e-9).value;
    }

    [[nodiscard]] bool exact() const override { return false; }
    [[nodiscard]] std::size_t states() const override { return 3; }

    [[nodiscard]] std::shared_ptr<const Equations> equations(const Query& query, int digits) const override {
        const PairGoal wanted = goal(query, digits);
        return *equations_.get(wanted, [&]() -> std::shared_ptr<const Equations> {
            const auto operators = resolve_pair(laws(), wanted);
            if (!operators) return nullptr;
            const auto bound = [this, outages = wanted.outages] {
                return bounds_[outages ? 1 : 0].get([&] { return pair_bound(plant_.life, *plant_.repair, outages); });
            };
            return std::make_shared<const PairEquations>(laws(), *operators, wanted, bound);
        });
    }

    Plant plant_;
    Once<PairLaws> laws_;
    std::array<Once<FrequencyBound>, 2> bounds_;  ///< without and with outages
    Cache<PairGoal, std::shared_ptr<const Equations>> equations_{8};
};

}  // namespace

Declaration pair_nystrom() { return pair_declaration("nystrom", made_from<Plant, PairNystrom>); }

}  // namespace standfast::detail
