// exp(A t) for a matrix with no negative entry off its diagonal, by scaling and squaring (Moler and Van Loan 2003,
// "Nineteen dubious ways to compute the exponential of a matrix, twenty-five years later").
//
// Over a step h that is short enough for B = 1 + A h to have no negative entry, exp(A h) = exp(B) / e. So only positive
// terms are ever added, and every entry keeps its relative accuracy however stiff the rates are.
//
// A is block upper triangular, and the rows of each diagonal block sum to 0: a generator, whose exit counts as a state.
// Entries beside those blocks accumulate integrals and counts (Van Loan 1978, "Computing integrals involving the matrix
// exponential").
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "numerics/linear/dense.hpp"
#include "numerics/markov/markov_chain.hpp"

namespace standfast::detail {

/// Forward is a row times exp(A t), and backward exp(A t) times a column.
enum class TimeDirection : std::uint8_t { forward, backward };

/// The generator, with `border` further rows and columns. The first of these is the exit, and the rest are zero.
Matrix<double> dense_generator(const MarkovChain& chain, std::size_t border = 0);

class MatrixExponential {
  public:
    /// The diagonal blocks have `block` rows, or fewer in the last. Within one step, paths whose probability is under
    /// `negligible` are left out.
    MatrixExponential(const Matrix<double>& matrix, std::size_t block, double negligible = 1e-60);

    /// A row for each of the `times`, in any order. Only one power of the matrix is held at a time.
    [[nodiscard]] Matrix<double> operator()(std::vector<double> start, std::span<const double> times,
                                            TimeDirection direction = TimeDirection::forward) const;

    // The separate stages, for a caller that evaluates one time after another and so caches the matrix powers.

    [[nodiscard]] double step() const { return step_; }  ///< a power of two, so that times split into steps exactly
    /// Row k is `start` times B^k / k!. A short `start` is padded with zeros.
    [[nodiscard]] Matrix<double> series(std::vector<double> start, TimeDirection direction) const;
    /// Adds to `sum` the result after this `share` of a step.
    static void add_partial_step(const Matrix<double>& series, double share, std::span<double> sum);
    [[nodiscard]] Matrix<double> first_power() const;  ///< exp(A h)
    [[nodiscard]] Matrix<double> squared(const Matrix<double>& power) const { return conserved(power * power); }

  private:
    struct Entry {
        std::size_t column;
        double value;
    };
    [[nodiscard]] Matrix<double> conserved(Matrix<double> power) const;

    std::vector<std::vector<Entry>> rows_;  ///< of B
    std::size_t block_;
    double negligible_;
    double step_;
};

}  // namespace standfast::detail
