#include "distributions/transforms.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "distributions/density.hpp"
#include "distributions/special.hpp"
#include "numerics/panels/batch.hpp"
#include "support/checks.hpp"
#include "support/instruction_set.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr std::size_t density_order = 20;
constexpr std::size_t leaf_size = 16;
/// Panels are skipped if together they contribute less than this fraction of a transform, far below its rounding error.
constexpr double negligible_share = 1e-19;

/// Σ mass · exp(-(s + i k step) x) over the nodes, for each k.
std::vector<Complex> discounted_sums(std::vector<Atom> nodes, Complex s, double step, std::size_t count) {
    constexpr std::size_t group = 8;
    nodes.resize((nodes.size() + group - 1) / group * group);
    std::vector<double> parts(4 * nodes.size());  // by groups: the terms and their turns, real and imaginary
    for (std::size_t n = 0; n < nodes.size(); ++n) {
        const Complex turn = std::polar(1.0, -step * nodes[n].time);
        const Complex term =
            nodes[n].mass * (s.imag() == 0 ? std::exp(-s.real() * nodes[n].time) : std::exp(-s * nodes[n].time));
        const std::array own{term.real(), term.imag(), turn.real(), turn.imag()};
        for (std::size_t k = 0; k < own.size(); ++k) parts[(n / group * 4 + k) * group + n % group] = own[k];
    }
    std::vector<Complex> sums(count);
    vectorised([&](auto lanes) {
        for (Complex& sum : sums) {
            std::array<Vector<lanes>, group / lanes> real_sum{};
            std::array<Vector<lanes>, group / lanes> imaginary_sum{};
            for (double *first = parts.data(), *end = first + parts.size(); first < end; first += 4 * group) {
                for (std::size_t v = 0; v < group / lanes; ++v) {
                    double* own = first + v * lanes;
                    const Vector<lanes> real = vector_at<lanes>(own).lanes;
                    const Vector<lanes> imaginary = vector_at<lanes>(own + group).lanes;
                    const Vector<lanes> cosine = vector_at<lanes>(own + 2 * group).lanes;
                    const Vector<lanes> sine = vector_at<lanes>(own + 3 * group).lanes;
                    real_sum[v] += real;
                    imaginary_sum[v] += imaginary;
                    vector_at<lanes>(own).lanes = real * cosine - imaginary * sine;
                    vector_at<lanes>(own + group).lanes = real * sine + imaginary * cosine;
                }
            }
            for (std::size_t k = 0; k < group; ++k)
                sum += Complex(real_sum[k / lanes][k % lanes], imaginary_sum[k / lanes][k % lanes]);
        }
    });
    return sums;
}

}  // namespace

Transforms& Transforms::operator+=(const Transforms& other) {
    laplace += other.laplace;
    sf_laplace += other.sf_laplace;
    return *this;
}

Transforms Transforms::delayed(double delay, double mass, Complex s) const {
    const Complex discount = std::exp(-s * delay);
    const bool far = std::norm(s * delay) > 1;
    const Complex wait = far ? (1.0 - discount) / s : delay * flat_transform(s * delay);
    return {times(discount, laplace), mass * wait + times(discount, sf_laplace)};
}

PowerMoments PowerMoments::widened(double width) const {
    PowerMoments wider(width);
    double factor = 1;
    for (std::size_t k = 0; k < moments_.size() && factor > 1e-200; ++k, factor *= width_ / width) {
        wider.moments_[k] = moments_[k] * factor;
    }
    return wider;
}

void PowerMoments::add(double x, double mass) {
    const double ratio = width_ > 0 ? x / width_ : 0;
    for (double& moment : moments_) {
        moment += mass;
        mass *= ratio;
    }
}

Transforms PowerMoments::operator()(Complex s) const {
    const Complex z = -s * width_;
    Complex sum = 0;
    for (std::size_t k = moments_.size() - 1; k > 0; --k) {
        sum = moments_[k] + times(sum, z * (1 / static_cast<double>(k + 1)));
    }
    return {moments_[0] + times(sum, z), width_ * sum};
}

AtomTree::AtomTree(std::vector<Atom> atoms) : atoms_(std::move(atoms)) {
    if (!atoms_.empty()) grow(0, atoms_.size());
}

void AtomTree::grow(std::size_t first, std::size_t last) {
    const std::size_t index = nodes_.size();
    const double start = atoms_[first].time;
    PowerMoments moments(atoms_[last - 1].time - start);
    for (std::size_t i = first; i < last; ++i) moments.add(atoms_[i].time - start, atoms_[i].mass);
    nodes_.push_back({first, last, 0, moments});
    if (last - first > std::max(leaf_size, atoms_.size() >> 14U)) {
        poll_interrupt();
        const std::size_t middle = first + (last - first) / 2;
        grow(first, middle);
        grow(middle, last);
    }
    nodes_[index].next = nodes_.size();
}

Transforms AtomTree::operator()(Complex s) const {
    const double size = std::abs(s);
    Transforms sum;
    for (std::size_t index = 0; index < nodes_.size();) {
        const Node& node = nodes_[index];
        if (size * node.moments.width() <= PowerMoments::reach) {
            sum += node.moments(s).delayed(atoms_[node.first].time, node.moments.mass(), s);
        } else if (s.real() * (atoms_[node.first].time - atoms_.front().time) > 60) {
            sum.sf_laplace += node.moments.mass() / s;  // their discount is lost beside that of the first point mass
        } else if (index + 1 < node.next) {
            ++index;  // to its halves
            continue;
        } else {
            for (std::size_t i = node.first; i < node.last; ++i) {
                sum += Transforms{atoms_[i].mass}.delayed(atoms_[i].time, atoms_[i].mass, s);
            }
        }
        index = node.next;
    }
    return sum;
}

/// Calls visit(x, mass) for a Gauss rule on the part of a panel above `from`.
template <class Visit>
void DensityTable::for_nodes(std::size_t panel, double from, Visit visit) const {
    const GaussRule& rule = gauss_rule(density_order);
    const double right = density_.edges()[panel + 1];
    const double share = (right - from) / (right - density_.edges()[panel]);
    for (std::size_t n = 0; n < density_order; ++n) {
        const double density = legendre_sum(density_.coefficients(panel), 1 - share * (1 - rule.nodes[n]));
        visit(from + (right - from) * (1 + rule.nodes[n]) / 2, (right - from) / 2 * rule.weights[n] * density);
    }
}

DensityTable::DensityTable(const Distribution& law) : atoms_(law.atoms()), atom_tree_(atoms_) {
    density_ = tabulate_density(law, 1e-34, density_order);
    const std::vector<double>& edges = density_.edges();
    heads_.emplace_back(0);
    double square = 0;  // the second moment, in units of the last edge
    for (std::size_t panel = 0; panel < density_.panels(); ++panel) {
        heads_.push_back(heads_.back().widened(edges[panel + 1]));
        for_nodes(panel, edges[panel], [&](double x, double mass) { heads_.back().add(x, mass); });
        square += (edges[panel + 1] - edges[panel]) * density_.coefficients(panel)[0] *
                  std::pow(edges[panel] / edges.back(), 2);
    }
    const auto last_edges = std::span(edges).last(std::min<std::size_t>(64, edges.size() - 1));
    far_tail_ = PowerTail::through_densities(Tail::upper, last_edges,
                                             batch_of([&](double x) { return law.pdf(x); })(last_edges));
    heavy_ = far_tail_.mass > 1e-20 * square;
    tails_.assign(edges.size(), far_tail_.mass);
    for (std::size_t panel = density_.panels(); panel-- > 0;) {
        tails_[panel] = tails_[panel + 1] + (edges[panel + 1] - edges[panel]) * density_.coefficients(panel)[0];
    }
}

/// This part comes from the survival function, which does not underflow where the density does. Only a tiny s needs it.
Transforms DensityTable::beyond_table(const Distribution& law, Complex s) const {
    const double end = density_.edges().back();
    const Piecewise& survival = far_survival_.get([&] {
        std::vector<double> edges{end};
        while (edges.back() < 1e306 && law.sf(edges.back()) > 1e-290) edges.push_back(2 * edges.back());
        return Piecewise([&](double x) { return law.sf(x); }, edges, {.relative = 1e-12});
    });
    const double mass = law.sf(end);
    const Complex integral = survival.laplace(s);
    Transforms sum = Transforms{mass}.delayed(end, mass, s);
    sum += {-times(s, integral), integral};
    return sum;
}

Transforms DensityTable::operator()(const Distribution& law, Complex s) const {
    const std::vector<double>& edges = density_.edges();
    const std::size_t first = density_.first_panel_after(PowerMoments::reach / std::abs(s));
    Transforms sum = heads_[first](s);
    std::array<Complex, density_order> moments;
    Complex rest = 0;
    for (std::size_t panel = first; panel < density_.panels(); ++panel) {
        const Complex discount = std::exp(-s * edges[panel]);
        const double negligible = negligible_share * std::min(taxicab(sum.laplace + rest), tails_[first]);
        if (taxicab(discount) * tails_[panel] <= negligible) break;
        const double width = edges[panel + 1] - edges[panel];
        // No moment exceeds 1, so a panel far out in the tail needs only its first coefficients.
        auto series = density_.coefficients(panel);
        const double weight = width * taxicab(discount);
        while (series.size() > 2 && weight * std::abs(series.back()) < negligible)
            series = series.first(series.size() - 1);
        exponential_moments(s * (width / 2), std::span(moments).first(series.size()));
        Complex inner = 0;
        for (std::size_t m = 0; m < series.size(); ++m) inner += series[m] * moments[m];
        rest += width * times(inner, discount);
    }
    const bool needs_far_tail = heavy_ && taxicab(s) * edges.back() < 1 / epsilon;
    if (first < density_.panels()) sum += {rest, (tails_[first] - (needs_far_tail ? far_tail_.mass : 0) - rest) / s};
    if (needs_far_tail) sum += beyond_table(law, s);
    sum += atom_tree_(s);
    return sum;
}

std::optional<std::vector<Transforms>> DensityTable::along_line(Complex s, double step, std::size_t count) const {
    constexpr std::size_t most_nodes_per_value = 50;
    constexpr double widest_phase = 50;  // of half a piece, which the longest Gauss rule can resolve
    const std::vector<double>& edges = density_.edges();
    if (heavy_ || !atoms_.empty()) return {};
    const double largest = std::abs(s + Complex(0, step * static_cast<double>(count - 1)));
    const std::size_t first = density_.first_panel_after(PowerMoments::reach / largest);
    std::vector<Atom> nodes;
    double kept = heads_[first](s.real()).laplace.real();
    for (std::size_t panel = first; panel < density_.panels(); ++panel) {
        const double width = edges[panel + 1] - edges[panel];
        const double pieces = std::ceil(largest * width / 2 / widest_phase);
        // The Legendre series of exp(z x) falls under rounding at the degree z + 11 z^(1/3).
        const double phase = largest * width / 2 / pieces;
        const GaussRule& rule =
            gauss_rule(static_cast<std::size_t>((density_order + phase + 11 * std::cbrt(phase)) / 2) + 2);
        for (double piece = 0; piece < pieces; ++piece) {
            const double left = edges[panel] + width * piece / pieces;
            if (std::exp(-s.real() * left) * tails_[panel] <= negligible_share * std::min(kept, tails_[first])) break;
            if (nodes.size() > most_nodes_per_value * count) return {};
            std::array<double, max_gauss_order> densities;
            for (std::size_t n = 0; n < rule.order; ++n) densities[n] = (2 * piece + 1 + rule.nodes[n]) / pieces - 1;
            legendre_sums(density_.coefficients(panel), {densities.data(), rule.order});
            double mass = 0;
            for (std::size_t n = 0; n < rule.order; ++n) {
                nodes.push_back({left + width / pieces * (1 + rule.nodes[n]) / 2,
                                 width / pieces / 2 * rule.weights[n] * densities[n]});
                mass += nodes.back().mass;
            }
            kept += mass * std::exp(-s.real() * nodes.back().time);
        }
    }
    std::vector<Transforms> all;
    all.reserve(count);
    for (const Complex rest : discounted_sums(std::move(nodes), s, step, count)) {
        const Complex own = s + Complex(0, step * static_cast<double>(all.size()));
        all.push_back(heads_[first](own));
        if (first < density_.panels()) all.back() += {rest, (tails_[first] - rest) / own};
    }
    return all;
}

double DensityTable::sf(double x) const {
    const std::vector<double>& edges = density_.edges();
    if (x >= edges.back()) return far_tail_.beyond(x);
    const std::size_t panel = density_.panel_at(x);
    double sum = tails_[panel + 1];
    for_nodes(panel, x, [&](double, double mass) { sum += mass; });
    for (auto atom = atoms_.rbegin(); atom != atoms_.rend() && atom->time > x; ++atom) sum += atom->mass;
    return std::max(sum, 0.0);
}

double DensityTable::moment(int power, double centre) const {
    double sum = table_moment(density_, far_tail_, power, centre);
    for (const Atom& atom : atoms_) sum += atom.mass * std::pow(atom.time - centre, power);
    return sum;
}

}  // namespace standfast::detail
