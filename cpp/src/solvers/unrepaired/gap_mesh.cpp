// Panels are laid from 0 outwards, each as wide as all the lives allow. This is step-size control and not the
// subdivision of refine.hpp, as halving would leave up to twice the nodes and the cost grows with their square.
//
// The factors here are empirical. The reported error comes from comparing two meshes, so only `kink_shrinkage` bears on
// it, and the others decide the speed.
#include "solvers/unrepaired/gap_mesh.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "distributions/traits.hpp"
#include "numerics/panels/piecewise.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr double most_entries = 2e7;
constexpr double most_mesh_nodes = 1600;
constexpr double most_nodes_for_kinks = 520;  ///< such curves gain little from more, and take thousands of transforms

/// The error of a step is integrated against the smooth distribution of the gap before it, which about squares it. So a
/// panel is allowed the tolerance to a power a little above 1/2.
constexpr double power_for_moments = 0.6;
constexpr double power_for_curves = 0.7;

/// While the unreliability is below this value, the reliability meets its tolerance even on a panel too wide for the
/// time.
constexpr double least_chance_to_resolve = 1e-4;

/// Smooth curves gain by a high order, and multiples of four fill the vector registers.
std::size_t order_for(const GapGoal& goal) {
    return static_cast<std::size_t>(goal.moments || goal.kinked_curve ? goal.digits + 2
                                                                      : std::min(2 * goal.digits, 32));
}

/// The limits that one life puts on the mesh: how far it must reach, and how wide its panels may be.
class Demands {
  public:
    Demands(const Law& life, const GapGoal& goal, std::size_t units)
        : life_(life),
          goal_(goal),
          rule_(gauss_rule(order_for(goal))),
          allowed_(std::pow(goal.tolerance(), goal.moments ? power_for_moments : power_for_curves)),
          median_(life->ppf(0.5)),
          bulk_(life->ppf(0.9)),
          last_peak_(bulk_ * static_cast<double>(units)),
          least_(std::isfinite(goal.relative_from) ? std::max(life->cdf(goal.relative_from), 1e-13) : 1),
          mean_(goal.moments ? life->mean() : infinity),
          square_(goal.moments ? mean_ * mean_ + life->var() : infinity),
          jumps_(!life->atoms().empty()),
          peak_(peak_width()) {}

    [[nodiscard]] double reach() const {
        const double tail = goal_.tolerance() / 100;
        const double end = life_->isf(0);
        return std::isfinite(end) ? end : goal_.moments ? scale_edges(life_, tail).back() : life_->isf(tail);
    }

    /// A Hankel step carries a peak of the density to every smaller gap, and convolutions carry it, ever wider, to sums
    /// of lives.
    [[nodiscard]] double widest(double left) const {
        return left > last_peak_ ? infinity : peak_ * std::sqrt(std::max(1.0, left / bulk_));
    }

    /// How much gaps beyond `left` matter on account of this life.
    [[nodiscard]] double importance(double left) const { return life_->sf(left) * weight(left); }

    [[nodiscard]] bool resolved(double left, double right) const {
        if (left == 0 && right > 2 * bulk_) return false;  // else the nodes might miss the distribution altogether
        if (jumps_) return true;
        const double size = std::max(life_->cdf(left), least_);
        if (life_->cdf(right) > 30 * size) return false;
        return roughness(left, right) * weight(left) <= allowed_ * size;
    }

  private:
    [[nodiscard]] double weight(double x) const { return std::max({1.0, x / mean_, x / square_ * x}); }

    /// The last two Legendre coefficients of the distribution function.
    [[nodiscard]] double roughness(double left, double right) const {
        std::array<double, max_gauss_order> values{};
        std::array<double, max_gauss_order> series{};
        for (std::size_t n = 0; n < rule_.order; ++n) {
            const double x = left + (right - left) * (1 + rule_.nodes[n]) / 2;
            values[n] = left < median_ ? life_->cdf(x) : life_->sf(x);
        }
        rule_.expand(values.data(), series.data());
        return std::max(std::abs(series[rule_.order - 1]), std::abs(series[rule_.order - 2]));
    }

    /// The width of a panel that resolves the distribution's peak wherever in it that lies; infinite if there is no
    /// peak to speak of.
    [[nodiscard]] double peak_width() const {
        const double quartile_range = interquartile_range(life_);
        if (!life_->breakpoints().empty()) {
            return (jumps_ ? std::max(quartile_range, median_ / 2) : quartile_range) *
                   std::pow(kink_shrinkage, goal_.digits / 2 - 4);
        }
        if (quartile_range > 0.9 * median_) return infinity;
        const auto resolves = [&](double width) {
            return std::ranges::all_of(std::array{0.1, 0.5, 0.9}, [&](double level) {
                const double centre = life_->ppf(level);
                const double left = std::max(centre - width / 2, median_ / 3);
                return roughness(left, left + width) <= allowed_;
            });
        };
        double width = 4 * quartile_range;
        while (width > quartile_range / 100 && !resolves(width)) width *= 0.85;
        return width;
    }

    Law life_;
    GapGoal goal_;
    const GaussRule& rule_;
    double allowed_;
    double median_;
    double bulk_;
    double last_peak_;
    double least_;  ///< the smallest value of the distribution function that is to be relatively accurate
    double mean_;
    double square_;
    bool jumps_;
    double peak_;
};

/// The breakpoints of the lives and, as far as there is room, their sums and differences, where the gap's distribution
/// has kinks too. Of many point masses only some are taken. The last edge is `end`.
std::vector<double> forced_edges(const std::vector<Law>& laws, const GapGoal& goal, double end) {
    const std::size_t room = std::size_t{1} << static_cast<unsigned>(goal.digits / 2);
    std::vector<double> own;
    for (const Law& life : laws) {
        const auto points = life->breakpoints();
        const std::size_t stride = life->atoms().empty() ? 1 : 1 + points.size() / room;
        for (std::size_t k = 0; k < points.size(); k += stride) own.push_back(points[k]);
    }
    own = sorted_edges(std::move(own));
    std::vector<double> edges = own;
    for (std::size_t next = 0; next < edges.size() && edges.size() < room; ++next) {
        for (const double point : own) {
            for (const double found : {edges[next] + point, std::abs(edges[next] - point)}) {
                const auto same = [&](double other) { return std::abs(other - found) < 1e-11 * found; };
                if (found > 1e-11 * point && found < end && std::ranges::none_of(edges, same)) edges.push_back(found);
            }
        }
    }
    std::erase_if(edges, [end](double x) { return x > end * (1 - 1e-11); });
    edges.push_back(end);
    return sorted_edges(std::move(edges));
}

}  // namespace

GapGoal gap_goal(const UnitSequence& sequence, const Query& query, int digits) {
    GapGoal goal{.digits = digits + (query.measure == Measure::failure_density ? 2 : 0),
                 .moments = query.t.empty(),
                 .kinked_curve = !query.t.empty() && !sequence.breakpoints().empty()};
    const auto first = std::ranges::upper_bound(query.t, 0.0);
    if (first == query.t.end()) return goal;
    const bool relative = query.measure == Measure::unreliability || query.measure == Measure::failure_density;
    const double floor = relative ? traits(Measure::unreliability).floor : least_chance_to_resolve;
    // For the system to fail by t, the lives must be about 2t / n long. Shorter ones than at the floor do not matter.
    const auto units = static_cast<double>(sequence.lives.size());
    const auto under_floor = [&](double life) {
        double exponent = units;
        for (std::size_t unit = 0; unit < sequence.lives.size(); ++unit) {
            exponent += std::log(1 - sequence.start_chance(unit) +
                                 sequence.start_chance(unit) * sequence.lives[unit]->cdf(life));
        }
        return exponent < std::log(floor);
    };
    // Rounded down, so that similar queries share a mesh.
    double life = std::exp2(std::floor(std::log2(std::max(*first * 2 / units, 1e-250))));
    for (const double factor : {16.0, 1.2}) {
        while (life < 1e250 && under_floor(factor * life)) life *= factor;
    }
    if (relative) goal.relative_from = life;
    goal.first_width = 2 * units * life;
    return goal;
}

std::optional<Mesh> gap_mesh(const UnitSequence& sequence, const GapGoal& goal) {
    const std::vector<Law> laws = sequence.kinds().first;
    const double nodes = std::min(goal.kinked_curve ? most_nodes_for_kinks : most_mesh_nodes,
                                  std::sqrt(most_entries / static_cast<double>(laws.size())));
    const auto most_panels = static_cast<std::size_t>(nodes) / order_for(goal);
    std::vector<Demands> demands;
    double end = 0;
    for (const Law& life : laws) {
        poll_interrupt();
        end = std::max(end, demands.emplace_back(life, goal, sequence.lives.size()).reach());
    }
    // A point mass at the very end must lie inside the last panel.
    end = std::min(end, 1e290) * (1 + 1e-13);
    std::vector<double> edges{0};
    for (const double stop : forced_edges(laws, goal, end)) {
        while (edges.back() < stop) {
            poll_interrupt();
            if (edges.size() > most_panels) return {};
            const double left = edges.back();
            double width = infinity;
            double importance = 1e-300;
            for (const Demands& demand : demands) {
                width = std::min(width, demand.widest(left));
                importance = std::max(importance, demand.importance(left));
            }
            width /= std::pow(std::min(importance, 1.0), 1.5 / static_cast<double>(order_for(goal)));
            width = std::min(width, left > 0 ? 3 * left : std::min(stop, goal.first_width));
            width = (stop - left) / std::ceil((stop - left) / width);
            for (const Demands& demand : demands) {
                while (width > 1e-11 * left + 1e-250 && !demand.resolved(left, left + width)) width *= 0.8;
            }
            edges.push_back(left + width * (1 + 1e-9) < stop ? left + width : stop);
        }
    }
    return Mesh(std::move(edges), order_for(goal));
}

}  // namespace standfast::detail
