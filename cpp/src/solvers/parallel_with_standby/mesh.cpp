#include "solvers/parallel_with_standby/mesh.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "distributions/law_kernels.hpp"
#include "distributions/traits.hpp"
#include "numerics/panels/refine.hpp"
#include "solvers/parallel_with_standby/system.hpp"
#include "support/checks.hpp"

namespace standfast::detail {
namespace {

using Edges = std::vector<double>;

/// The age past which the repairs, and their share of the mean, are negligible.
double reach(const StandbyLaws& laws, const StandbyGoal& goal) {
    if (const double end = laws.repair->isf(0); std::isfinite(end)) return end;
    // Up to the first failure, a repair that never ends holds up the system for no longer than about this.
    const double rate = laws.failure_rate;
    const double longest = goal.outages ? infinity : 100 / (rate * std::min(1.0, rate * laws.scale));
    const double negligible = goal.tolerance() / 100;
    for (double level = negligible;; level /= 10) {
        const double age = laws.repair->isf(level);
        if (age > longest || age > 1e4 * goal.to + 100 * laws.bulk) return age;
        if (level * age <= negligible * laws.scale || level < 1e-200) return age;
    }
}

class Refinement {
  public:
    Refinement(const StandbyLaws& laws, const StandbyGoal& goal)
        : laws_(laws), goal_(goal), breakpoints_(laws.repair->breakpoints()), end_(reach(laws, goal)) {}

    [[nodiscard]] std::optional<Mesh> mesh() const {
        constexpr double longest_reach = 1e14;  // in lives
        if (goal_.digits > most_digits(laws_.repair, goal_.outages && std::isfinite(goal_.from)) ||
            laws_.failure_rate * end_ > longest_reach)
            return std::nullopt;
        auto panels = panels_between(first_edges());
        std::vector<double> excesses;
        excesses.reserve(panels.size());
        for (const Subinterval& panel : panels) excesses.push_back(excess(panel));
        // Nodes are scarce, so only the very worst panel is cut at each step.
        const auto cut = [this](const Subinterval& panel) { return graded_cut(panel.left, panel.right, breakpoints_); };
        while (panels.size() * order() < most_nodes()) {
            const auto worst = static_cast<std::size_t>(std::ranges::max_element(excesses) - excesses.begin());
            if (!split_worst(panels, excesses, 1, panels.size() + 1, cut)) break;
            excesses[worst] = excess(panels[worst + 1]);
            excesses.insert(excesses.begin() + static_cast<std::ptrdiff_t>(worst), excess(panels[worst]));
        }
        return Mesh(edges_of(panels), order());
    }

  private:
    /// Whether there are too many breakpoints to make each a panel edge. The solution is then nearly linear between
    /// them, and a low order will do.
    [[nodiscard]] bool many_breakpoints() const { return breakpoints_.size() > 12; }

    [[nodiscard]] std::size_t order() const {
        return static_cast<std::size_t>(many_breakpoints() ? goal_.digits / 2 + 1 : goal_.digits + 1);
    }

    /// A distribution with breakpoints has a kernel of full rank, so that each value of s costs the square of the
    /// nodes.
    [[nodiscard]] std::size_t most_nodes() const {
        return static_cast<std::size_t>(breakpoints_.empty() ? 120 * goal_.digits : 60 * std::exp2(goal_.digits / 4.0));
    }

    /// Whether the times asked for are early enough for the mirror images d - z of the ages z (see mesh.hpp) to matter.
    [[nodiscard]] bool mirrored() const { return goal_.from < 4 * laws_.bulk; }

    /// Equal panels over the bulk, as the kernel carries a peak or point mass of the distribution to every younger age,
    /// and the kinks that a few breakpoints pass on.
    [[nodiscard]] Edges first_edges() const {
        const double bulk = std::min(laws_.bulk, end_);
        double pieces = mirrored() ? std::exp2(std::max(0, goal_.digits / 2 - 2)) : 2;
        if (breakpoints_.empty()) {
            pieces = std::min(pieces, std::ceil(bulk / interquartile_range(laws_.repair) * goal_.digits / 24));
        } else if (many_breakpoints()) {
            pieces = 1;
        }
        Edges edges{0, end_};
        for (int k = 1; k <= pieces; ++k) edges.push_back(bulk * k / pieces);
        // The solution starts from 0, and a panel's error is a share of its largest value there.
        for (int k = 2; goal_.relative && std::ldexp(bulk / pieces, -k) > goal_.from; k += 2) {
            edges.push_back(std::ldexp(bulk / pieces, -k));
        }
        if (!many_breakpoints()) edges.insert(edges.end(), breakpoints_.begin(), breakpoints_.end());
        for (std::size_t i = 0; breakpoints_.size() <= 3 && i < breakpoints_.size(); ++i) {
            for (const double other : breakpoints_) {
                edges.insert(edges.end(), {breakpoints_[i] + other, std::abs(breakpoints_[i] - other)});
            }
        }
        std::erase_if(edges, [this](double edge) { return edge > end_; });
        return sorted_edges(std::move(edges));
    }

    /// A panel's error over the error allowed. The error is that of the first terms that the polynomials leave out: of
    /// R̄, and of the boundary layer exp(-2λx) that follows the last kink.
    [[nodiscard]] double excess(const Subinterval& panel) const {
        const double left = panel.left;
        const double right = panel.right;
        const double width = right - left;
        if (width < 1e-11 * right) return 0;
        const auto degree = static_cast<double>(order());
        std::vector<double> moments(order() + 2);
        const double mass = laws_.lasting.moments(left, right, moments);
        const double sign = order() % 2 == 0 ? 1 : -1;
        const double rough = std::abs(moments[order()] + sign * mass) + std::abs(moments.back() - sign * mass);

        const double rate = laws_.failure_rate;
        const auto next = std::ranges::upper_bound(breakpoints_, left);
        const double kink = std::max(next == breakpoints_.begin() ? 0 : *(next - 1), laws_.bulk);
        const double layer = std::min(1.0, std::pow(rate * width * std::numbers::e / (2 * degree), degree)) *
                             std::exp(-rate * std::max(0.0, left - kink)) * std::min(mass, mass / (rate * width));

        const double error = std::max(0.0, rough - 100 * epsilon * mass) + layer / degree;
        const bool seen = right > goal_.from && left < goal_.to;
        const double size = std::min(laws_.scale, std::max(right, goal_.from));
        // The exponent is empirical: between the square root that integrals need, and 1.
        const double allowed = seen ? goal_.tolerance() : std::pow(goal_.tolerance(), 0.65);
        return error / (allowed * size);
    }

    const StandbyLaws& laws_;
    const StandbyGoal& goal_;
    Edges breakpoints_;
    double end_;
};

/// For an unbounded distribution, two interquartile ranges past the upper quartile of the repairs that take any time.
double bulk_of(const Law& law) {
    const double end = law->isf(0);
    const double level = law->sf(0) / 4;
    return std::isfinite(end) ? end : 3 * law->isf(level) - 2 * law->isf(3 * level);
}

}  // namespace

StandbyLaws::StandbyLaws(double rate, Law law)
    : failure_rate(rate),
      repair(std::move(law)),
      ends(law_kernel(repair)),
      lasting(survival_kernel(repair)),
      scale(repair->sf_laplace(rate).real()),
      bulk(bulk_of(repair)) {}

StandbyGoal::StandbyGoal(const StandbyLaws& laws, const Query& query, int wanted_digits)
    : digits(wanted_digits),
      outages(through_outages(query)),
      relative(!query.t.empty() && traits(query.measure).floor < 1e-6),
      from(infinity),
      to(infinity) {
    const auto first = std::ranges::upper_bound(query.t, 0.0);
    if (first == query.t.end()) return;
    const auto rounded = [&](double time, double up) {
        return laws.scale * std::pow(4.0, std::floor(std::log2(time / laws.scale) / 2) + up);
    };
    // Until then three failures are too unlikely to show above the measure's floor.
    const double unseen = std::cbrt(tolerance() * (relative ? 1e-12 : 1e-2)) / laws.failure_rate;
    const bool by_state = query.measure == Measure::state_probabilities;
    from = rounded(std::max({0.8 * *first, by_state ? 0 : unseen, 1e-30 * laws.scale}), 0);
    to = std::max(4 * from, rounded(1.25 * query.t.back(), 1));
}

int most_digits(const Law& repair, bool outage_curve) {
    return repair->breakpoints().empty() ? 16 : outage_curve ? 10 : 12;
}

double StandbyGoal::tolerance() const { return std::pow(10.0, -digits - 1); }

std::optional<Mesh> standby_mesh(const StandbyLaws& laws, const StandbyGoal& goal) {
    return Refinement(laws, goal).mesh();
}

}  // namespace standfast::detail
