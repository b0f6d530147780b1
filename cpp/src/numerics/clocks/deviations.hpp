// The ages of many clocks, as a few deviations from the age of one clock that is renewed whenever it expires.
//
// That reference clock expires at the renewal density h(t) of its distribution. A clock that starts new at time t
// differs from it by a signed state of total probability 0, which adds h(u) - h(t + u) to its rate at the age u. If
// h(t) = c + Σ c_j exp(λ_j t), that state has the coordinates δ_j(t) = c_j (1 - exp(λ_j t)), each of which decays on
// its own at the rate λ_j.
//
// The state of n clocks is then a polynomial in variables x_j, in which a term of degree k has k clocks that deviate
// and n - k like the reference. Its constant term is the probability. With N the degree of a term,
//
//     F = (n - N) h(t) + Σ ∂/∂x_j     is the flow of expiries,
//     P = 1 + Σ δ_j(t) x_j            starts a new clock,
//     Σ λ_j x_j ∂/∂x_j - P F          is the change while none expires.
//
// Terms above a degree K are dropped, which conserves mass. K = 0 has Poisson failures at the rate n h(t), and K = n is
// the full chain. An expiry and the start that soon follows it nearly cancel, so few degrees are needed, whatever n is.
// The distribution's own h is used for the reference, so early rates keep their relative accuracy.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "numerics/complex.hpp"

namespace standfast::detail {

/// The λ_j and c_j.
struct ExponentialSum {
    std::vector<Complex> poles;
    std::vector<Complex> residues;
};

struct DeviatingKind {
    std::size_t kind;
    std::size_t most_clocks;
    double speed;  ///< of its reference clock
    double rate;   ///< a typical h, to which the variables are scaled
    ExponentialSum terms;
    std::function<double(double)> renewal_density;  ///< at the reference clock's own time, which may be infinite
};

/// The number of terms up to this degree.
double deviation_terms(std::span<const DeviatingKind> kinds, std::size_t degree);

/// The operators above, at one or at `radau_points` times together. They act on `rows` polynomials one after another,
/// each of which has a coefficient for each term and time. A kind is given by its index here.
class Deviations {
  public:
    Deviations(std::vector<DeviatingKind> kinds, std::size_t degree, std::size_t times);

    [[nodiscard]] const std::vector<DeviatingKind>& kinds() const { return kinds_; }
    [[nodiscard]] std::size_t terms() const { return terms_; }
    [[nodiscard]] std::size_t run() const { return terms_ * times_; }

    void set_times(std::span<const double> times);
    /// The mean of h over those times.
    [[nodiscard]] double mean_rate(std::size_t kind) const { return tables_[kind].mean_rate; }
    /// Subtracts from each coefficient of one polynomial the sum of the λ_j of its term, times a speed.
    void subtract_poles(std::size_t kind, double speed, Complex* run) const;

    /// flow = speed F states
    void expire(std::size_t kind, std::size_t clocks, double speed, const Complex* states, Complex* flow,
                std::size_t rows) const;
    /// states = P states
    void start_clock(std::size_t kind, Complex* states, std::size_t rows) const;
    /// sum -= P flow
    void subtract_restarted(std::size_t kind, const Complex* flow, Complex* sum, std::size_t rows) const;
    /// Takes clocks away at random, until the numbers in `kept` are left.
    void drop_clocks(std::size_t kind, std::size_t clocks, std::size_t kept, Complex* states, std::size_t rows) const;
    /// Adds the rate at which clocks that run at this speed drift away from the reference.
    void add_drift(std::size_t kind, std::size_t clocks, double speed, const Complex* states, Complex* sum,
                   std::size_t rows) const;

  private:
    /// The upper term is the lower one times a variable, which it then has to this power.
    struct Link {
        std::uint32_t lower;
        std::uint32_t upper;
        std::uint32_t variable;  ///< among those of its kind
        double power;
    };
    /// Values at the times have each part twice, as `add_product_of_parts` takes them.
    struct Table {
        std::vector<Link> links;  ///< by descending upper term
        std::vector<double> degrees;
        std::vector<Complex> poles;  ///< their sum in each term
        double scale = 1;            ///< the rate that a variable of size 1 adds
        double mean_rate = 0;
        std::vector<double> rates;
        std::vector<double> starts;  ///< δ_j: for each variable its real parts, and then its imaginary ones
        std::vector<double> drifts;  ///< likewise its slope, negated
    };

    /// sum[upper] += weight(lower) · coordinates[variable] · states[lower], over all links.
    template <class Weight>
    void add_raised(const Table& table, const std::vector<double>& coordinates, Weight weight, const Complex* states,
                    Complex* sum, std::size_t rows) const;

    std::vector<DeviatingKind> kinds_;
    std::size_t times_;
    std::size_t terms_ = 0;
    std::vector<Table> tables_;
};

}  // namespace standfast::detail
