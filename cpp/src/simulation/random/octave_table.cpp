#include "simulation/random/octave_table.hpp"

#include <cmath>
#include <numbers>

#include "support/parallel.hpp"

namespace standfast::detail {

OctaveTable::OctaveTable(const std::function<double(double)>& function, double top, int octaves, double rtol)
    : top_cell_((std::bit_cast<std::uint64_t>(top) >> position_bits) - 1) {
    const auto start = [](std::uint64_t cell) { return std::bit_cast<double>(cell << position_bits); };
    for (std::uint64_t depth = 0; depth < static_cast<std::uint64_t>(octaves) << (52 - position_bits); ++depth) {
        poll_interrupt();
        const double from = start(top_cell_ - depth);
        if (!std::isnormal(from)) break;
        cells_.push_back(fit(function, from, start(top_cell_ - depth + 1), rtol));
    }
}

OctaveTable::Cell OctaveTable::fit(const std::function<double(double)>& function, double from, double to, double rtol) {
    const auto exact = [&](double x) { return function((from + to + x * (to - from)) / 2); };
    constexpr int size = std::tuple_size_v<Cell>;
    Cell nodes{};
    Cell cell{};
    for (int i = 0; i < size; ++i) {
        nodes[i] = std::cos(std::numbers::pi * (i + 0.5) / size);
        cell[i] = exact(nodes[i]);
    }
    // Newton's divided differences, and then the Newton form multiplied out into powers.
    for (int order = 1; order < size; ++order) {
        for (int i = size - 1; i >= order; --i) cell[i] = (cell[i] - cell[i - 1]) / (nodes[i] - nodes[i - order]);
    }
    for (int k = size - 2; k >= 0; --k) {
        for (int i = k; i < size - 1; ++i) cell[i] -= nodes[k] * cell[i + 1];
    }
    // Interpolation at Chebyshev nodes is at its worst at the ends.
    const auto agrees = [&](double x) {
        const double found = polynomial(cell, x);
        return std::isfinite(found) && std::abs(found - exact(x)) <= rtol * found;
    };
    return agrees(-1) && agrees(1) ? cell : missing;
}

}  // namespace standfast::detail
