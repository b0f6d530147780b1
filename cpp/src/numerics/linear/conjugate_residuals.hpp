// A matrix-free linear solver for a sequence of right-hand sides: generalised conjugate residuals (Eisenstat, Elman and
// Schultz 1983, "Variational iterative methods for nonsymmetric systems of linear equations"). All directions are kept,
// so where the map is the identity minus a compact operator, later right sides take few steps or none. For a single,
// complex right side see gmres.hpp.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "numerics/linear/basis.hpp"

namespace standfast::detail {

class ConjugateResiduals {
  public:
    using Map = std::function<std::vector<double>(const std::vector<double>&)>;

    /// It holds two vectors for each direction, and restarts when the number of directions reaches `most`.
    explicit ConjugateResiduals(std::size_t most) : most_(most) {}

    /// Adds to `solution` until the 2-norm of `residual` is within the tolerance, and returns whether it is.
    bool reduce(const Map& map, std::vector<double>& solution, std::vector<double>& residual, double tolerance,
                std::size_t max_steps);
    [[nodiscard]] std::size_t directions() const { return images_.size(); }
    /// To be called when the map changes.
    void forget() { directions_ = images_ = {}; }

  private:
    std::size_t most_;
    Basis directions_;
    Basis images_;  ///< of the directions; orthonormal
};

}  // namespace standfast::detail
