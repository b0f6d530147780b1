// With ψ the basis for the poles so far, the transform S of the survival function is taken as M / D, where
// D = 1 + s d·ψ and M = (m + d)·ψ. Then M - S D = m·ψ + (1 - s S) d·ψ - S is linear in m and d, and the zeros of D are
// better poles. Without d it is the error of the fit with the old ones. The mass is 1 if s m·ψ tends to 1.
#include "numerics/clocks/vector_fitting.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/linear/basis.hpp"
#include "numerics/linear/eigenvalues.hpp"
#include "numerics/linear/least_squares.hpp"
#include "support/checks.hpp"
#include "support/parallel.hpp"

namespace standfast::detail {
namespace {

constexpr int most_relocations = 8;
/// The iteration stops after a relocation of the poles that leaves more than this share of the misfit.
constexpr double useful_gain = 0.7;

/// Stable poles, the fastest first, and the real basis that goes with them: ψ = (s - A)^-1 exits.
class RealBasis {
  public:
    /// Of a conjugate pair only the upper pole is read. All are held to the frequencies of the samples.
    RealBasis(const std::vector<Complex>& poles, double slowest, double fastest) {
        constexpr double least_damping = 0.02;
        std::vector<Complex> upper;
        for (const Complex pole : poles) {
            if (pole.imag() < 0) continue;
            const Complex stable(-std::max({std::abs(pole.real()), least_damping * pole.imag(), slowest}), pole.imag());
            upper.push_back(stable * std::min(1.0, fastest / std::abs(stable)));
        }
        std::ranges::stable_sort(upper, std::greater(), [](Complex pole) { return std::norm(pole); });
        for (const Complex pole : upper) {
            if (pole.imag() > 0) poles_.push_back(std::conj(pole));
            poles_.push_back(pole);
        }
        for (const Complex pole : poles_) exits_.push_back(std::abs(pole));
    }

    [[nodiscard]] std::size_t size() const { return poles_.size(); }
    [[nodiscard]] const std::vector<double>& exits() const { return exits_; }

    void evaluate(Complex s, std::vector<Complex>& values) const {
        Complex passed = 1;  // the all-pass factor of the slower poles
        for (std::size_t i = size(); i-- > 0;) {
            const double rate = exits_[i];
            const Complex z = s / rate;
            if (poles_[i].imag() == 0) {
                values[i] = times(passed, inverse(z + 1.0));
                passed -= 2.0 * values[i];
            } else {
                const double entry = -2 * poles_[i].real() / rate;
                const Complex common = times(passed, inverse(times(z, z + entry) + 1.0));
                values[i] = times(common, z + 1.0);
                values[i - 1] = times(common, z - 1.0);
                passed -= entry * (values[i] + values[i - 1]);
                --i;
            }
        }
    }

    /// The zeros of 1 + s d·ψ, which is 1 + d·exits + d A ψ.
    [[nodiscard]] std::vector<Complex> zeros(const std::vector<double>& d) const {
        Matrix<double> matrix(size(), size());
        for (std::size_t i = 0; i < size(); ++i) {
            matrix(i, i) = poles_[i].real();
            for (std::size_t j = i + 1; j < size(); ++j) matrix(i, j) = exits_[i] * 2 * poles_[j].real() / exits_[j];
            if (poles_[i].imag() > 0) {
                matrix(i - 1, i) = poles_[i].real() - exits_[i];
                matrix(i, i - 1) = poles_[i].real() + exits_[i];
            }
        }
        const std::vector<double> row = d * matrix;
        const double at_infinity = 1 + dot(d, exits_);
        for (std::size_t i = 0; i < size(); ++i) add_multiple(matrix.row(i), -exits_[i] / at_infinity, row);
        // Graded alike in rows and columns, the matrix keeps its slow eigenvalues through the QR iteration.
        for (std::size_t i = 0; i < size(); ++i) {
            for (std::size_t j = 0; j < size(); ++j) matrix(i, j) *= std::sqrt(exits_[j] / exits_[i]);
        }
        return std::isfinite(length(matrix.entries())) ? eigenvalues(matrix) : std::vector<Complex>();
    }

    /// The signed phases whose survival function has the transform m·ψ.
    [[nodiscard]] SignedPhases phases(const std::vector<double>& m) const {
        std::vector<Complex> spent(m.begin(), m.end());
        for (std::size_t i = 1; i < size(); ++i) {
            if (!(poles_[i].imag() > 0)) continue;
            const Complex difference = exits_[i] * (m[i] - m[i - 1]) / poles_[i - 1];
            spent[i - 1] = (m[i] + m[i - 1] + difference) / 2.0;
            spent[i] = (m[i] + m[i - 1] - difference) / 2.0;
        }
        return {poles_, spent};
    }

  private:
    std::vector<Complex> poles_;
    std::vector<double> exits_;
};

/// The least-squares equations for one basis. A total mass of 1 determines the coefficient of the slowest basis
/// function, which is left out of m.
class FitEquations {
  public:
    FitEquations(const std::vector<TransformSample>& samples, const RealBasis& basis)
        : samples_(samples), basis_(basis), columns_(columns(samples, basis)), squares_(columns_) {}

    [[nodiscard]] PhaseFit fit() {
        const std::size_t last = basis_.size() - 1;
        std::vector<double> m = squares_.solve(last);
        const auto errors = columns_.row(columns_.rows() - 1);
        for (std::size_t i = 0; i < last; ++i) add_multiple(errors, -m[i], columns_.row(i));
        const auto worst = std::ranges::max_element(errors, {}, [](double error) { return std::abs(error); });
        m.push_back((1 - dot(m, basis_.exits())) / basis_.exits()[last]);
        const double misfit = length(errors);
        return {basis_.phases(m), std::isnan(misfit) ? infinity : misfit,
                std::abs(samples_[static_cast<std::size_t>(worst - errors.begin()) / 2].s)};
    }

    [[nodiscard]] std::vector<Complex> better_poles() {
        const std::vector<double> both = squares_.solve(2 * basis_.size() - 1);
        return basis_.zeros({both.end() - static_cast<std::ptrdiff_t>(basis_.size()), both.end()});
    }

  private:
    static Matrix<double> columns(const std::vector<TransformSample>& samples, const RealBasis& basis) {
        const std::size_t last = basis.size() - 1;
        Matrix<double> columns(2 * basis.size(), 2 * samples.size());
        std::vector<Complex> values(basis.size());
        for (std::size_t k = 0; k < samples.size(); ++k) {
            const TransformSample& sample = samples[k];
            const auto put = [&](std::size_t column, Complex value) {
                columns(column, 2 * k) = sample.weight * value.real();
                columns(column, 2 * k + 1) = sample.weight * value.imag();
            };
            basis.evaluate(sample.s, values);
            const Complex unit_mass = values[last] / basis.exits()[last];
            const Complex density = 1.0 - times(sample.s, sample.survival);
            for (std::size_t i = 0; i < last; ++i) put(i, values[i] - basis.exits()[i] * unit_mass);
            for (std::size_t i = 0; i <= last; ++i) put(last + i, times(density, values[i]));
            put(2 * last + 1, sample.survival - unit_mass);
        }
        return columns;
    }

    const std::vector<TransformSample>& samples_;
    const RealBasis& basis_;
    Matrix<double> columns_;
    LeastSquares squares_;
};

/// Damped pairs about a frequency, and one real pole if the number is odd.
void add_poles(std::vector<Complex>& poles, std::size_t order, double frequency) {
    constexpr double spacing = 1.7;
    const std::size_t pairs = (order - poles.size()) / 2;
    for (std::size_t k = 0; k < pairs; ++k) {
        const double rate = frequency * std::pow(spacing, static_cast<double>(k) - static_cast<double>(pairs - 1) / 2);
        poles.push_back(rate * Complex(-0.6, 0.8));
        poles.push_back(std::conj(poles.back()));
    }
    if (poles.size() < order) poles.emplace_back(-frequency);
}

}  // namespace

PhaseFit fit_phases(const std::vector<TransformSample>& samples, std::size_t order, const PhaseFit* earlier,
                    double frequency, double least_rate) {
    std::vector<Complex> poles = earlier != nullptr ? earlier->phases.poles : std::vector<Complex>();
    add_poles(poles, order, earlier != nullptr ? earlier->worst_frequency : frequency);
    PhaseFit best{{}, infinity, frequency};
    for (int round = 0; poles.size() == order; ++round) {
        poll_interrupt();
        const RealBasis basis(poles, std::max(least_rate, std::abs(samples.front().s) / 10),
                              10 * std::abs(samples.back().s));
        FitEquations equations(samples, basis);
        PhaseFit fit = equations.fit();
        const bool gains = fit.misfit < useful_gain * best.misfit;
        // Poles that have not moved at all would repeat the rounding of the earlier fit.
        const bool unmoved = round == 1 && earlier != nullptr && order == earlier->phases.size();
        if (round == 0 || unmoved || fit.misfit < best.misfit) best = std::move(fit);
        // New poles that have not yet halved the misfit get more relocations.
        const bool wasted = earlier != nullptr && order > earlier->phases.size() && best.misfit > earlier->misfit / 2;
        if (round == most_relocations || (round > 1 && !gains && !wasted)) break;
        poles = equations.better_poles();
    }
    return best;
}

}  // namespace standfast::detail
