// Two units in cold standby with one crew, for any life X and any repair Y.
//
// The plant regenerates whenever one unit begins to run as the other's repair begins. If Y <= X, the standby is called
// at X; if the switch fails, both units are failed for the length of one more repair. If Y > X, the system is down from
// X to Y. Either way the next cycle begins then. A few integrals of products of the two distributions give everything,
// with no subtraction. A life with point masses gives curves with jumps, where the inversion converges slowly.
#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/panels/piecewise.hpp"
#include "renewal/oscillation.hpp"
#include "solvers/phases/plant_chain.hpp"
#include "solvers/plant_measures.hpp"
#include "solvers/regenerative/regenerative_solver.hpp"
#include "standfast/detail/once.hpp"

namespace standfast::detail {
namespace {

using Function = std::function<double(double)>;

/// Tabulates products of functions of the life and repair distributions. Where one rises as the other falls, the mass
/// of the product may lie far out in the tails of both.
class LawProduct {
  public:
    LawProduct(const Law& life, const Law& repair) : edges_(scale_edges(life, 1e-280)) {
        const std::vector<double> more = scale_edges(repair, 1e-280);
        edges_.insert(edges_.end(), more.begin(), more.end());
        edges_ = sorted_edges(std::move(edges_));
    }

    /// Resolves `integrand`, whose integral is about the largest `size` at an edge, to relative accuracy.
    [[nodiscard]] Piecewise operator()(const Function& integrand, const Function& size, double unit) const {
        std::vector<double> sizes;
        sizes.reserve(edges_.size());
        for (const double edge : edges_) sizes.push_back(size(edge * (1 - 1e-9)));
        const double negligible = std::clamp(1e-17 * std::ranges::max(sizes), 1e-300, 1e-26 * unit);
        // The table ends where the decreasing factor has become negligible.
        const auto last = std::find_if(sizes.rbegin(), sizes.rend(), [&](double x) { return x > negligible / 1e3; });
        const auto kept = std::min(edges_.size(), static_cast<std::size_t>(sizes.rend() - last) + 1);
        return {
            integrand, std::span(edges_).first(kept), {.negligible_mass = negligible, .max_panels = 4000 + 2 * kept}};
    }

    [[nodiscard]] Piecewise time(const Function& probability, double unit) const {
        return (*this)(probability, [&](double x) { return x * probability(x); }, unit);
    }

  private:
    std::vector<double> edges_;
};

/// Next to a breakpoint, floating point is too coarse to resolve an infinite density. There each panel of `weighted`,
/// the life's density times the repair's survival, is scaled by the ratio of the life's exact probability in the panel
/// to the quadrature of its density on the same nodes.
Piecewise with_true_masses(const Piecewise& weighted, const Law& life, const Law& repair) {
    if (life->breakpoints().empty() || !life->atoms().empty()) return weighted;
    const Piecewise density([&](double x) { return life->pdf(x); }, weighted.edges(), {.max_panels = 0});
    std::vector<double> coefficients;
    double error = 0;
    for (std::size_t panel = 0; panel < weighted.panels(); ++panel) {
        const double left = weighted.edges()[panel];
        const double right = weighted.edges()[panel + 1];
        const double width = right - left;
        const auto series = weighted.coefficients(panel);
        const double seen = density.coefficients(panel)[0] * width;
        const bool narrow = width < 1e-3 * left && series[0] > 0;
        const double mass =
            life->cdf(left) < 0.5 ? life->cdf(right) - life->cdf(left) : life->sf(left) - life->sf(right);
        for (const double coefficient : series)
            coefficients.push_back(narrow ? coefficient * (mass / seen) : coefficient);
        // The scaling is exact for a constant factor, so only the change across a narrow panel leaves an error.
        const double variation =
            narrow ? width / left + 1 - repair->sf(std::nextafter(right, 0.0)) / repair->sf(left) : 1;
        error += std::abs(series.back()) * width * variation;
    }
    return {weighted.edges(), std::move(coefficients), error};
}

class ColdPairEquations : public LevelEquations {
  public:
    ColdPairEquations(const Plant& plant, bool lifetime)
        : LevelEquations(plant), life_(plant.life), repair_(plant.repair.value()), lifetime_(lifetime) {
        const LawProduct product(life_, repair_);
        const auto down = [this](double x) { return life_->cdf(x) * repair_->sf(x); };
        const double latest = tie_factor(repair_);  // a repair that ends with the life comes first
        for (Atom atom : life_->atoms()) {
            atom.mass *= repair_->sf(atom.time * latest);
            if (atom.mass != 0) overtaking_atoms_.push_back(atom);
        }
        if (!is_discrete(life_)) {
            const auto density = [this](double x) { return life_->pdf(x) * repair_->sf(x); };
            overtaking_ = with_true_masses(product(density, down, 1), life_, repair_);
        }
        if (lifetime) return;
        const double unit = life_->ppf(0.5);
        times_ = {product.time([this](double x) { return life_->sf(x) * repair_->cdf(x); }, unit),
                  product.time([this](double x) { return life_->sf(x) * repair_->sf(x); }, unit),
                  product.time(down, unit)};
    }

    [[nodiscard]] double table_error() const override {
        const auto relative = [](const Piecewise& table) { return table.error() / std::max(table.integral(), 1e-280); };
        double worst = relative(overtaking_);
        for (const Piecewise& table : times_) worst = std::max(worst, relative(table));
        return 32 * epsilon + worst;
    }

    [[nodiscard]] double cost() const override {
        std::size_t panels = overtaking_.panels() + overtaking_atoms_.size() / 8;
        for (const Piecewise& table : times_) panels += table.panels();
        return 10 + 0.3 * static_cast<double>(panels);
    }

    [[nodiscard]] FrequencyBound oscillation(const Query& /*query*/) const override {
        const auto cycle = [this](Complex s) { return 1.0 - one_cycle(s).last; };
        return bound_.get(
            [&] { return lifetime_ ? cycle_bound({life_}, cycle) : alternation_bound(life_, repair_, cycle); });
    }

  private:
    /// Discounted expectations over one cycle.
    struct Cycle {
        Complex life;      ///< E exp(-s X)
        Complex running;   ///< the time until X
        Complex stuck;     ///< the length of the outage that a stuck switch causes
        Complex down;      ///< the time for which both units are failed
        Complex failures;  ///< of the system
        Complex last;      ///< the chance that no cycle follows
    };

    [[nodiscard]] Cycle one_cycle(Complex s) const {
        const double success = plant().switch_success;
        Complex overtaken = overtaking_.laplace(s);  // E[exp(-s X); Y > X]
        for (const Atom atom : overtaking_atoms_) overtaken += atom.mass * std::exp(-s * atom.time);
        Cycle cycle;
        cycle.life = life_->laplace(s);
        cycle.running = life_->sf_laplace(s);
        cycle.failures = success * overtaken + (1 - success) * cycle.life;
        if (!lifetime_) {
            cycle.stuck = success < 1 ? repair_->sf_laplace(s) : 0;
            cycle.down = times_[2].laplace(s) + (1 - success) * (cycle.life - overtaken) * cycle.stuck;
        }
        cycle.last = s * (cycle.running + cycle.down) + (lifetime_ ? cycle.failures : 0.0);
        return cycle;
    }

    [[nodiscard]] Discounted discounted(Complex s) const override {
        const auto [life, running, stuck, down, failures, last] = one_cycle(s);
        // Unless the plant starts with a repair, a life without one comes before the first cycle.
        const double fresh = plant().initially_failed == 0 ? 1 : 0;
        const Complex first_failure = fresh * (1 - plant().switch_success) * life;
        const Complex first_cycle = fresh * plant().switch_success * life + (1 - fresh);
        const Complex cycles = (first_cycle + (lifetime_ ? 0.0 : first_failure * (1.0 - s * stuck))) / last;
        const Complex all_failures = first_failure + cycles * failures;
        // A lifetime needs only the sum over the two levels that are up.
        if (lifetime_) return {{fresh * running, cycles * running}, all_failures};
        return {{fresh * running + cycles * times_[0].laplace(s), cycles * times_[1].laplace(s),
                 first_failure * stuck + cycles * down},
                all_failures};
    }

    Law life_;
    Law repair_;
    bool lifetime_;
    Piecewise overtaking_;  ///< the density of a life that ends before the repair does
    std::vector<Atom> overtaking_atoms_;
    std::vector<Piecewise> times_;  ///< the probabilities of 0, 1 and 2 failed units, until both X and Y are over
    Once<FrequencyBound> bound_;
};

class ColdPairSolver : public RegenerativeSolver {
  public:
    using RegenerativeSolver::RegenerativeSolver;

  private:
    [[nodiscard]] std::shared_ptr<const LevelEquations> make_equations(std::size_t levels) const override {
        return std::make_shared<const ColdPairEquations>(plant(), levels == up_levels(plant()));
    }

    [[nodiscard]] SharedSolver restarted(const Plant& plant) const override {
        return std::make_shared<const ColdPairSolver>(plant);
    }
};

Reasons cold_pair_limits(const Plant& plant, const Query& query) {
    if (is_long_run(query) && std::isinf(plant.life->mean())) return {"it needs a finite mean life"};
    const bool by_rates = query.measure == Measure::interval_reliability || query.measure == Measure::failure_density;
    if (by_rates && !plant.life->atoms().empty()) return {"it needs a continuous life distribution"};
    return finite_repair_limits(plant, query);
}

}  // namespace

Declaration cold_pair() {
    return {
        .name = "transform",
        .scope = "two units in cold standby",
        .measures = plant_measures,
        .needs = {Feature::repair},
        .allows = any_life | any_repair | Features{Feature::spares, Feature::imperfect_switch, Feature::shared_crews},
        .layout = {.units = 2, .active = 1},
        .limits = for_plant<cold_pair_limits>,
        .make = made_from<Plant, ColdPairSolver>};
}

}  // namespace standfast::detail
