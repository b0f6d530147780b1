// ParallelWithStandby::survival_terms. With the phases of the repairs in the state, the state probabilities obey
// p' = p M, also when the distribution's weights are signed; the terms of S(t) are the eigenvalues and eigenvectors of
// M. `plant_chain` cannot build M, since it takes every weight for a probability.
#include "solvers/parallel_with_standby/terms.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/complex.hpp"
#include "numerics/linear/dense.hpp"
#include "numerics/linear/eigenvalues.hpp"
#include "numerics/markov/matrix_exponential.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

/// State A; then B by the phase of its repair; then C by the phases of its repairs, in either order.
class UpStates {
  public:
    UpStates(double failure_rate, Phases repair, int crews)
        : rate_(failure_rate), repair_(std::move(repair)), phases_(repair_.initial.size()), two_crews_(crews == 2) {
        MarkovChain chain;
        add_moves(chain, repair_.initial, 2 * rate_, in_b);
        chain.end_state(0);
        for (std::size_t i = 0; i < phases_; ++i) {
            advance_repair(chain, i, in_b);
            chain.add_move(0, ending(i));
            if (two_crews_) add_moves(chain, repair_.initial, 2 * rate_, beside(i));
            if (!two_crews_) chain.add_move(first_c() + i, 2 * rate_);
            chain.end_state(0);
        }
        for (std::size_t i = 0; i < phases_; ++i) {
            if (!two_crews_) {
                advance_repair(chain, i, [this](std::size_t next) { return first_c() + next; });
                add_moves(chain, repair_.initial, ending(i), in_b);
                chain.end_state(rate_);
            }
            for (std::size_t j = 0; two_crews_ && j <= i; ++j) {
                for (const auto& [moving, other] : {std::pair(i, j), std::pair(j, i)}) {
                    advance_repair(chain, moving, beside(other));
                    chain.add_move(in_b(other), ending(moving));
                }
                chain.end_state(rate_);
            }
        }
        matrix_ = dense_generator(chain);
    }

    [[nodiscard]] const Matrix<double>& matrix() const { return matrix_; }
    [[nodiscard]] double failure_rate() const { return rate_; }
    [[nodiscard]] std::size_t first_c() const { return 1 + phases_; }
    [[nodiscard]] std::size_t size() const { return first_c() + (two_crews_ ? phases_ * (phases_ + 1) / 2 : phases_); }
    [[nodiscard]] int failed(std::size_t state) const { return state == 0 ? 0 : state < first_c() ? 1 : 2; }

  private:
    using Numbering = std::function<std::size_t(std::size_t phase)>;

    static std::size_t in_b(std::size_t phase) { return 1 + phase; }
    /// The states C with one repair in phase i, by the phase of the other.
    [[nodiscard]] Numbering beside(std::size_t i) const {
        return
            [i, this](std::size_t j) { return first_c() + std::max(i, j) * (std::max(i, j) + 1) / 2 + std::min(i, j); };
    }
    [[nodiscard]] double ending(std::size_t phase) const {
        return -std::accumulate(repair_.generator[phase].begin(), repair_.generator[phase].end(), 0.0);
    }

    static void add_moves(MarkovChain& chain, std::span<const double> weights, double rate, const Numbering& state) {
        for (std::size_t phase = 0; phase < weights.size(); ++phase)
            chain.add_move(state(phase), rate * weights[phase]);
    }
    /// The diagonal entry leads to the state itself, so the chain drops it.
    void advance_repair(MarkovChain& chain, std::size_t phase, const Numbering& state) const {
        add_moves(chain, repair_.generator[phase], 1, state);
    }

    double rate_;
    Phases repair_;
    std::size_t phases_;
    bool two_crews_;
    Matrix<double> matrix_;
};

struct Term {
    Complex exponent;
    Complex coefficient;
};

/// An eigenvalue far below the matrix's entries has few digits, or none. Newton's method restores them, applied to
/// s (1 + B + C) + λ C = 0, where B(s) and C(s) are the discounted times in those states per unit of time in A.
/// The coefficient is the residue of the quotient (1 + B + C) / (s (1 + B + C) + λ C).
Term polished(const UpStates& states, double root) {
    const std::size_t away = states.size() - 1;
    const auto weigh = [&](const std::vector<double>& times, double s) {
        const auto c = times.begin() + static_cast<std::ptrdiff_t>(states.first_c() - 1);
        return s * std::accumulate(times.begin(), times.end(), 0.0) +
               states.failure_rate() * std::accumulate(c, times.end(), 0.0);
    };
    const auto entries = states.matrix().row(0).subspan(1);
    double coefficient = 1;
    for (int step = 0; step < 8; ++step) {
        // Transposed, the diagonal dominates each column, and without pivoting the small C keeps its digits.
        Matrix<double> shifted(away, away);
        for (std::size_t i = 0; i < away; ++i) {
            for (std::size_t j = 0; j < away; ++j) shifted(i, j) = (i == j ? root : 0) - states.matrix()(j + 1, i + 1);
        }
        const Lu<double> factors(std::move(shifted));
        const std::vector<double> times = factors.solve(std::vector(entries.begin(), entries.end()));
        const double total = std::accumulate(times.begin(), times.end(), 1.0);
        const double slope = total - weigh(factors.solve(times), root);
        coefficient = total / slope;
        const double change = (root + weigh(times, root)) / slope;
        root -= change;
        if (std::abs(change) <= 4 * epsilon * std::abs(root)) break;
    }
    return {root, coefficient};
}

/// The terms, slowest first. The matrix is balanced by a factor of `ratio` for each failed unit, so that the entries of
/// the eigenvectors for rare states are not lost beside the others.
std::vector<Term> decompose(const UpStates& states, double ratio) {
    const std::size_t size = states.size();
    Matrix<double> balanced = states.matrix();
    double fastest = 0;
    for (std::size_t i = 0; i < size; ++i) {
        fastest = std::max(fastest, std::abs(balanced(i, i)));
        for (std::size_t j = 0; j < size; ++j) balanced(i, j) *= std::pow(ratio, states.failed(i) - states.failed(j));
    }
    poll_interrupt();
    const auto [values, vectors] = eigensystem(balanced);
    // The lifetime's density is λ times the probability of C. Dividing its terms by their exponents integrates it.
    std::vector<Complex> failing(size);
    std::fill(failing.begin() + static_cast<std::ptrdiff_t>(states.first_c()), failing.end(),
              states.failure_rate() * ratio * ratio);
    const std::vector<Complex> shares = Lu<Complex>(vectors).solve(failing);
    std::vector<Term> terms;
    for (std::size_t k = 0; k < size; ++k) {
        const Complex coefficient = -vectors(0, k) * shares[k] / values[k];
        terms.push_back({values[k], values[k].imag() == 0 ? coefficient.real() : coefficient});
    }
    std::ranges::sort(terms, std::greater(),
                      [](const Term& term) { return std::pair(term.exponent.real(), term.exponent.imag()); });
    const Term slowest = polished(states, terms[0].exponent.real());
    const double moved = std::abs(slowest.exponent - terms[0].exponent);
    if (moved < 1e3 * epsilon * fastest && moved < std::abs(slowest.exponent - terms[1].exponent) / 100)
        terms[0] = slowest;
    return terms;
}

/// Equal exponents, as of phases that behave alike, make one term.
std::vector<Term> merged(const std::vector<Term>& terms) {
    std::vector<Term> distinct;
    for (const Term& term : terms) {
        const auto same = std::ranges::find_if(distinct, [&](const Term& other) {
            return std::abs(other.exponent - term.exponent) <= 1e-12 * std::abs(term.exponent);
        });
        if (same == distinct.end()) {
            distinct.push_back(term);
        } else {
            same->coefficient += term.coefficient;
        }
    }
    return distinct;
}

/// The largest difference, over all times, between one of `terms` and its nearest counterpart in `others`.
double disagreement(const std::vector<Term>& terms, const std::vector<Term>& others) {
    double worst = 0;
    for (const Term& term : terms) {
        const Term other =
            std::ranges::min(others, {}, [&](const Term& next) { return std::abs(next.exponent - term.exponent); });
        const double drift = std::abs((other.exponent - term.exponent) / term.exponent.real());
        worst = std::max(worst, std::abs(other.coefficient - term.coefficient) + std::abs(term.coefficient) * drift);
    }
    return worst;
}

Phases rational_form(const Plant& plant) {
    const Law& repair = plant.repair.value();
    std::optional<Phases> phases = repair->phases();
    if (!phases) {
        throw std::invalid_argument(
            "survival_terms needs a repair distribution with a rational transform (Exponential, Erlang, "
            "ExponentialMixture or PhaseType), got " +
            repair->describe() + "; reliability(t) takes any distribution");
    }
    between("for survival_terms, the number of phases of repair", std::ssize(phases->initial), 1,
            plant.crews == 2 ? 24 : 150);
    return *std::move(phases);
}

}  // namespace

SurvivalTerms survival_terms_of(const Plant& plant) {
    const UpStates states(exponential_rate(plant.life).value(), rational_form(plant), plant.crews);
    if (states.failure_rate() == 0) return {{0.0}, {1.0}, ""};
    const double ratio = std::sqrt(std::min(1.0, states.failure_rate() * plant.repair.value()->mean()));
    const std::vector<Term> found = decompose(states, ratio);
    // A repeated exponent with a factor t shows as two nearly equal ones whose huge coefficients cancel.
    double size = 0;
    for (const Term& term : found) size += std::abs(term.coefficient);
    if (std::isnan(size) || size > 1e6) {
        throw std::invalid_argument(
            "survival_terms: with this failure_rate and repair, exponents repeat or nearly so, "
            "and the reliability is no usable sum of exponentials; use reliability(t)");
    }
    const std::vector<Term> terms = merged(found);
    SurvivalTerms result;
    for (const Term& term : terms) {
        result.exponents.push_back(term.exponent);
        result.coefficients.push_back(term.coefficient);
    }
    // Another scaling has other rounding errors. The margin on their difference is empirical.
    constexpr double margin = 4;
    if (const double error = margin * disagreement(terms, merged(decompose(states, 0.7 * ratio))); error > 1e-8) {
        result.warning =
            "survival_terms: some exponents are too close together, or too far apart, for the terms to be "
            "told to better than about " +
            text(error, 1) + "; reliability(t) is not affected.";
    }
    return result;
}

}  // namespace standfast::detail
