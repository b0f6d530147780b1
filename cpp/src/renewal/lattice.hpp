// Discrete distributions on the lattice 0, step, 2 step, ...
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "standfast/distributions/law.hpp"

namespace standfast::detail {

/// The largest unit of which all the `times` are whole multiples up to rounding, unless it is under `least`.
std::optional<double> common_unit(std::span<const double> times, double least);

/// time / step, made whole if it is so up to rounding.
double lattice_position(double time, double step);

struct Lattice {
    double step;
    std::size_t size;

    /// The coarsest lattice up to `horizon` that holds all the point masses of the distributions, if it has at most
    /// 2^21 points.
    static std::optional<Lattice> holding(std::span<const Law> laws, double horizon);

    /// The last point at or before t.
    [[nodiscard]] std::size_t index(double t) const;

    /// The distribution's point masses, each moved to the point at or after it, or with `early` at or before it.
    [[nodiscard]] std::vector<double> masses(const Law& law, bool early = false) const;
};

/// Values on a lattice, each with an error of at most `relative` times itself plus `absolute`.
struct LatticeValues {
    std::vector<double> values;
    double relative = 0;
    double absolute = 0;

    [[nodiscard]] double error_of(double value) const { return relative * value + absolute; }
};

/// masses * values, for non-negative masses that sum to at most 1: directly if there are few, else by FFT.
LatticeValues lattice_convolution(const LatticeValues& masses, const LatticeValues& values);

/// Z = forcing + masses * Z, likewise.
LatticeValues lattice_renewal(const LatticeValues& masses, LatticeValues forcing);

}  // namespace standfast::detail
