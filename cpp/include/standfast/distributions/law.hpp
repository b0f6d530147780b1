// The distribution of a non-negative time, and how to supply one's own.
#pragma once

#include <complex>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "standfast/detail/once.hpp"

namespace standfast {

namespace detail {

class DensityTable;

}  // namespace detail

struct Atom {
    double time = 0;
    double mass = 0;
};

/// sf(x) = initial · exp(generator x) · 1. `signed_weights` is true if `initial` has negative entries: such a form
/// obeys the same linear equations as a Markov chain, but is not one.
struct Phases {
    std::vector<double> initial;
    std::vector<std::vector<double>> generator;
    bool signed_weights = false;
};

/// Derive from this to supply a distribution. Only `pdf` and `cdf` are needed, with the `breakpoints` and `atoms` if
/// there are any. The other functions are computed from a table of the density, made on first use. Functions are called
/// from several threads at once, and for any real x.
class Distribution {
  public:
    virtual ~Distribution() = default;

    [[nodiscard]] virtual double pdf(double x) const = 0;  ///< of the continuous part, without point masses
    [[nodiscard]] virtual double cdf(double x) const = 0;  ///< P(X <= x)
    [[nodiscard]] virtual double sf(double x) const;       ///< P(X > x)
    [[nodiscard]] virtual double hazard(double x) const;
    [[nodiscard]] virtual double ppf(double p) const;  ///< the least x with cdf(x) >= p; the support's start at 0
    [[nodiscard]] virtual double isf(double q) const;  ///< the least x with sf(x) <= q; the support's end at 0
    [[nodiscard]] virtual double mean() const;         ///< may be infinite
    [[nodiscard]] virtual double var() const;          ///< may be infinite

    /// E exp(-s X) for Re s >= 0.
    [[nodiscard]] virtual std::complex<double> laplace(std::complex<double> s) const;
    /// The Laplace transform of `sf`, (1 - laplace(s)) / s, computed without cancellation; the mean at s = 0.
    [[nodiscard]] virtual std::complex<double> sf_laplace(std::complex<double> s) const;

    /// The positive times at which `cdf` is not smooth, point masses included; ascending.
    [[nodiscard]] virtual std::vector<double> breakpoints() const;
    [[nodiscard]] virtual std::vector<Atom> atoms() const;  ///< ascending
    [[nodiscard]] virtual std::optional<Phases> phases() const;
    [[nodiscard]] virtual std::string describe() const;

    [[nodiscard]] std::vector<double> sample(std::size_t size, std::uint64_t seed = 0) const;

  private:
    friend detail::DensityTable;
    [[nodiscard]] const detail::DensityTable& table() const;

    detail::Once<detail::DensityTable> table_;
};

/// A shared, immutable handle to any distribution; every distribution converts to it.
class Law {
  public:
    template <std::derived_from<Distribution> D>
    Law(D distribution) : distribution_(std::make_shared<const D>(std::move(distribution))) {}
    explicit Law(std::shared_ptr<const Distribution> distribution) : distribution_(std::move(distribution)) {}

    const Distribution* operator->() const { return distribution_.get(); }
    const Distribution& operator*() const { return *distribution_; }

  private:
    std::shared_ptr<const Distribution> distribution_;
};

}  // namespace standfast
