// Phase-type distributions (Neuts 1981, "Matrix-Geometric Solutions in Stochastic Models"). Nothing here subtracts, so
// both tails stay accurate however stiff the rates are.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "distributions/traits.hpp"
#include "numerics/complex.hpp"
#include "numerics/linear/products.hpp"
#include "numerics/markov/matrix_exponential.hpp"
#include "standfast/distributions/families.hpp"
#include "support/checks.hpp"
#include "support/double_double.hpp"

namespace standfast {

using namespace detail;
using Row = std::vector<double>;

namespace {

/// x with (s - generator) x = right, by elimination in which each pivot is the sum of what leaves its phase, as in
/// markov/resolvent.hpp; that one is for large, sparse chains and real s.
std::vector<Complex> apply_resolvent(const PhaseType& law, Complex s, std::vector<Complex> right) {
    const std::size_t size = right.size();
    std::vector<Complex> flow;
    std::vector<Complex> leak;
    flow.reserve(size * size);
    for (std::size_t i = 0; i < size; ++i) {
        flow.insert(flow.end(), law.generator()[i].begin(), law.generator()[i].end());
        leak.push_back(s + law.exit_rates()[i]);
    }
    for (std::size_t k = 0; k < size; ++k) {
        Complex* const row = &flow[k * size];
        row[k] = 1.0 / std::accumulate(row + k + 1, row + size, leak[k]);
        for (std::size_t i = k + 1; i < size; ++i) {
            if (flow[i * size + k] == 0.0) continue;
            const Complex share = times(flow[i * size + k], row[k]);
            for (std::size_t j = k + 1; j < size; ++j) flow[i * size + j] += times(share, row[j]);
            leak[i] += times(share, leak[k]);
            right[i] += times(share, right[k]);
        }
    }
    for (std::size_t k = size; k-- > 0;) {
        for (std::size_t j = k + 1; j < size; ++j) right[k] += times(flow[k * size + j], right[j]);
        right[k] = times(right[k], flow[k * size + k]);
    }
    return right;
}

Complex from_start(const PhaseType& law, const std::vector<Complex>& values) {
    return std::inner_product(values.begin(), values.end(), law.initial().begin(), Complex());
}

double exit_rate(const Row& row, std::size_t phase) {
    const std::string name = "generator[" + std::to_string(phase) + "]";
    DoubleDouble sum = 0;
    for (std::size_t j = 0; j < row.size(); ++j) {
        if (std::isfinite(row[j]) && (j == phase ? row[j] < 0 : row[j] >= 0)) {
            sum += row[j];
        } else {
            reject(name + "[" + std::to_string(j) + "]", j == phase ? "finite and below 0" : "finite and at least 0",
                   row[j]);
        }
    }
    const auto rate = -sum.value();
    if (rate < 1e-12 * row[phase]) reject("the sum of " + name, "at most 0", -rate);
    return rate < -4 * epsilon * row[phase] ? 0 : rate;
}

void check_absorption(const std::vector<Row>& generator, const Row& exit_rates) {
    std::vector<std::size_t> leaving;
    std::vector<bool> leaves(generator.size());
    const auto mark = [&](auto rate) {
        for (std::size_t i = 0; i < leaves.size(); ++i) {
            if (leaves[i] || rate(i) <= 0) continue;
            leaves[i] = true;
            leaving.push_back(i);
        }
    };
    mark([&](std::size_t i) { return exit_rates[i]; });
    for (std::size_t next = 0; next < leaving.size(); ++next)
        mark([&, to = leaving[next]](std::size_t i) { return generator[i][to]; });
    if (leaving.size() == leaves.size()) return;
    const auto trapped = std::find(leaves.begin(), leaves.end(), false) - leaves.begin();
    throw std::invalid_argument("generator must let every phase lead to an exit, but phase " + std::to_string(trapped) +
                                " never does");
}

MatrixExponential exponential_of(const PhaseType& law) {
    const std::size_t size = law.initial().size();
    Matrix<double> matrix(size + 1, size + 1);
    for (std::size_t i = 0; i < size; ++i) {
        std::ranges::copy(law.generator()[i], matrix.row(i).begin());
        matrix(i, size) = law.exit_rates()[i];
    }
    return {matrix, size + 1, 0};
}

/// The probability of the phases, without that of the exit.
double staying(std::span<const double> row) { return std::accumulate(row.begin(), row.end() - 1, 0.0); }

}  // namespace

/// The state of the chain at any time, from its transition matrices over doubling steps. The exit is the last state.
class detail::Propagator {
  public:
    struct State {
        double cdf;
        double sf;
        double hazard;
    };

    explicit Propagator(const PhaseType& law) : exits_(law.exit_rates()) {
        const MatrixExponential exponential = exponential_of(law);
        step_ = exponential.step();
        start_ = exponential.series(law.initial(), TimeDirection::forward);
        powers_.push_back(exponential.first_power());
        for (std::size_t phase = 0; phase < exits_.size(); ++phase) {
            while (staying(powers_.back().row(phase)) > 1e-60) {
                if (powers_.size() > 200)
                    throw std::invalid_argument("generator must have rates within a factor of 1e50 of one another");
                powers_.push_back(exponential.squared(powers_.back()));
            }
        }
    }

    /// The row is rescaled as it decays, so that the hazard outlives the survival function.
    [[nodiscard]] State at(double x) const {
        // Nothing is left after a thousand of the longest steps, and the hazard has all but settled.
        const double time = std::min(x / step_, std::ldexp(1000.0, static_cast<int>(powers_.size()) - 1));
        double whole = std::floor(time);
        const std::size_t size = exits_.size() + 1;
        Row row(size);
        Row next;
        MatrixExponential::add_partial_step(start_, time - whole, row);
        double scale = 1;
        for (std::size_t level = powers_.size(); level-- > 0;) {
            const double length = std::ldexp(1.0, static_cast<int>(level));
            for (; whole >= length; whole -= length) {
                next.assign(size, 0);
                add_product(1, size, size, {row.data(), 0}, {&powers_[level](0, 0), size}, {next.data(), 0});
                const double left = staying(next);
                if (left < 1e-300) return {1, 0, hazard(row)};
                row.swap(next);
                if (left > 1e-30) continue;
                scale *= left;
                for (double& entry : row) entry /= left;
                row.back() = 1;
            }
        }
        return {std::min(row.back(), 1.0), std::min(scale * staying(row), 1.0), hazard(row)};
    }

  private:
    [[nodiscard]] double hazard(const Row& row) const {
        return std::inner_product(exits_.begin(), exits_.end(), row.begin(), 0.0) / staying(row);
    }

    Row exits_;
    double step_;
    Matrix<double> start_;  ///< the series for the first step
    std::vector<Matrix<double>> powers_;
};

PhaseType::PhaseType(Parameters parameters)
    : phases_{unit_weights("initial", std::move(parameters.initial)), std::move(parameters.generator)} {
    for (const double weight : initial()) probability("initial", weight);
    const std::size_t size = initial().size();
    if (generator().size() != size ||
        std::ranges::any_of(generator(), [&](const Row& row) { return row.size() != size; })) {
        throw std::invalid_argument("generator must be " + std::to_string(size) + " by " + std::to_string(size) +
                                    ", to match initial");
    }
    for (std::size_t i = 0; i < size; ++i) exit_rates_.push_back(exit_rate(generator()[i], i));
    check_absorption(generator(), exit_rates_);
}

const Propagator& PhaseType::propagator() const {
    return propagator_.get([&] { return Propagator(*this); });
}

double PhaseType::pdf(double x) const {
    if (x < 0) return 0;
    const Propagator::State state = propagator().at(x);
    return state.hazard * state.sf;
}

double PhaseType::cdf(double x) const {
    if (x <= 0) return 0;
    const Propagator::State state = propagator().at(x);
    return state.sf < 0.5 ? 1 - state.sf : state.cdf;
}

double PhaseType::sf(double x) const { return x <= 0 ? 1 : propagator().at(x).sf; }
double PhaseType::hazard(double x) const { return x < 0 ? 0 : propagator().at(x).hazard; }
double PhaseType::mean() const { return sf_laplace(0).real(); }

double PhaseType::var() const {
    const std::vector<Complex> means = apply_resolvent(*this, 0, std::vector<Complex>(initial().size(), 1));
    return 2 * from_start(*this, apply_resolvent(*this, 0, means)).real() - std::norm(from_start(*this, means));
}

Complex PhaseType::laplace(Complex s) const {
    return from_start(*this, apply_resolvent(*this, s, {exit_rates_.begin(), exit_rates_.end()}));
}

Complex PhaseType::sf_laplace(Complex s) const {
    return from_start(*this, apply_resolvent(*this, s, std::vector<Complex>(initial().size(), 1)));
}

std::optional<Phases> PhaseType::phases() const { return phases_; }
std::string PhaseType::describe() const { return "PhaseType(" + std::to_string(initial().size()) + " phases)"; }

}  // namespace standfast
