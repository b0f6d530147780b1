#include "renewal/lattice_lives.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "renewal/cycle.hpp"
#include "renewal/lattice.hpp"
#include "renewal/oscillation.hpp"

namespace standfast::detail {
namespace {

/// Steps of the recurrence for c: in one value of the transform, and in one call.
constexpr double most_steps_per_value = 3e6;
constexpr double most_recurrence_steps = 3e9;
constexpr double work_per_step = 2;

/// U at one time, as a sum over groups of lags, the shortest first.
class LagGroups {
  public:
    LagGroups(const Law& life, const Law& repair, const Lattice& lattice)
        : repair_(repair),
          step_(lattice.step),
          cycles_(alternation_bound(life, repair)),
          repairs_(cycle_bound({repair})) {
        const std::vector<double> masses = lattice.masses(life);
        for (std::size_t k = 1; k < masses.size(); ++k) {
            if (masses[k] > 0) lives_.emplace_back(k, masses[k]);
        }
        repairs_.pulse_width = typical_duration(repair);
    }

    [[nodiscard]] bool affordable(double time) const {
        return work_ < most_recurrence_steps &&
               time / step_ * static_cast<double>(lives_.size()) < most_steps_per_value;
    }

    [[nodiscard]] double work() const { return work_; }

    Approximate operator()(double time, double rtol, double floor) {
        const double position = lattice_position(time, step_);
        const auto last = static_cast<std::size_t>(position);
        Approximate total;
        if (lives_.empty() || last < lives_[0].first) return total;
        const double most_lives = position / static_cast<double>(lives_[0].first);
        const auto lag = [&](std::size_t back) { return (position - static_cast<double>(last - back)) * step_; };
        for (std::size_t near = 0, far = 0; near <= last - lives_[0].first; near = far + 1) {
            // The longer lags come from at most n outages. Each needs n repairs or fewer to last longer than x in all,
            // so one of them must last longer than x / n.
            const double rest = most_lives * most_lives * repair_->sf(lag(near) / most_lives);
            const double size = std::max(floor, total.value);
            if (rest < rtol * size / 100) return {total.value, total.error + rest};
            far = std::min(4 * near, last - lives_[0].first);
            const auto transform = [&](Complex s) { return group_transform(last - far, last - near, s); };
            Inversion problem = cycle_inversion(repairs_, transform, rtol / 8);
            problem.floor = size;
            problem.precision += epsilon * std::sqrt(most_lives);
            problem.max_terms = 2048;
            problem.frequency = [&](double) { return far > near ? cycles_.highest(time) : 0; };
            const Solution found = invert(problem, std::array{lag(far)}).solution;
            // The time is only known to rounding, and a pulse rises or falls within about one repair.
            const double moved = epsilon * time / repairs_.pulse_width * (lag(far) > 0 ? std::abs(found.value[0]) : 0);
            total = {total.value + found.value[0], total.error + found.error[0] + moved};
        }
        return total;
    }

  private:
    /// Of the sum of V_k for k from `first` to `last`, with the time counted from point `first`.
    Complex group_transform(std::size_t first, std::size_t last, Complex s) {
        const Transforms repair = transforms_of(repair_, s);
        renewed_.resize(last + 1);
        renewed_[0] = 1;
        Complex sum = 0;
        for (std::size_t k = 1; k <= last; ++k) {
            Complex failing = 0;
            for (const auto& [length, mass] : lives_) {
                if (length > k) break;
                failing += mass * renewed_[k - length];
            }
            // Subnormal numbers are slow.
            renewed_[k] = taxicab(failing) > 1e-200 ? times(failing, repair.laplace) : 0;
            if (k >= first) sum += times(failing, std::exp(-s * (step_ * static_cast<double>(k - first))));
        }
        work_ += static_cast<double>(last * (lives_.size() + 4));
        return times(sum, repair.sf_laplace);
    }

    Law repair_;
    double step_;
    FrequencyBound cycles_;
    FrequencyBound repairs_;
    std::vector<std::pair<std::size_t, double>> lives_;  ///< lengths in steps, ascending, and their masses
    std::vector<Complex> renewed_;                       ///< g c, and 1 at point 0
    double work_ = 0;
};

}  // namespace

Solution lattice_life_downtime(const Law& life, const Law& repair, std::span<const double> times, double rtol,
                               double floor, Budget& budget) {
    Solution solution = Solution::unreached(times.size(), floor);
    const std::optional<Lattice> lattice = Lattice::holding({&life, 1}, times.back());
    if (!lattice) return solution;
    LagGroups groups(life, repair, *lattice);
    for (std::size_t row = 0; row < times.size() && groups.affordable(times[row]) && budget.left() > 0; ++row) {
        const double before = groups.work();
        const Approximate found = groups(times[row], rtol, floor);
        budget.spent += work_per_step * (groups.work() - before);
        solution.value[row] = found.value;
        solution.error[row] = found.error;
    }
    return solution;
}

}  // namespace standfast::detail
