// Renewal equations, and the distribution of a sum of independent times.
//
// Smooth distributions are solved by Laplace inversion; those with kinks or jumps, and equations with a forcing term,
// by time stepping; discrete distributions on a lattice by FFT. With many point masses that lie on no common lattice,
// the solution is only bracketed, to about 1e-4. Times may come in any order. If the tolerance is not reached, the
// result carries the error achieved and a warning.
#pragma once

#include <complex>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "standfast/distributions/law.hpp"
#include "standfast/estimate.hpp"

namespace standfast {

struct RenewalOptions {
    double rtol = 1e-8;
    double mass = 1;  ///< the probability of another renewal after each one; under 1 the distribution is defective
};

/// The expected number of renewals in [0, t], relatively accurate down to 1e-12. In a delayed process the time to the
/// first renewal has the distribution `first`.
Estimates renewal_function(const Law& law, const std::vector<double>& t, const RenewalOptions& options = {});
Estimates renewal_function(const Law& law, const Law& first, const std::vector<double>& t,
                           const RenewalOptions& options = {});

/// The derivative of the renewal function, for distributions without point masses. The tolerance is relative to the
/// value, or to a hundredth of its mean over [0, t].
Estimates renewal_density(const Law& law, const std::vector<double>& t, const RenewalOptions& options = {});
Estimates renewal_density(const Law& law, const Law& first, const std::vector<double>& t,
                          const RenewalOptions& options = {});

/// Z(t) = forcing(t) + mass ∫ Z(t - x) dF(x) over [0, t], with the tolerance defined as for `renewal_density`. The
/// forcing is called at times from 0 to the last of `t`; its kinks and jumps are found, but a narrow spike away from 0
/// can be missed.
Estimates solve_renewal(const std::function<double(double)>& forcing, const Law& law, const std::vector<double>& t,
                        const RenewalOptions& options = {});
Estimates solve_renewal(const std::function<std::vector<double>(std::span<const double>)>& forcing, const Law& law,
                        const std::vector<double>& t, const RenewalOptions& options = {});

class IndependentSum;

namespace detail {
const std::optional<Law>& continuous_part(const IndependentSum& sum);
}

/// The distribution of the sum of independent times, each of which is either continuous or discrete. Moments and
/// transforms are exact; the other functions come from a table, and are relatively accurate where the tail beyond x is
/// above about 1e-12.
class IndependentSum : public Distribution {
  public:
    struct Parameters {
        std::vector<Law> laws;
        double rtol = 1e-8;
    };
    explicit IndependentSum(Parameters parameters);

    /// The absolute error of `cdf` and `sf`.
    [[nodiscard]] double error() const { return error_; }

    [[nodiscard]] double pdf(double x) const override;
    [[nodiscard]] double cdf(double x) const override;
    [[nodiscard]] double sf(double x) const override;
    [[nodiscard]] double ppf(double p) const override;
    [[nodiscard]] double isf(double q) const override;
    [[nodiscard]] double mean() const override;
    [[nodiscard]] double var() const override;
    [[nodiscard]] std::complex<double> laplace(std::complex<double> s) const override;
    [[nodiscard]] std::complex<double> sf_laplace(std::complex<double> s) const override;
    [[nodiscard]] std::vector<double> breakpoints() const override;
    [[nodiscard]] std::vector<Atom> atoms() const override;
    [[nodiscard]] std::string describe() const override;

  private:
    friend const std::optional<Law>& detail::continuous_part(const IndependentSum& sum);

    std::vector<Law> laws_;
    std::vector<Atom> atoms_;        ///< of the sum of the discrete terms and the other terms' shifts
    std::vector<double> below_;      ///< the total mass before each atom, followed by 1
    std::vector<double> above_;      ///< the total mass from each atom on, followed by 0
    std::optional<Law> continuous_;  ///< the sum of the rest
    double error_ = 0;
};

}  // namespace standfast
