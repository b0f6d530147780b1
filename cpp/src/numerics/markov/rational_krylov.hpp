// The transient solution of a large, stiff chain, from a shift-and-invert Krylov space for each window of times
// (van den Eshof and Hochbruck 2006, "Preconditioning Lanczos approximations to the matrix exponential").
//
// Arnoldi's process on the resolvent at one real shift gives the chain's Laplace transform at all the abscissae that a
// window needs, and that is inverted. The cost, some tens of solves per window, depends on neither the stiffness nor
// the horizon. Each state is weighted by its own discounted probability, so rare ones keep relative accuracy. It
// converges slowly where the chain oscillates for dozens of periods; the error estimate, which compares the reduced
// model at three dimensions, then shows that.
//
// The small systems are solved as in Hyman 1957, "Eigenvalues and eigenvectors of general matrices". Later solves of
// the large one are relaxed as in Simoncini and Szyld 2003, "Theory of inexact Krylov subspace methods and applications
// to scientific computing".
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "numerics/markov/transient.hpp"

namespace standfast::detail {

/// Solves x (shift - Q) = source at one shift, for one thread.
class ShiftedInverse {
  public:
    virtual ~ShiftedInverse() = default;
    /// A solution that will count for little may be `slack` times less precise; `precision` does not count that loss.
    [[nodiscard]] virtual std::vector<double> solve(const std::vector<double>& source, double slack) = 0;
    /// The relative error of the sum over any group, in every solve so far; infinite if one failed.
    [[nodiscard]] virtual double precision() const = 0;
    /// The size against which each entry is to be measured, given a typical solution.
    [[nodiscard]] virtual std::vector<double> sizes(const std::vector<double>& times) const = 0;
};

struct KrylovProblem {
    const Curves& curves;
    const std::vector<double>& start;
    std::function<std::shared_ptr<ShiftedInverse>(double shift)> inverse;
    double aim;                ///< the tolerance at which a model stops growing
    double window_ratio = 10;  ///< last over first time of the window that one model is tried on
    std::size_t max_dimension = 120;
    double frequency = 0;  ///< the highest of the chain's lightly damped modes, which the model must resolve
    /// The values of a vector, in place of the weights of the observables.
    std::function<std::vector<double>(const std::vector<double>&)> observe = {};
};

/// A row of the observables for each of the positive, ascending `times`.
Solution solve_by_rational_krylov(const KrylovProblem& problem, std::span<const double> times);

/// The same for a Markov chain. It improves the rows of `solution` from `first` on.
void solve_by_rational_krylov(const TransientProblem& problem, std::span<const double> times, std::size_t first,
                              Solution& solution);

}  // namespace standfast::detail
