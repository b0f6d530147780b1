// The system of Kumar and Sirohi, "Stochastic analysis of a two priority unit standby system with imperfect switch and
// correlated failure and repair times". Its transforms are rational, and exact for both couplings at any correlation
// below 1.
//
// In Downton's bivariate exponential distribution, the failure and repair times are sums of the same geometric number
// of exponential stages. Discounting a failure time, or conditioning on its being shorter than an exponential repair,
// leaves that number geometric and changes only its ratio. So every repair is still exponential, at a rate that depends
// on s and on the competing event that its failure preceded, and one cycle from S0 to S0 is a small chain.

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>

#include "solvers/plant_measures.hpp"
#include "solvers/transform_solver.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t priority_states = 6;

double failure_rate(const Downton& law) { return law.alpha() * (1 - law.r()); }

/// Discounted expectations over one cycle.
struct Cycle {
    std::array<Complex, priority_states> time;  ///< spent in S0 to S5
    Complex stuck_switches;                     ///< entries to S3
    Complex double_failures;                    ///< entries to S4

    [[nodiscard]] Complex length() const { return std::accumulate(time.begin(), time.end(), Complex()); }
};

class PriorityEquations : public Equations {
  public:
    explicit PriorityEquations(const Priority& system) : system_(system) {}

    /// Cycles repeat until one is cut short by the discount or by a failure. That probability is summed directly, to
    /// avoid cancellation; the paper's denominators D1 and D2 compute it as one minus the probability of continuing.
    void transform(const Query& query, Complex s, std::span<Complex> values) const override {
        if (traits(query.measure).horizon == Horizon::lifetime) {
            const Cycle cycle = one_cycle(s, query.until);
            const Complex failure =
                cycle.double_failures + (query.until == Until::first_outage ? cycle.stuck_switches : 0.0);
            values[0] =
                (query.measure == Measure::reliability ? cycle.length() : failure) / (s * cycle.length() + failure);
            return;
        }
        const Cycle cycle = one_cycle(s, std::nullopt);
        tally(query, cycle, values);
        for (Complex& value : values) value = value / cycle.length() / s;
    }

    [[nodiscard]] std::vector<double> steady(const Query& query) const override {
        const Cycle cycle = one_cycle(0, std::nullopt);
        std::vector<Complex> totals(traits(query.measure).per_state() ? priority_states : 1);
        tally(query, cycle, totals);
        std::vector<double> rates(totals.size());
        std::ranges::transform(totals, rates.begin(), [&](Complex total) { return (total / cycle.length()).real(); });
        return rates;
    }

    [[nodiscard]] double cost() const override { return 0.2; }

  private:
    /// The rate of the repair that follows a failure which preceded a competing exponential event of rate `rival`.
    [[nodiscard]] Complex repair_rate(const Downton& law, Complex s, Complex rival) const {
        if (!system_.realized) return law.beta() * (1 - law.r());
        return law.beta() * ((failure_rate(law) + s + rival) / (law.alpha() + s + rival));
    }

    /// The cycle stops at the failure that `until` names, if any.
    [[nodiscard]] Cycle one_cycle(Complex s, std::optional<Until> until) const {
        const double degrades = failure_rate(system_.degradation);
        const double fails = failure_rate(system_.failure);
        const double standby_fails = failure_rate(system_.standby);
        const Complex degraded_repair = repair_rate(system_.degradation, s, 0);
        const Complex failed_repair = repair_rate(system_.failure, s, degraded_repair);

        Cycle cycle;
        auto& time = cycle.time;
        time[0] = 1.0 / (s + degrades);
        time[1] = degrades * time[0] / (s + degraded_repair + fails);
        cycle.stuck_switches = (1 - system_.switch_success) * fails * time[1];
        if (until != Until::first_outage) time[3] = cycle.stuck_switches / (s + system_.switch_repair_rate);
        time[2] = (system_.switch_success * fails * time[1] + system_.switch_repair_rate * time[3]) /
                  (s + failed_repair + standby_fails);
        cycle.double_failures = standby_fails * time[2];
        if (until) return cycle;

        // S4 is entered from S2 once, and from S5 any number of times; the standby's failure competes with a different
        // repair rate in each case.
        const double restarted_repair = system_.failure.beta();
        const Complex first_repair = repair_rate(system_.standby, s, failed_repair);
        const Complex later_repair = repair_rate(system_.standby, s, restarted_repair);
        const Complex first_stay = cycle.double_failures / (s + first_repair);
        time[5] = first_repair * first_stay / (s + restarted_repair + standby_fails * (s / (s + later_repair)));
        time[4] = first_stay + standby_fails * time[5] / (s + later_repair);
        cycle.double_failures += standby_fails * time[5];
        return cycle;
    }

    static void tally(const Query& query, const Cycle& cycle, std::span<Complex> totals) {
        const auto& time = cycle.time;
        switch (query.measure) {
            case Measure::unavailability:
            case Measure::steady_unavailability:
                totals[0] = time[3] + time[4];
                break;
            case Measure::steady_availability:
                totals[0] = time[0] + time[1] + time[2] + time[5];
                break;
            case Measure::event_rate:
            case Measure::failure_frequency:
                totals[0] = cycle.stuck_switches + cycle.double_failures;
                break;
            case Measure::reward:
            case Measure::steady_reward:
                totals[0] = std::inner_product(time.begin(), time.end(), query.rewards.begin(), Complex());
                break;
            default:
                std::ranges::copy(time, totals.begin());
        }
    }

    Priority system_;
};

class PrioritySolver : public TransformSolver {
  public:
    explicit PrioritySolver(const Priority& system) : equations_(std::make_shared<const PriorityEquations>(system)) {}

    /// Where revenue and cost nearly cancel, the error is relative to the turnover (revenue plus cost), not to their
    /// difference.
    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        Solution balance = TransformSolver::solve(query, rtol);
        if (std::ranges::none_of(query.rewards, [](double reward) { return reward < 0; })) return balance;
        Query gross = query;
        for (double& reward : gross.rewards) reward = std::abs(reward);
        const Solution turnover = TransformSolver::solve(gross, 1e-3);
        // The roundings of the turnover: a constant has four times `precision`, and the sums of an inversion magnify
        // that. The factor for them is an empirical margin.
        constexpr double constant_rounding = 64 * epsilon;
        constexpr double inversion_margin = 64;
        const double rounding = (query.t.empty() ? 1 : inversion_margin) * constant_rounding;
        for (std::size_t row = 0; row < balance.size(); ++row) {
            balance.error[row] += rounding * turnover.value[row];
            balance.floor[row] = std::max(balance.floor[row], turnover.value[row] / 100);
        }
        return balance;
    }

  private:
    [[nodiscard]] std::shared_ptr<const Equations> equations(const Query& /*query*/, int /*digits*/) const override {
        return equations_;
    }
    [[nodiscard]] bool exact() const override { return true; }
    [[nodiscard]] std::size_t states() const override { return priority_states; }

    std::shared_ptr<const Equations> equations_;
};

}  // namespace

Declaration priority_transform() {
    return {.name = "transform",
            .scope = "a priority unit and its standby",
            .measures = lifetime_measures | outage_curves | long_run_measures |
                        Measures{Measure::expected_failures, Measure::reward, Measure::accumulated_reward},
            .needs = {Feature::priority_unit},
            .make = made_from<Priority, PrioritySolver>};
}

}  // namespace standfast::detail
