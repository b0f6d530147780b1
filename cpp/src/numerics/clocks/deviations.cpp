#include "numerics/clocks/deviations.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "numerics/clocks/complex_vectors.hpp"
#include "numerics/clocks/mode_graph.hpp"
#include "numerics/linear/basis.hpp"
#include "numerics/panels/radau.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// Calls work(lanes, doubles), with the number of doubles in one coefficient at all times as a constant.
template <class Work>
void for_times(std::size_t times, const Work& work) {
    if (times == 1) return work(Lanes<2>(), Lanes<2>());
    vectorised([&work](auto lanes) { work(lanes, Lanes<2 * radau_points>()); });
}

void set_twice(std::vector<double>& table, std::size_t variable, std::size_t time, std::size_t times, Complex value) {
    double* real = &table[2 * (2 * variable * times + time)];
    real[0] = real[1] = value.real();
    real[2 * times] = real[2 * times + 1] = value.imag();
}

}  // namespace

double deviation_terms(std::span<const DeviatingKind> kinds, std::size_t degree) {
    std::vector<double> of_degree(degree + 1);
    of_degree[0] = 1;
    for (const DeviatingKind& kind : kinds) {
        for (std::size_t total = degree; total > 0 && !kind.terms.poles.empty(); --total) {
            for (std::size_t own = 1; own <= std::min(total, kind.most_clocks); ++own)
                of_degree[total] += of_degree[total - own] * arrangements(own, kind.terms.poles.size());
        }
    }
    return absolute_sum(of_degree);
}

Deviations::Deviations(std::vector<DeviatingKind> kinds, std::size_t degree, std::size_t times)
    : kinds_(std::move(kinds)), times_(times), tables_(kinds_.size()) {
    using Variable = std::pair<std::size_t, std::uint32_t>;
    using Term = std::vector<Variable>;  // ascending, with repeats
    std::vector<Term> terms(1);
    std::map<Term, std::uint32_t> numbers{{{}, 0}};
    for (std::size_t lower = 0; lower < terms.size() && terms[lower].size() < degree; ++lower) {
        poll_interrupt();
        const Term term = terms[lower];
        for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
            if (std::cmp_equal(std::ranges::count(term, kind, &Variable::first), kinds_[kind].most_clocks)) continue;
            for (std::uint32_t own = 0; own < kinds_[kind].terms.poles.size(); ++own) {
                const Variable variable{kind, own};
                Term upper = term;
                upper.insert(std::ranges::upper_bound(upper, variable), variable);
                const auto [entry, is_new] = numbers.try_emplace(upper, terms.size());
                if (is_new) terms.push_back(upper);
                tables_[kind].links.push_back({static_cast<std::uint32_t>(lower), entry->second, own,
                                               static_cast<double>(std::ranges::count(upper, variable))});
            }
        }
    }
    terms_ = terms.size();
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
        Table& table = tables_[kind];
        std::ranges::stable_sort(table.links, std::greater(), &Link::upper);
        table.degrees.resize(terms_);
        table.poles.resize(terms_);
        table.scale = static_cast<double>(kinds_[kind].most_clocks) * kinds_[kind].rate;
        table.rates.resize(2 * times);
        table.starts.resize(4 * times * kinds_[kind].terms.poles.size());
        table.drifts = table.starts;
    }
    for (std::size_t term = 0; term < terms_; ++term) {
        for (const auto& [kind, own] : terms[term]) {
            ++tables_[kind].degrees[term];
            tables_[kind].poles[term] += kinds_[kind].terms.poles[own];
        }
    }
}

void Deviations::set_times(std::span<const double> times) {
    constexpr double died_out = -700;  // an exponent
    for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
        Table& table = tables_[kind];
        const auto& [poles, residues] = kinds_[kind].terms;
        table.mean_rate = 0;
        for (std::size_t k = 0; k < times_; ++k) {
            const double age = kinds_[kind].speed * times[k];
            table.rates[2 * k] = table.rates[2 * k + 1] = kinds_[kind].renewal_density(age);
            table.mean_rate += radau_rule(times_).weights[k] * table.rates[2 * k];
            for (std::size_t own = 0; own < poles.size(); ++own) {
                const Complex left = poles[own].real() * age < died_out ? 0 : std::exp(poles[own] * age);
                const Complex size = residues[own] / table.scale;
                set_twice(table.starts, own, k, times_, size * (1.0 - left));
                set_twice(table.drifts, own, k, times_, size * poles[own] * left);
            }
        }
    }
}

void Deviations::subtract_poles(std::size_t kind, double speed, Complex* run) const {
    for (std::size_t term = 1; term < terms_; ++term) {
        for (std::size_t k = 0; k < times_; ++k) run[term * times_ + k] -= speed * tables_[kind].poles[term];
    }
}

void Deviations::expire(std::size_t kind, std::size_t clocks, double speed, const Complex* states, Complex* flow,
                        std::size_t rows) const {
    const Table& table = tables_[kind];
    for_times(times_, [&, terms = terms_](auto lanes, auto doubles) {
        const double* from = parts_of(states);
        double* to = parts_of(flow);
        const double* rates = table.rates.data();
        for (std::size_t row = 0; row < rows; ++row, from += terms * doubles, to += terms * doubles) {
            for (std::size_t term = 0; term < terms; ++term) {
                const double factor = speed * std::max(static_cast<double>(clocks) - table.degrees[term], 0.0);
                for (std::size_t at = term * doubles, k = 0; k < doubles; k += lanes) {
                    vector_at<lanes>(to + at + k).lanes =
                        factor * vector_at<lanes>(rates + k).lanes * vector_at<lanes>(from + at + k).lanes;
                }
            }
            for (const Link link : table.links) {
                const double factor = speed * table.scale * link.power;
                for (std::size_t k = 0; k < doubles; k += lanes) {
                    vector_at<lanes>(to + link.lower * doubles + k).lanes +=
                        factor * vector_at<lanes>(from + link.upper * doubles + k).lanes;
                }
            }
        }
    });
}

template <class Weight>
void Deviations::add_raised(const Table& table, const std::vector<double>& coordinates, Weight weight,
                            const Complex* states, Complex* sum, std::size_t rows) const {
    if (table.links.empty()) return;
    for_times(times_, [&, terms = terms_](auto lanes, auto doubles) {
        const double* from = parts_of(states);
        double* to = parts_of(sum);
        for (std::size_t row = 0; row < rows; ++row, from += terms * doubles, to += terms * doubles) {
            for (const Link link : table.links) {
                const double* own = &coordinates[2 * doubles * link.variable];
                const double factor = weight(link.lower);
                for (std::size_t k = 0; k < doubles; k += lanes) {
                    const Vector<lanes> real = vector_at<lanes>(own + k).lanes;
                    const Vector<lanes> imaginary = vector_at<lanes>(own + doubles + k).lanes;
                    const Vector<lanes> term = factor * vector_at<lanes>(from + link.lower * doubles + k).lanes;
                    Vector<lanes> upper = vector_at<lanes>(to + link.upper * doubles + k).lanes;
                    add_product_of_parts<lanes>(upper, real, imaginary, term);
                    vector_at<lanes>(to + link.upper * doubles + k).lanes = upper;
                }
            }
        }
    });
}

/// In place, as each term is read before it is changed.
void Deviations::start_clock(std::size_t kind, Complex* states, std::size_t rows) const {
    add_raised(tables_[kind], tables_[kind].starts, [](std::size_t) { return 1.0; }, states, states, rows);
}

void Deviations::subtract_restarted(std::size_t kind, const Complex* flow, Complex* sum, std::size_t rows) const {
    add_multiple({parts_of(sum), 2 * rows * run()}, -1, {parts_of(flow), 2 * rows * run()});
    add_raised(tables_[kind], tables_[kind].starts, [](std::size_t) { return -1.0; }, flow, sum, rows);
}

/// A term is left only if all of its deviating clocks are, since those have no mass.
void Deviations::drop_clocks(std::size_t kind, std::size_t clocks, std::size_t kept, Complex* states,
                             std::size_t rows) const {
    for (std::size_t term = 1; term < terms_; ++term) {
        double share = 1;
        for (std::size_t k = 0; static_cast<double>(k) < tables_[kind].degrees[term]; ++k)
            share *= k < kept ? static_cast<double>(kept - k) / static_cast<double>(clocks - k) : 0;
        for (std::size_t row = 0; row < rows; ++row) {
            for (std::size_t k = 0; k < times_; ++k) states[row * run() + term * times_ + k] *= share;
        }
    }
}

void Deviations::add_drift(std::size_t kind, std::size_t clocks, double speed, const Complex* states, Complex* sum,
                           std::size_t rows) const {
    const Table& table = tables_[kind];
    const double excess = speed - kinds_[kind].speed;
    const auto weight = [&](std::size_t term) {
        return excess * std::max(static_cast<double>(clocks) - table.degrees[term], 0.0);
    };
    if (excess != 0) add_raised(table, table.drifts, weight, states, sum, rows);
}

}  // namespace standfast::detail
