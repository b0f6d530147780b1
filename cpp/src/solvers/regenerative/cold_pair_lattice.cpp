// The lifetime of two units in cold standby whose lives are all multiples of one unit, for any repair distribution.
//
// The system fails only at the end of a life, so its reliability is a staircase on that lattice, which no inversion
// resolves. After the first life, the handovers are a renewal process that ends when a life is over before its
// partner's repair, or the switch fails. Nothing is subtracted.

#include "distributions/traits.hpp"
#include "numerics/attempts.hpp"
#include "renewal/lattice.hpp"
#include "solvers/solver.hpp"
#include "support/checks.hpp"
#include "support/double_double.hpp"

namespace standfast::detail {
namespace {

class ColdPairLattice final : public Solver {
  public:
    explicit ColdPairLattice(Plant plant) : plant_(std::move(plant)) {}

    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        CurveAttempts attempts(query.t, rtol);
        attempts.attempt_by_window("lattice",
                                   [&](std::span<const double> times) { return curve(query.measure, times); });
        return attempts.best();
    }

  private:
    [[nodiscard]] Solution curve(Measure measure, std::span<const double> times) const {
        Solution solution = Solution::unreached(times.size(), traits(measure).floor);
        const std::optional<Lattice> lattice = Lattice::holding({&plant_.life, 1}, times.back());
        if (!lattice) {
            solution.limit = "the lives have no common unit coarse enough for this horizon";
            return solution;
        }
        const LatticeValues failed = unreliability(*lattice);
        const bool complement = measure == Measure::reliability;
        for (std::size_t row = 0; row < times.size(); ++row) {
            const double value = failed.values[lattice->index(times[row])];
            solution.value[row] = complement ? 1 - value : value;
            solution.error[row] = failed.relative * value + failed.absolute + (complement ? epsilon : 0);
        }
        return solution;
    }

    [[nodiscard]] LatticeValues unreliability(const Lattice& lattice) const {
        const double success = plant_.switch_success;
        const LatticeValues none{std::vector<double>(lattice.size), 4 * epsilon};
        LatticeValues first_handover = none;
        LatticeValues next_handover = none;
        LatticeValues fatal = none;
        const double latest = tie_factor(plant_.repair.value());
        std::vector<double> stuck_at_once = none.values;
        for (const auto& [time, mass] : plant_.life->atoms()) {
            if (lattice_position(time, lattice.step) > static_cast<double>(lattice.size - 1)) break;
            const std::size_t k = lattice.index(time);
            const double tied = time * latest;  // a repair that ends with the life comes first
            stuck_at_once[k] += mass * (1 - success);
            first_handover.values[k] += mass * success;
            next_handover.values[k] += mass * success * plant_.repair.value()->cdf(tied);
            fatal.values[k] += mass * (1 - success + success * plant_.repair.value()->sf(tied));
        }
        LatticeValues failed = lattice_convolution(fatal, lattice_renewal(next_handover, std::move(first_handover)));
        DoubleDouble sum = 0;
        for (std::size_t k = 0; k < lattice.size; ++k) {
            sum += failed.values[k] + stuck_at_once[k];
            failed.values[k] = sum.value();
        }
        failed.absolute *= static_cast<double>(lattice.size);
        return failed;
    }

    Plant plant_;
};

}  // namespace

Declaration cold_pair_lattice() {
    return {
        .name = "lattice",
        .scope = "two units in cold standby with discrete lives",
        .measures = {Measure::reliability, Measure::unreliability},
        .needs = {Feature::repair, Feature::discrete_life},
        .allows = any_life | any_repair | Features{Feature::spares, Feature::imperfect_switch, Feature::shared_crews},
        .layout = {.units = 2, .active = 1},
        .make = made_from<Plant, ColdPairLattice>};
}

}  // namespace standfast::detail
