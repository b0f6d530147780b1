#include "renewal/density_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/panels/legendre.hpp"
#include "numerics/panels/refine.hpp"
#include "renewal/oscillation.hpp"
#include "standfast/distributions/renewal.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t density_order = 16;
constexpr std::size_t most_density_panels = 400;
/// A panel of that order resolves this many radians of an oscillation.
constexpr double radians_per_panel = 12;
/// Relative to the density of the first renewal, the later renewals add at most about later_renewals · F(t / 2).
constexpr double later_renewals = 4;
/// The survival probability at which a lifetime is cut off. Even for a lognormal with sigma = 3, the tail beyond
/// contributes only 1e-8 of the variance.
constexpr double last_survivors = 1e-30;

}  // namespace

RenewalDensityTable::RenewalDensityTable(Law law, double relative_from, double horizon, double rtol)
    : law_(std::move(law)) {
    for (double chance = 1e-3; begin_ == 0 || (error_ > rtol && chance > 1e-18); chance /= 4) {
        begin_ = std::max(2 * law_->ppf(chance), 1e-290);
        error_ = later_renewals * chance * (begin_ < relative_from ? law_->cdf(begin_) / law_->cdf(relative_from) : 1);
    }
    end_ = horizon;
    last_value_ = 1 / law_->mean();
    if (horizon <= begin_) return;
    const FrequencyBound bound = cycle_bound({law_});
    const double tail = std::max(4 * law_->isf(rtol / 100), 16 * law_->mean());
    std::vector<double> edges{begin_};
    while (edges.back() < horizon && (edges.back() < tail || !bound.silent_from(edges.back()))) {
        const double left = edges.back();
        edges.push_back(std::min({2 * left, left + radians_per_panel / bound.highest(left), horizon}));
        if (edges.size() > most_density_panels) {
            error_ = infinity;
            return;
        }
    }
    end_ = edges.back();
    const std::vector<double> kinks = law_->breakpoints();
    for (const std::vector<double>& more : {kinks, pairwise_sums(kinks, kinks)})
        std::ranges::copy_if(more, std::back_inserter(edges), [this](double x) { return x > begin_ && x < end_; });
    tabulate(sorted_edges(std::move(edges)), rtol);
    if (error_ == infinity) return;
    if (end_ == horizon) {
        last_value_ = std::exp(logarithm_.on_panel(logarithm_.panels() - 1, end_));
        return;
    }
    // The last panel shows what is left beyond the table. Those before it are dropped as far as they are as flat.
    for (std::size_t panel = logarithm_.panels(); panel-- > 1;) {
        const Subinterval span{logarithm_.edges()[panel], logarithm_.edges()[panel + 1]};
        double distance = 0;
        for (const double node : gauss_rule(density_order).nodes)
            distance = std::max(distance, std::abs((*this)(span.at(node)) / last_value_ - 1));
        if (panel + 1 < logarithm_.panels() && distance > std::max(rtol, error_)) break;
        error_ = std::max(error_, distance);
        end_ = span.left;
    }
}

RenewalDensityTable::RenewalDensityTable(Law law)
    : law_(std::move(law)), begin_(infinity), end_(law_->isf(last_survivors)) {
    for (const double chance : {1e-6, 1e-3, 0.1, 0.5})
        edges_.insert(edges_.end(), {law_->ppf(chance), law_->isf(chance)});
    edges_ = sorted_edges(std::move(edges_));
}

void RenewalDensityTable::tabulate(const std::vector<double>& edges, double rtol) {
    constexpr int most_rounds = 6;
    constexpr double noise_gain = 4;  // errors in the values raise the last two coefficients by up to this many times
    const GaussRule& rule = gauss_rule(density_order);
    std::map<double, std::array<double, density_order>> series;
    std::vector<Subinterval> open = panels_between(edges);
    for (int round = 1; !open.empty(); ++round) {
        std::vector<double> times;
        for (const Subinterval& panel : open) {
            for (const double node : rule.nodes) times.push_back(panel.at(node));
        }
        Estimates found = renewal_density(law_, times, {.rtol = rtol});
        std::vector<Subinterval> finer;
        for (std::size_t first = 0; const Subinterval& panel : open) {
            double noise = 0;
            for (std::size_t k = first; k < first + density_order; ++k) {
                if (!(found.error[k] < found.value[k] / 2)) return void(error_ = infinity);
                noise = std::max(noise, found.error[k] / found.value[k]);
                found.value[k] = std::log(found.value[k]);
            }
            std::array<double, density_order>& own = series[panel.left];
            rule.expand(&found.value[std::exchange(first, first + density_order)], own.data());
            const double roughness = size_at(own, density_order - 2);
            if (roughness > std::max(rtol, noise_gain * noise) && round < most_rounds &&
                series.size() < most_density_panels) {
                finer.insert(finer.end(), {{panel.left, panel.at(0)}, {panel.at(0), panel.right}});
            } else {
                error_ = std::max(error_, roughness + noise);
            }
        }
        open = std::move(finer);
    }
    std::vector<double> all_edges;
    std::vector<double> coefficients;
    for (const auto& [left, own] : series) {
        all_edges.push_back(left);
        coefficients.insert(coefficients.end(), own.begin(), own.end());
    }
    all_edges.push_back(end_);
    edges_ = all_edges;
    logarithm_ = Piecewise(std::move(all_edges), std::move(coefficients));
}

double RenewalDensityTable::operator()(double time) const {
    return time <= begin_ ? law_->pdf(time) : time >= end_ ? last_value_ : std::exp(logarithm_(time));
}

}  // namespace standfast::detail
