// Laws on the lattice 0, step, 2 step, ...
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "numerics/piecewise.hpp"
#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// The largest unit of which all the `times` are whole multiples up to rounding, unless it is under `least`.
std::optional<double> common_unit(std::span<const double> times, double least);

/// time / step, made whole if it is so up to rounding.
double lattice_position(double time, double step);

/// The masses E max(0, 1 - |X / step - k|), which keep the law's mass and mean. Nothing is subtracted, so they are
/// relatively accurate in both tails down to about 1e-25. The law is tabulated once, and then a mass costs 0.1 µs.
class HatWeights {
  public:
    explicit HatWeights(const Law& law);

    /// For k below `count`; what lies beyond is dropped.
    [[nodiscard]] std::vector<double> operator()(double step, std::size_t count) const;

  private:
    Piecewise density_;
    std::vector<Atom> atoms_;
};

}  // namespace standfast::detail
