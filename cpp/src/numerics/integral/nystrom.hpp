// What the Nyström solvers of two repairable units share. Their equations are a pair of Volterra equations that do not
// depend on s, and one Hankel term of low rank that does.
#pragma once

#include <cstddef>

#include "numerics/integral/convolution.hpp"

namespace standfast::detail {

/// Solves x = x0 + outer * y + direct * x and y = y0 + inner * x panel by panel, for each column. It starts from x0 in
/// `x` and y0 in `y`. There may be no `direct` term.
void solve_coupled_volterra(const Mesh& mesh, const Convolution& outer, const Convolution& inner,
                            const Convolution* direct, Matrix<double>& x, Matrix<double>& y);

/// The values k(x + v) at all pairs of nodes, as the kernel acts under an integral over the mesh.
Matrix<double> hankel_values(const Kernel& kernel, const Mesh& mesh);

/// The cost in microseconds of one value of s: the quadrature weights, and the reduced system, which is solved
/// iteratively above rank 20.
double nystrom_cost(std::size_t nodes, std::size_t rank);

}  // namespace standfast::detail
