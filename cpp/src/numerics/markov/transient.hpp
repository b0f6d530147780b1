// The transient solution of a Markov chain, by the cheapest of three methods.
//
// - Uniformisation (Jensen 1953, "Markoff chains as an aid in the study of Markoff processes") costs one
//   sparse step per mean holding time of the fastest state, so it serves early times.
// - Squaring the dense matrix of one such step reaches any time, for chains of some hundreds of states
//   (matrix_exponential.hpp).
// - Larger chains at late times are projected on a rational Krylov space (rational_krylov.hpp).
//
// The first two add positive terms only, and keep relative accuracy down to 1e-25.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "numerics/linear/dense.hpp"
#include "numerics/markov/markov_chain.hpp"
#include "numerics/solution.hpp"
#include "support/budget.hpp"

namespace standfast::detail {

/// The curves that are wanted, and how accurately.
struct Curves {
    std::vector<Observable> observables;
    double rtol;
    double floor;
    double floor_fraction = 0;                     ///< see Inversion
    std::function<double(double)> frequency = {};  ///< see Inversion
};

struct TransientProblem : Curves {
    const MarkovChain& chain;
    const std::vector<double>& start;  ///< probabilities
    Budget* budget = nullptr;
};

/// A row of the observables for each of the ascending `times`.
Solution solve_transient(const TransientProblem& problem, std::span<const double> times);

struct BackwardSolution {
    Matrix<double> values;  ///< by lag and starting state
    double error = 0;
};

/// exp(Q lag) times `values` in [0, 1], for each of the ascending `lags`; none if the chain is too large for lags that
/// long.
std::optional<BackwardSolution> solve_backward(const MarkovChain& chain, const std::vector<double>& values,
                                               std::span<const double> lags);

}  // namespace standfast::detail
