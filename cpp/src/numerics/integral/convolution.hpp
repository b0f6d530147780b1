// Convolution and Hankel operators on a mesh, as Nyström matrices by product integration.
//
// A matrix takes a function's values at the nodes to those of its image, projected onto each panel's polynomials. The
// integrals are exact for any kernel: singular, with point masses, or far narrower than a panel. So no mass is lost,
// and an integral of the image against a smooth function has an error of the order of the squared interpolation error.
// Orders go up to 32.
#pragma once

#include <cstddef>
#include <vector>

#include "numerics/integral/kernel.hpp"
#include "numerics/linear/dense.hpp"
#include "numerics/panels/mesh.hpp"

namespace standfast::detail {

/// u -> ∫ u(x - z) kernel(dz). It is block lower triangular.
class Convolution {
  public:
    /// Blocks between panels that `earlier` (of the same kernel and order) also has are copied from it.
    Convolution(const Kernel& kernel, const Mesh& mesh, const Convolution* earlier = nullptr);

    /// The rows of one panel, up to and including its diagonal block. Where the kernel is far narrower than the panel,
    /// the small entries off the diagonal keep their relative accuracy.
    [[nodiscard]] const Matrix<double>& strip(std::size_t panel) const { return strips_[panel]; }
    [[nodiscard]] Matrix<double> diagonal_block(std::size_t panel) const;

    /// Adds to the rows of `panel` in `sum` the image of `functions` (one per column) on the panels [first, last).
    void add_image(std::size_t panel, std::size_t first, std::size_t last, const Matrix<double>& functions,
                   Matrix<double>& sum) const;

    [[nodiscard]] Matrix<double> operator()(const Matrix<double>& functions) const;

  private:
    std::vector<double> edges_;
    std::vector<Matrix<double>> strips_;
    std::vector<std::size_t> first_panel_;  ///< of each strip, the first with entries that are not zero
};

/// u -> ∫ u(z - x) kernel(dz), which is ∫ k(x + v) u(v) dv for a density k. If k is smooth on (0, ∞), its values at
/// x + v times the weights do as well and are cheaper.
Matrix<double> hankel(const Kernel& kernel, const Mesh& mesh);

}  // namespace standfast::detail
