// A smooth function of a positive number in a few nanoseconds, by a polynomial on each eighth of each octave.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

namespace standfast::detail {

class OctaveTable {
  public:
    /// Covers the given number of octaves below `top`, for 80 values of the function in each. It leaves out any cell
    /// that misses the function by more than `rtol`, as at a kink or a jump.
    OctaveTable(const std::function<double(double)>& function, double top, int octaves, double rtol);

    /// NaN where the table has no cell.
    [[nodiscard]] double value(double x) const { return polynomial(cell(x), position(x)); }

    [[nodiscard]] double slope(double x) const {
        const Cell& c = cell(x);
        const double u = position(x);
        double sum = 0;
        for (std::size_t k = c.size() - 1; k > 0; --k) sum = sum * u + static_cast<double>(k) * c[k];
        return sum / (half_cell * std::bit_cast<double>(std::bit_cast<std::uint64_t>(x) >> 52 << 52));
    }

  private:
    using Cell = std::array<double, 8>;  ///< coefficients in a variable on [-1, 1]

    // The exponent and the top three bits of a mantissa name its cell; the other bits are its position there.
    static constexpr int position_bits = 49;
    static constexpr double half_cell = 1.0 / 16;  // of the start of its octave
    static constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    static constexpr Cell missing{nan, nan};

    [[nodiscard]] const Cell& cell(double x) const {
        const std::uint64_t depth = top_cell_ - (std::bit_cast<std::uint64_t>(x) >> position_bits);
        return depth < cells_.size() ? cells_[depth] : missing;
    }

    static double position(double x) {
        const std::uint64_t bits = std::bit_cast<std::uint64_t>(x) & ((1ULL << position_bits) - 1);
        return static_cast<double>(static_cast<std::int64_t>(bits)) * 0x1p-48 - 1;
    }

    static double polynomial(const Cell& c, double x) {
        const double x2 = x * x;
        return (c[0] + c[1] * x) + (c[2] + c[3] * x) * x2 + ((c[4] + c[5] * x) + (c[6] + c[7] * x) * x2) * (x2 * x2);
    }

    static Cell fit(const std::function<double(double)>& function, double from, double to, double rtol);

    std::uint64_t top_cell_;
    std::vector<Cell> cells_;  ///< downwards
};

}  // namespace standfast::detail
