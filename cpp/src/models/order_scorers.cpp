#include "models/order_scorers.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "distributions/law_kernels.hpp"
#include "models/analysis.hpp"
#include "numerics/integral/convolution.hpp"
#include "numerics/linear/products.hpp"
#include "renewal/lattice.hpp"
#include "solvers/unrepaired/failure_lattice.hpp"
#include "solvers/unrepaired/gap_mesh.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t most_numbers = 30'000'000;  ///< in the states after all the units of one order

/// The log odds distinguish orders whether the reliability is near 0 or near 1.
double log_odds(double working, double failed) { return std::log((working + 1e-300) / (failed + 1e-300)); }

/// Keeps the state after each unit of the last order. `Method` has a `State`, `start`, `after` and `score`, and `cost`
/// for one call of `after`.
template <class Method>
class SharingScorer : public Scorer {
  public:
    explicit SharingScorer(Method method) : method_(std::move(method)), states_{method_.start()} {}

    [[nodiscard]] double score(const Order& order) override {
        const auto shared = std::ranges::mismatch(order, last_).in1;
        states_.erase(states_.begin() + 1 + (shared - order.begin()), states_.end());
        for (auto unit = shared; unit != order.end(); ++unit) {
            poll_interrupt();
            states_.push_back(method_.after(states_.back(), *unit));
            work_ += method_.cost();
        }
        last_ = order;
        return method_.score(states_.back());
    }

    [[nodiscard]] double work() const override { return work_; }

  private:
    Method method_;
    std::vector<typename Method::State> states_;
    Order last_;
    double work_ = 0;
};

/// The lifetime is half of the sum of the lives and the last gap, so the mean of that gap decides.
class MeanGap {
  public:
    using State = std::vector<double>;  ///< the gap's masses at the nodes; none before the first unit

    MeanGap(const UnitSequence& sequence, Mesh mesh) : mesh_(std::move(mesh)), kinds_(sequence.kinds().second) {
        for (const Law& life : sequence.kinds().first) {
            const Kernel kernel = law_kernel(life);
            State& first = first_.emplace_back(kernel.project(mesh_));
            std::ranges::transform(first, mesh_.weights(), first.begin(), std::multiplies());
            Matrix<double>& step = steps_.emplace_back(hankel(kernel, mesh_));
            const Matrix<double> within = Convolution(kernel, mesh_)(Matrix<double>::identity(mesh_.size()));
            std::ranges::transform(step.entries(), within.entries(), step.entries().begin(), std::plus());
        }
    }

    [[nodiscard]] static State start() { return {}; }
    [[nodiscard]] double cost() const { return static_cast<double>(mesh_.size() * mesh_.size()) / 2; }

    [[nodiscard]] State after(const State& gap, std::size_t unit) const {
        if (gap.empty()) return first_[kinds_[unit]];
        State next(gap.size());
        add_product(1, gap.size(), gap.size(), {gap.data(), 0}, {&steps_[kinds_[unit]](0, 0), gap.size()},
                    {next.data(), 0});
        return next;
    }

    [[nodiscard]] double score(const State& gap) const {
        return std::log(std::max(std::inner_product(gap.begin(), gap.end(), mesh_.nodes().begin(), 0.0), 1e-300));
    }

  private:
    Mesh mesh_;
    std::vector<std::size_t> kinds_;
    std::vector<State> first_;
    std::vector<Matrix<double>> steps_;  ///< by kind, from one gap to the next
};

/// One lattice whose last node is t.
class LatticeChances {
  public:
    using State = FailureLattice;

    LatticeChances(const UnitSequence& sequence, double t, std::size_t cells) : nodes_(cells + 1) {
        const double step = t / static_cast<double>(cells);
        const auto [laws, kinds] = sequence.kinds();
        kinds_ = kinds;
        for (const Law& life : laws) {
            const auto& masses = masses_.emplace_back(law_kernel(life).hat_weights(step, nodes_));
            const double rest = 1 - std::accumulate(masses.begin(), masses.end(), 0.0);
            beyond_.push_back(rest > 1e-9 ? rest : life->sf(t + step / 2));
            if (!life->atoms().empty()) last_share_ = 1;
        }
    }

    [[nodiscard]] State start() const { return FailureLattice(nodes_); }
    [[nodiscard]] double cost() const { return static_cast<double>(nodes_ * nodes_ * (120 + nodes_)) / 6; }

    [[nodiscard]] State after(const State& failure_times, std::size_t unit) const {
        return failure_times.after(masses_[kinds_[unit]], beyond_[kinds_[unit]]);
    }

    [[nodiscard]] double score(const State& failure_times) const {
        const auto ends = failure_times.last_failure();
        return log_odds(failure_times.escaped() + (1 - last_share_) * ends.back(),
                        std::accumulate(ends.begin(), ends.end() - 1, last_share_ * ends.back()));
    }

  private:
    std::size_t nodes_;
    double last_share_ = 0.5;  ///< of the mass at t, what has failed by t: all of it if it may be an atom
    std::vector<std::size_t> kinds_;
    std::vector<std::vector<double>> masses_;
    std::vector<double> beyond_;
};

/// A simulation that gives every order the same lives (common random numbers).
class CommonLives {
  public:
    using State = std::vector<double>;  ///< for each run, when the slots fall empty

    CommonLives(const UnitSequence& sequence, std::optional<double> t, std::size_t runs)
        : slots_(sequence.active), runs_(runs), t_(t) {
        for (const Law& life : sequence.lives) lives_.push_back(life->sample(runs, runs + lives_.size()));
    }

    [[nodiscard]] State start() const { return State(runs_ * slots_); }
    [[nodiscard]] double cost() const { return static_cast<double>(3 * runs_ * slots_); }

    [[nodiscard]] State after(State failure_times, std::size_t unit) const {
        for (std::size_t run = 0; run < runs_; ++run)
            start_next_unit({&failure_times[run * slots_], slots_}, lives_[unit][run]);
        return failure_times;
    }

    [[nodiscard]] double score(const State& failure_times) const {
        double sum = 0;
        for (std::size_t last = slots_ - 1; last < failure_times.size(); last += slots_)
            sum += t_ ? static_cast<double>(failure_times[last] > *t_) : failure_times[last];
        const double mean = sum / static_cast<double>(runs_);
        return t_ ? mean : std::log(mean);
    }

  private:
    std::size_t slots_;
    std::size_t runs_;
    std::optional<double> t_;
    std::vector<std::vector<double>> lives_;
};

class ExactScorer : public Scorer {
  public:
    ExactScorer(const UnitSequence& sequence, std::optional<double> t) : sequence_(sequence), t_(t) {}

    [[nodiscard]] double score(const Order& order) override {
        std::vector<Law> lives;
        for (const std::size_t unit : order) lives.push_back(sequence_.lives[unit]);
        const Pool pool{std::move(lives), static_cast<int>(sequence_.active)};
        const Analysis analysis(pool);
        if (!t_) return std::log(analysis.evaluate({Measure::mttf}, {}).value[0]);
        const double failed = analysis.evaluate({Measure::unreliability, {*t_}}, {}).value[0];
        return log_odds(failed < 0.99 ? 1 - failed : analysis.evaluate({Measure::reliability, {*t_}}, {}).value[0],
                        failed);
    }

    [[nodiscard]] double work() const override { return 0; }

  private:
    const UnitSequence& sequence_;
    std::optional<double> t_;
};

/// Enough cells to tell the lives apart; with t and the breakpoints on nodes if they have a coarse common unit.
std::size_t coarsest_cells(const UnitSequence& sequence, double t) {
    std::vector<double> times = sequence.breakpoints();
    std::erase_if(times, [t](double x) { return x > t; });
    times.push_back(t);
    const auto units = static_cast<std::size_t>(std::round(t / common_unit(times, t / 48).value_or(t)));
    return (std::max<std::size_t>(16, 5 * sequence.lives.size() / 2) + units - 1) / units * units;
}

template <class Method>
std::unique_ptr<Scorer> scorer_of(Method method) {
    return std::make_unique<SharingScorer<Method>>(std::move(method));
}

}  // namespace

std::unique_ptr<Scorer> exact_scorer(const UnitSequence& sequence, std::optional<double> t) {
    return std::make_unique<ExactScorer>(sequence, t);
}

std::unique_ptr<Scorer> quick_scorer(const UnitSequence& sequence, std::optional<double> t, unsigned level) {
    const std::size_t units = sequence.lives.size();
    if (sequence.active > 2) {
        const std::size_t runs = std::size_t{4000} << (2 * level);
        return runs * (sequence.active + 1) * units <= most_numbers ? scorer_of(CommonLives(sequence, t, runs))
                                                                    : nullptr;
    }
    if (t) {
        const std::size_t cells = coarsest_cells(sequence, *t) << level;
        return cells * cells * units <= most_numbers ? scorer_of(LatticeChances(sequence, *t, cells)) : nullptr;
    }
    auto mesh = gap_mesh(sequence, {.digits = 4 + 2 * static_cast<int>(level), .moments = true});
    return mesh ? scorer_of(MeanGap(sequence, std::move(*mesh))) : nullptr;
}

}  // namespace standfast::detail
