// The equations of system.hpp on a mesh, for any repair distribution. Only h depends on s, and its kernel dR(x + z) has
// a low numerical rank if the distribution has a density; so W and N are found once for each of the kernel's factors,
// and a value of s costs one small system.
//
// If the repair distribution has point masses, h oscillates as fast as exp(-sz). The lifetime is too smooth to show
// much of that, but the unavailability converges slowly near the kinks of the first few repair times.
#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/integral/kernel_algebra.hpp"
#include "numerics/integral/low_rank.hpp"
#include "numerics/integral/nystrom.hpp"
#include "solvers/parallel_with_standby/mesh.hpp"
#include "solvers/parallel_with_standby/system.hpp"
#include "solvers/plant_measures.hpp"
#include "standfast/detail/once.hpp"
#include "support/cache.hpp"

namespace standfast::detail {
namespace {

/// dR(x + z) as left(x) · right(z), in a norm that weighs each z by about the second repairs that start there.
LowRank handover_kernel(const StandbyLaws& laws, const Mesh& mesh, double tolerance) {
    std::vector<double> widths(mesh.size());
    std::vector<double> starts(mesh.size());
    for (std::size_t n = 0; n < mesh.size(); ++n) {
        widths[n] = mesh.width(n / mesh.order());
        starts[n] = laws.failure_rate * widths[n];
    }
    return low_rank(hankel_values(laws.ends, mesh), widths, starts, std::max(tolerance, 1e-15));
}

/// exp(-rate x) dx, as far as the mesh reaches or until it is below rounding: exp(-43) is 2e-19.
Kernel decay(double rate, const Mesh& mesh) {
    const double end = std::min(mesh.edges().back(), 43 / rate);
    std::vector<double> constant(16);
    constant[0] = 1;
    return exponentially_weighted({Piecewise({0, end}, std::move(constant))}, rate);
}

/// W and N, in column 0 without h and in the others for each of the `sources` as h alone.
struct Excursion {
    Excursion(const StandbyLaws& laws, const Mesh& mesh, const Matrix<double>& sources, bool outages)
        : starts(mesh.size(), sources.columns() + 1) {
        const double rate = laws.failure_rate;
        // N has the term 2λW, so this is 2λ times the kernel that gives W from the right side of its equation.
        const Kernel leaving_b = scaled(decay(2 * rate, mesh), 2 * rate);
        const std::vector<double> undisturbed = leaving_b.project(mesh);
        Matrix<double> returns = starts;  // that right side
        for (std::size_t n = 0; n < mesh.size(); ++n) {
            starts(n, 0) = undisturbed[n];
            const double cumulative_hazard = rate * mesh.nodes()[n];
            for (std::size_t j = 0; j < sources.columns(); ++j) {
                returns(n, j + 1) = std::exp(-cumulative_hazard) * sources(n, j);
                starts(n, j + 1) = outages ? -std::expm1(-cumulative_hazard) * sources(n, j) : 0;
            }
        }
        const Convolution stay(leaving_b, mesh);
        std::optional<Convolution> fatal_ends;
        if (outages) fatal_ends.emplace(complement_weighted(laws.ends, rate), mesh);
        solve_coupled_volterra(mesh, stay, Convolution(exponentially_weighted(laws.ends, rate), mesh),
                               fatal_ends ? &*fatal_ends : nullptr, starts, returns);
        in_b = stay(returns);
        for (std::size_t n = 0; n < mesh.size(); ++n) in_b(n, 0) += undisturbed[n];
        for (double& entry : in_b.entries()) entry /= 2 * rate;
    }

    Matrix<double> in_b;    ///< W
    Matrix<double> starts;  ///< N
};

class NystromEquations final : public StandbyEquations {
  public:
    NystromEquations(const StandbyLaws& laws, Mesh mesh, const StandbyGoal& goal)
        : StandbyEquations(laws.failure_rate, laws.repair),
          mesh_(std::move(mesh)),
          outages_(goal.outages),
          kinked_(!laws.repair->breakpoints().empty()),
          far_slope_(8 * std::exp2(goal.digits / 2.0)) {
        LowRank kernel = handover_kernel(laws, mesh_, goal.tolerance() / 10);
        Excursion excursion(laws, mesh_, kernel.left, goal.outages);
        const std::vector<double> lasting = laws.lasting.project(mesh_);
        const auto while_lasting = [&](Matrix<double> functions) { return scaled_rows(std::move(functions), lasting); };
        one_failed_ = while_lasting(std::move(excursion.in_b));
        two_failed_ = while_lasting(
            Convolution(exponentially_weighted(laws.lasting, laws.failure_rate), mesh_)(excursion.starts));
        if (goal.outages) {
            three_failed_ = while_lasting(
                Convolution(complement_weighted(laws.lasting, laws.failure_rate), mesh_)(excursion.starts));
        }
        starts_ = std::move(excursion.starts);
        handover_ = std::move(kernel.right);
    }

    [[nodiscard]] double precision() const override { return 64 * epsilon; }

    [[nodiscard]] double cost() const override { return nystrom_cost(mesh_.size(), handover_.rows()); }

    /// A kink needs many terms of the Laplace inversion series. For the lifetime they are cheap, since h is left out of
    /// most of them. Through outages, the mesh limits the accuracy long before the number of terms does.
    [[nodiscard]] std::size_t max_terms() const override {
        return !kinked_ ? StandbyEquations::max_terms() : outages_ ? 1024 : 16384;
    }

  private:
    [[nodiscard]] Sojourns sojourns(Complex s, bool outages) const override {
        const std::vector<Complex> weights = mesh_.exponential_weights(s);
        // What h adds to the lifetime is smoother than the rest, and negligible in the high-frequency terms that a kink
        // needs.
        const bool far = kinked_ && !outages && s.real() > 0 && std::abs(s.imag()) > far_slope_ * s.real();
        const std::vector<Complex> shares =
            far ? std::vector<Complex>{1} : solve_reduced(handover_, weights, starts_, s.real() == 0);
        return {weighted_sum(weights, one_failed_, shares), weighted_sum(weights, two_failed_, shares),
                outages ? weighted_sum(weights, three_failed_, shares) : 0};
    }

    Mesh mesh_;
    bool outages_;
    bool kinked_;
    double far_slope_;  ///< it grows with the digits, so that comparing two levels shows what leaving out h costs
    Matrix<double> handover_;
    Matrix<double> starts_;
    Matrix<double> one_failed_;
    Matrix<double> two_failed_;
    Matrix<double> three_failed_;
};

/// Units that never fail, or repairs that take no time.
class AlwaysInA final : public StandbyEquations {
  public:
    using StandbyEquations::StandbyEquations;

  private:
    [[nodiscard]] Sojourns sojourns(Complex /*s*/, bool /*outages*/) const override { return {}; }
};

class StandbyNystrom final : public TransformSolver {
  public:
    explicit StandbyNystrom(Plant plant) : plant_(std::move(plant)) {}

    /// The error estimate compares two meshes, so the tolerance can be no tighter than that of the second finest.
    [[nodiscard]] Solution solve(const Query& query, double rtol) const override {
        const int digits = most_digits(plant_.repair.value(), through_outages(query) && !query.t.empty());
        return TransformSolver::solve(query, std::max(rtol, std::pow(10.0, 2 - digits)));
    }

  private:
    [[nodiscard]] std::shared_ptr<const Equations> equations(const Query& query, int digits) const override {
        const double rate = exponential_rate(plant_.life).value();
        const Law& repair = plant_.repair.value();
        if (rate == 0 || repair->sf(0) == 0) return std::make_shared<const AlwaysInA>(rate, repair);
        const auto& laws = laws_.get([&] { return StandbyLaws(rate, repair); });
        const StandbyGoal goal(laws, query, digits);
        return *equations_.get(goal, [&]() -> std::shared_ptr<const Equations> {
            std::optional<Mesh> mesh = standby_mesh(laws, goal);
            return mesh ? std::make_shared<const NystromEquations>(laws, *std::move(mesh), goal) : nullptr;
        });
    }

    [[nodiscard]] bool exact() const override { return false; }
    [[nodiscard]] std::size_t states() const override { return 4; }

    Plant plant_;
    Once<StandbyLaws> laws_;
    Cache<StandbyGoal, std::shared_ptr<const Equations>> equations_{12};
};

}  // namespace

Declaration standby_nystrom() {
    return standby_declaration("nystrom", for_plant<finite_repair_limits>, made_from<Plant, StandbyNystrom>);
}

}  // namespace standfast::detail
