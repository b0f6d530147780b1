// The named distributions. Parameters go by name, as in Weibull({.shape = 2, .scale = 1000}), because libraries
// disagree on their order. Every function keeps its relative accuracy in both tails.
#pragma once

#include <complex>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "standfast/distributions/law.hpp"

namespace standfast {

namespace detail {
class AtomTree;
class Propagator;
}  // namespace detail

class Exponential : public Distribution {
  public:
    /// Give either the rate or the mean.
    struct Parameters {
        std::optional<double> rate = {};
        std::optional<double> mean = {};
    };
    explicit Exponential(const Parameters& parameters);

    [[nodiscard]] double rate() const { return rate_; }

    [[nodiscard]] double pdf(double x) const override;
    [[nodiscard]] double cdf(double x) const override;
    [[nodiscard]] double sf(double x) const override;
    [[nodiscard]] double hazard(double x) const override;
    [[nodiscard]] double ppf(double p) const override;
    [[nodiscard]] double isf(double q) const override;
    [[nodiscard]] double mean() const override;
    [[nodiscard]] double var() const override;
    [[nodiscard]] std::complex<double> laplace(std::complex<double> s) const override;
    [[nodiscard]] std::complex<double> sf_laplace(std::complex<double> s) const override;
    [[nodiscard]] std::optional<Phases> phases() const override;
    [[nodiscard]] std::string describe() const override;

  private:
    double rate_;
};

class Gamma : public Distribution {
  public:
    /// The shape, and either the rate or the scale.
    struct Parameters {
        double shape = 0;
        std::optional<double> rate = {};
        std::optional<double> scale = {};
    };
    explicit Gamma(const Parameters& parameters);

    [[nodiscard]] double shape() const { return shape_; }
    [[nodiscard]] double rate() const { return rate_; }

    [[nodiscard]] double pdf(double x) const override;
    [[nodiscard]] double cdf(double x) const override;
    [[nodiscard]] double sf(double x) const override;
    [[nodiscard]] double hazard(double x) const override;
    [[nodiscard]] double ppf(double p) const override;
    [[nodiscard]] double isf(double q) const override;
    [[nodiscard]] double mean() const override;
    [[nodiscard]] double var() const override;
    [[nodiscard]] std::complex<double> laplace(std::complex<double> s) const override;
    [[nodiscard]] std::complex<double> sf_laplace(std::complex<double> s) const override;
    [[nodiscard]] std::optional<Phases> phases() const override;
    [[nodiscard]] std::string describe() const override;

  private:
    double shape_;
    double rate_;
};

/// The sum of `stages` exponential times, each of this `rate`.
class Erlang : public Gamma {
  public:
    struct Parameters {
        int stages = 0;
        double rate = 0;
    };
    explicit Erlang(const Parameters& parameters);

    [[nodiscard]] int stages() const { return static_cast<int>(shape()); }

    [[nodiscard]] std::string describe() const override;
};

/// sf(x) = exp(-(x / scale)^shape)
class Weibull : public Distribution {
  public:
    struct Parameters {
        double shape = 0;
        double scale = 0;
    };
    explicit Weibull(const Parameters& parameters);

    [[nodiscard]] double shape() const { return shape_; }
    [[nodiscard]] double scale() const { return scale_; }

    [[nodiscard]] double pdf(double x) const override;
    [[nodiscard]] double cdf(double x) const override;
    [[nodiscard]] double sf(double x) const override;
    [[nodiscard]] double hazard(double x) const override;
    [[nodiscard]] double ppf(double p) const override;
    [[nodiscard]] double isf(double q) const override;
    [[nodiscard]] double mean() const override;
    [[nodiscard]] double var() const override;
    [[nodiscard]] std::optional<Phases> phases() const override;
    [[nodiscard]] std::string describe() const override;

  private:
    double shape_;
    double scale_;
};

/// log X is normal, with mean `mu` and standard deviation `sigma`.
class LogNormal : public Distribution {
  public:
    /// `mu` and `sigma`, `median` and `sigma`, or the `mean` and `std` of X itself.
    struct Parameters {
        std::optional<double> mu = {};
        std::optional<double> median = {};
        std::optional<double> sigma = {};
        std::optional<double> mean = {};
        std::optional<double> std = {};
    };
    explicit LogNormal(const Parameters& parameters);

    [[nodiscard]] double mu() const { return mu_; }
    [[nodiscard]] double median() const { return median_; }
    [[nodiscard]] double sigma() const { return sigma_; }

    [[nodiscard]] double pdf(double x) const override;
    [[nodiscard]] double cdf(double x) const override;
    [[nodiscard]] double sf(double x) const override;
    [[nodiscard]] double hazard(double x) const override;
    [[nodiscard]] double ppf(double p) const override;
    [[nodiscard]] double isf(double q) const override;
    [[nodiscard]] double mean() const override;
    [[nodiscard]] double var() const override;
    [[nodiscard]] std::string describe() const override;

  private:
    [[nodiscard]] double score(double x) const;

    double mu_ = 0;
    double median_ = 0;
    double sigma_ = 0;
};

/// A normal distribution truncated at zero and renormalised.
class Normal : public Distribution {
  public:
    /// The parameters before truncation. Truncation raises the mean by under 0.15% if mean >= 3 std.
    struct Parameters {
        double mean = 0;
        double std = 0;
    };
    explicit Normal(const Parameters& parameters);

    [[nodiscard]] double mu() const { return mu_; }        ///< the mean before truncation
    [[nodiscard]] double sigma() const { return sigma_; }  ///< the standard deviation before truncation

    [[nodiscard]] double pdf(double x) const override;
    [[nodiscard]] double cdf(double x) const override;
    [[nodiscard]] double sf(double x) const override;
    [[nodiscard]] double hazard(double x) const override;
    [[nodiscard]] double ppf(double p) const override;
    [[nodiscard]] double isf(double q) const override;
    [[nodiscard]] double mean() const override;
    [[nodiscard]] double var() const override;
    [[nodiscard]] std::string describe() const override;

  private:
    [[nodiscard]] double score(double x) const { return (x - mu_) / sigma_; }

    double mu_;
    double sigma_;
    double kept_;  ///< the mass above zero before truncation
};

class Uniform : public Distribution {
  public:
    struct Parameters {
        double low = 0;
        double high = 0;
    };
    explicit Uniform(const Parameters& parameters);

    [[nodiscard]] double low() const { return low_; }
    [[nodiscard]] double high() const { return high_; }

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
    [[nodiscard]] std::string describe() const override;

  private:
    double low_;
    double high_;
};

/// Equal mass on each of the `samples`, of which there may be ten million.
class Empirical : public Distribution {
  public:
    struct Parameters {
        std::vector<double> samples;
    };
    explicit Empirical(Parameters parameters);

    [[nodiscard]] const std::vector<double>& samples() const { return samples_; }  ///< ascending, with repeats

    [[nodiscard]] double pdf(double x) const override;
    [[nodiscard]] double cdf(double x) const override;
    [[nodiscard]] double sf(double x) const override;
    [[nodiscard]] double ppf(double p) const override;
    [[nodiscard]] double isf(double q) const override;
    [[nodiscard]] double mean() const override;
    [[nodiscard]] double var() const override;
    [[nodiscard]] std::complex<double> laplace(std::complex<double> s) const override;
    [[nodiscard]] std::complex<double> sf_laplace(std::complex<double> s) const override;
    [[nodiscard]] std::vector<Atom> atoms() const override;
    [[nodiscard]] std::string describe() const override;

  private:
    [[nodiscard]] const detail::AtomTree& tree() const;

    std::vector<double> samples_;
    double mean_ = 0;
    double var_ = 0;
    detail::Once<detail::AtomTree> tree_;
};

/// Always `value`, which may be 0.
class Deterministic : public Empirical {
  public:
    struct Parameters {
        double value = 0;
    };
    explicit Deterministic(const Parameters& parameters);

    [[nodiscard]] double value() const { return samples().front(); }

    [[nodiscard]] std::string describe() const override;
};

/// sf(x) = the sum of weights[i] exp(-rates[i] x). The weights sum to 1, and may be negative if the density is not.
class ExponentialMixture : public Distribution {
  public:
    struct Parameters {
        std::vector<double> weights;
        std::vector<double> rates;
    };
    explicit ExponentialMixture(const Parameters& parameters);

    /// By ascending rate, with equal rates merged and zero weights dropped.
    [[nodiscard]] const std::vector<double>& weights() const { return weights_; }
    [[nodiscard]] const std::vector<double>& rates() const { return rates_; }

    [[nodiscard]] double pdf(double x) const override;
    [[nodiscard]] double cdf(double x) const override;
    [[nodiscard]] double sf(double x) const override;
    [[nodiscard]] double hazard(double x) const override;
    [[nodiscard]] double mean() const override;
    [[nodiscard]] double var() const override;
    [[nodiscard]] std::complex<double> laplace(std::complex<double> s) const override;
    [[nodiscard]] std::complex<double> sf_laplace(std::complex<double> s) const override;
    [[nodiscard]] std::optional<Phases> phases() const override;
    [[nodiscard]] std::string describe() const override;

  private:
    std::vector<double> weights_;
    std::vector<double> rates_;
    std::vector<double> series_;  ///< with negative weights: the density's derivatives at 0, in units of the top rate
};

/// The time to absorption of a Markov chain with the initial distribution `initial` and the sub-generator `generator`.
class PhaseType : public Distribution {
  public:
    struct Parameters {
        std::vector<double> initial;
        std::vector<std::vector<double>> generator;
    };
    explicit PhaseType(Parameters parameters);

    [[nodiscard]] const std::vector<double>& initial() const { return phases_.initial; }
    [[nodiscard]] const std::vector<std::vector<double>>& generator() const { return phases_.generator; }
    [[nodiscard]] const std::vector<double>& exit_rates() const { return exit_rates_; }

    [[nodiscard]] double pdf(double x) const override;
    [[nodiscard]] double cdf(double x) const override;
    [[nodiscard]] double sf(double x) const override;
    [[nodiscard]] double hazard(double x) const override;
    [[nodiscard]] double mean() const override;
    [[nodiscard]] double var() const override;
    [[nodiscard]] std::complex<double> laplace(std::complex<double> s) const override;
    [[nodiscard]] std::complex<double> sf_laplace(std::complex<double> s) const override;
    [[nodiscard]] std::optional<Phases> phases() const override;
    [[nodiscard]] std::string describe() const override;

  private:
    [[nodiscard]] const detail::Propagator& propagator() const;

    Phases phases_;
    std::vector<double> exit_rates_;
    detail::Once<detail::Propagator> propagator_;
};

/// The minimum of independent times (competing risks): the life of a unit that has several failure modes, and is
/// renewed whole.
class FirstOf : public Distribution {
  public:
    struct Parameters {
        std::vector<Law> laws;
    };
    explicit FirstOf(Parameters parameters);

    [[nodiscard]] const std::vector<Law>& laws() const { return laws_; }

    [[nodiscard]] double pdf(double x) const override;
    [[nodiscard]] double cdf(double x) const override;
    [[nodiscard]] double sf(double x) const override;
    [[nodiscard]] double hazard(double x) const override;
    [[nodiscard]] double ppf(double p) const override;
    [[nodiscard]] double isf(double q) const override;
    [[nodiscard]] std::vector<double> breakpoints() const override;
    [[nodiscard]] std::vector<Atom> atoms() const override;
    [[nodiscard]] std::optional<Phases> phases() const override;
    [[nodiscard]] std::string describe() const override;

  private:
    std::vector<Law> laws_;
    double least_;  ///< the ends of the support
    double most_;
};

/// A fixed `shift`, and then a time drawn from `law`: SciPy's `loc`.
class Shifted : public Distribution {
  public:
    struct Parameters {
        Law law;
        double shift = 0;
    };
    explicit Shifted(const Parameters& parameters);

    [[nodiscard]] const Law& law() const { return law_; }
    [[nodiscard]] double shift() const { return shift_; }

    [[nodiscard]] double pdf(double x) const override;
    [[nodiscard]] double cdf(double x) const override;
    [[nodiscard]] double sf(double x) const override;
    [[nodiscard]] double hazard(double x) const override;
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
    [[nodiscard]] double elapsed(double x) const;

    Law law_;
    double shift_;
    bool has_atoms_;
    double least_;  ///< the start of the support of `law_`, before the shift
};

}  // namespace standfast
